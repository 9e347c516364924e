package elements

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/filter"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAnImpossibleSettingStopsThePipelineAndIsNamed(t *testing.T) {
	for description, want := range map[string]string{
		"upmix block-size=1000":                         "block-size: 1000 is not a power of two",
		"upmix speaker-angles=30,0,30":                  "speaker-angles: entry 3",
		"widencancel amount=-0.5":                       "amount: -0.5",
		"widencancel h1=1,1 h2=0,-1":                    "h1 and h2: no stable inverse",
		"widencancel model=delay amount=1 feedback=0.9": "feedback: 0.9",
		"widen h1=1 h2=1/1,-2":                          "h2: the filter is unstable",
		"wfsrender array=missing.asd":                   "array: missing.asd: no such file",
		"wfsrender positions=1,0":                       "positions: has 1 entries for 2",
		"wfsrender speakers=512 spacing=1":              "the limit is 50 m",
		"upmix layout=7.1 ! audio/x-raw,channels=6":     "downstream does not take 8 channels",
	} {
		expect.Error(t, launch("audiotestsrc num-buffers=3 ! %s ! fakesink", description), want)
	}
}

func TestAnImpossibleSettingWhilePlayingIsAnErrorAndLosesNothing(t *testing.T) {
	x := signal.Noise(2, 10000, 1)
	s := open(t, "upmix").play(x.Cut(0, 5000))
	s.Set("speaker-angles", "30,left")
	expect.Contains(t, fmt.Sprint(s.play(x.From(5000)).Messages("error")), `speaker-angles: entry 2, "left"`)
	expect.Equal(t, "difference from the old settings", s.end().audio().Distance(members[0].process(t, x)), 0)
}

// faulty panics on a sample of 1.
type faulty struct{}

func (faulty) Latency() int { return 0 }
func (faulty) Reset()       {}

func (faulty) Process(dst, src [][]float32) {
	if copy(dst[0], src[0]); src[0][0] == 1 {
		panic("a fault in the processor")
	}
}

func TestAPanicBecomesAnElementError(t *testing.T) {
	element := filter.Element[struct{}]{
		Info:     filter.Info{Name: "faulty", TypeName: "Faulty", LongName: "Faulty", Description: "Panics", MinInputs: 1, MaxInputs: 1},
		Validate: func(*struct{}) error { return nil },
		Build: func(_ *struct{}, rate int, _, _ core.Layout) (core.Processor, error) {
			if rate == 8000 {
				panic("a fault in building")
			}
			return faulty{}, nil
		},
	}
	expect.NoError(t, element.Register(nil))
	expect.Error(t, launch("audiotestsrc ! audio/x-raw,rate=8000 ! faulty ! fakesink"), "internal error in faulty: a fault in building")

	s := open(t, "faulty").play(signal.Silence(1, 10))
	expect.Equal(t, "flow", s.Push(s.encode(signal.Audio{{1}})), false)
	expect.Contains(t, fmt.Sprint(s.Messages("error")), "a fault in the processor")

	s.SetState(harness.Ready)
	s.SetState(harness.Playing)
	s.StreamStart()
	s.caps, s.segment = "", false
	s.play(signal.Silence(1, 10)).end()
}
