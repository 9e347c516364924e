package stage

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

func TestSpansKeepTheirTimesAroundSoundThatIsNotStereo(t *testing.T) {
	const rate = 8000
	d := NewDetect(widening.DefaultCancelConfig(), func(err error) { t.Error(err) })
	for _, layout := range []core.Layout{core.Mono, core.Stereo, core.Stereo, core.Surround51, core.Stereo} {
		format := pcm.Format{Sample: pcm.S16, Rate: rate, Layout: layout}
		expect.NoError(t, d.SetFormat(format))
		expect.NoError(t, d.Push(make([]byte, rate*format.FrameBytes())))
	}
	var times string
	for _, span := range d.Spans {
		times += fmt.Sprint(span.Start, "-", span.End, " ")
	}
	expect.Equal(t, "spans", times, "1s-3s 4s-5s ")
}
