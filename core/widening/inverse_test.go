package widening

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAnInverseUndoesAKnownFindingFromTheFirstSampleAndFollowsChanges(t *testing.T) {
	x := music().Cut(0, second)
	for _, s := range oneOfEach {
		what, wide := fmt.Sprint(" for model ", s.Model), widened(t, x, s)
		found := cancellerThatFound(t, s, music().Cut(0, 5*second)).Finding()
		inverse, err := NewInverse(DefaultCancelConfig(), signal.Rate)
		expect.NoError(t, err)

		inverse.Set(found)
		expect.AtLeast(t, "SDR of the start"+what, x.Cut(0, second/4).SDR(wide.Through(inverse, 2).Cut(0, second/4)), 20)
		inverse.Set(Finding{})
		expect.AtMost(t, "change after the end"+what, x.Through(inverse, 2).From(second/10).Distance(x.From(second/10)), 1e-12)
		inverse.Set(found)
		expect.AtLeast(t, "SDR after the return"+what, x.From(second/4).SDR(wide.Through(inverse, 2).From(second/4)), 20)
	}
}
