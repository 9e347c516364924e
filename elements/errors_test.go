package elements

import (
	"fmt"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAnImpossibleSettingStopsThePipelineAndIsNamed(t *testing.T) {
	for description, want := range map[string]string{
		"upmix block-size=1000":                         "block-size: 1000 is not a power of two",
		"upmix speaker-angles=30,0,30":                  "speaker-angles: entry 3",
		"upmix speaker-delays=1,2":                      "speaker-delays: has 2 entries for 6 output channels",
		"upmix speaker-gains=0,x":                       "speaker-gains: entry 2",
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
	expect.Equal(t, "difference from the old settings", s.end().audio().Distance(member{description: "upmix"}.process(t, x)), 0)
}

func TestTheLastGoodSettingsOutlastAReconfigureAndNewCaps(t *testing.T) {
	x := signal.Noise(2, 5000, 1)
	for _, refused := range []string{"30,left", "30,0,30"} {
		s := open(t, "upmix speaker-angles=60,0,-60").play(x)
		s.Offer(s.caps)
		s.Set("speaker-angles", refused)
		s.play(x).Accept("audio/x-raw")
		expect.Equal(t, "offers 5.1", s.Gives("audio/x-raw, channels=6"), false)
		s.play(x).rate = 44100
		expect.Equal(t, "errors", len(s.play(x).Messages("error")), 1)
		for _, b := range s.end().buffers() {
			expect.Equal(t, "channels", len(b.audio), 3)
		}
	}
}

func TestSettingsThatTheInputRefusesWaitForOneThatFits(t *testing.T) {
	s := openFaders(t, "all=true").play(ones(2, 3000))
	s.Set("count", "3")
	s.Set("fader0::level", "0.5")
	expect.Equal(t, "errors", fmt.Sprint(s.play(ones(2, 3000)).Messages("error")), "[count: is 3 for 2 channels]")
	buffers := s.play(ones(3, 3000)).end().buffers()
	for _, b := range buffers {
		expect.Equal(t, "level", b.audio[0][0], map[int]float32{2: 1, 3: 0.5}[len(b.audio)])
	}
}

func TestAWrongCountWhilePlayingIsAnErrorAndChangesNothing(t *testing.T) {
	const good = "upmix speaker-delays=0,0,5,0,0,0"
	x := signal.Noise(2, 10000, 1)
	s := open(t, good).play(x.Cut(0, 5000))
	s.Set("speaker-delays", "1,2")
	expect.Contains(t, fmt.Sprint(s.play(x.From(5000)).Messages("error")), "speaker-delays: has 2 entries")
	expect.Equal(t, "difference from the old settings", s.end().audio().Distance(member{description: good}.process(t, x)), 0)
}

func TestALayoutThatDownstreamRefusedIsTakenUpOnceItCanBe(t *testing.T) {
	x, s := signal.Noise(2, 5000, 1), open(t, "upmix layout=5.1")
	s.Accept("audio/x-raw, channels=6")
	s.play(x).Set("layout", "7.1")
	s.play(x).Accept("audio/x-raw, channels=6")
	expect.Equal(t, "errors", len(s.play(x).Messages("error")), 1)
	s.Accept("audio/x-raw")
	expect.Equal(t, "channels", field(s.play(x).end().lastCaps(), "channels"), "8")
}

func TestAHalfSetPairIsNoError(t *testing.T) {
	x := signal.Noise(2, second/4, 1)
	for _, description := range []string{"widen", "widencancel amount=1"} {
		s := open(t, description).play(x)
		// The third leaves a pair without a stable inverse.
		for _, change := range []string{"h1=1", "h2=0,-0.5", "h1=0.25", "h2=0,-0.1"} {
			apply(s, change)
			s.play(x)
		}
		want := member{description: description + " h1=0.25 h2=0,-0.1"}.process(t, x)
		expect.AtMost(t, "difference from the last pair", s.end().audio().From(4*x.Frames()+2000).Distance(want.From(2000)), 1e-5)
	}
}

func TestAPairThatStaysHalfSetIsAnError(t *testing.T) {
	x := signal.Noise(2, second, 1)
	ended, waited := open(t, "widen").play(x), open(t, "widen").play(x)
	ended.Set("h1", "1")
	ended.play(x.Cut(0, 100)).EOS()
	expect.Contains(t, fmt.Sprint(ended.Messages("error")), "h1 and h2")

	now := time.Now()
	element.Now = func() time.Time { return now }
	defer func() { element.Now = time.Now }()
	waited.Set("h1", "1")
	expect.Equal(t, "errors while the clock stands", len(waited.play(x).play(x).Messages("error")), 0)
	now = now.Add(time.Second)
	expect.Contains(t, fmt.Sprint(waited.play(x).Messages("error")), "h1 and h2")
}

func TestOneCallMayPassThroughImpossibleSettings(t *testing.T) {
	x, s := signal.Noise(2, 3000, 1), open(t, "widencancel model=delay amount=1")
	s.play(x).Together(func() {
		s.Set("feedback", "0.6")
		s.play(x).Set("crossfeed", "0.1")
	})
	s.play(x).Together(func() {
		s.Set("feedback", "0.9")
		expect.Equal(t, "errors so far", len(s.play(x).Messages("error")), 0)
	})
	expect.Contains(t, fmt.Sprint(s.play(x).Messages("error")), "feedback: 0.9")
}

// faulty panics on a sample of 1.
type faulty struct{}

func (faulty) Latency() int { return 0 }
func (faulty) Reset()       {}

func (faulty) Process(dst, src [][]float32) {
	copy(dst[0], src[0])
	if src[0][0] == 1 {
		panic("a fault in the processor")
	}
}

func TestAPanicBecomesAnElementError(t *testing.T) {
	setting.Define("faulty", struct{}{}, nil)
	described := element.Element[struct{}]{
		Info:     element.Info{Name: "faulty", TypeName: "Faulty", LongName: "Faulty", Description: "Panics", MinInputs: 1, MaxInputs: 1},
		Validate: func(*struct{}) error { return nil },
		Build: func(_ *struct{}, rate int, _, _ core.Layout) (core.Processor, error) {
			if rate == 8000 {
				panic("a fault in building")
			}
			return faulty{}, nil
		},
	}
	expect.NoError(t, described.Register(nil))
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
