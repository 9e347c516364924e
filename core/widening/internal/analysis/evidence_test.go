package analysis

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func analysed(x signal.Audio) *Analysis {
	a, tick := New(NewScorer(signal.Rate)), dsp.TickAt(signal.Rate)
	signals := [2][]float32(vec.Planes(2, tick))
	for at := 0; at+tick <= x.Frames(); at += tick {
		vec.Mix(signals[mid], x[0][at:], x[1][at:], 0.5, 0.5)
		vec.Mix(signals[side], x[0][at:], x[1][at:], 0.5, -0.5)
		a.Input.Write(signals)
		a.Tick()
		a.Input.EndTick()
	}
	return a
}

// One source with the gains 1 and g, and a delay D in the second, has a side over mid of (1 - g D) / (1 + g D).
// The crosstalk model can have just that, so nothing but the veto tells the two apart.
func TestADelayBetweenTheChannelsIsNoEvidenceThoughAWidenerFitsIt(t *testing.T) {
	const gain, frames = 0.6, 5
	noise := signal.Noise(3, 5*signal.Rate, 1)
	source := signal.Audio{noise[0], noise.Delayed(frames).Times(gain)[0]}
	p := analysed(source.Plus(0.1, noise[1:])).Profiles
	widener := func(b Band) complex128 {
		g := dsp.Scale(dsp.Delay(b.Hz, 1000.0*frames/signal.Rate), gain)
		return (1 - g) / (1 + g)
	}
	unwidened := p.LongTerm.UnwidenedMisfit()
	expect.AtMost(t, "share of the misfit that the widener leaves", p.LongTerm.Misfit(widener)/unwidened, 0.1)
	expect.Equal(t, "evidence", p.Evidence(widener, unwidened), 0)
}
