package elements

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// faderBank is a processor whose output is known exactly, to test the base filter with.
// It is a delay line with a fader on each channel.
type faderBank struct {
	faderSettings
	lines      signal.Audio
	at         int
	programmes int
}

type fader struct{ Level float64 }

type faderSettings struct {
	Faders  [4]fader
	Touched int  // how many times a fader was set
	All     bool // takes up to four channels and refuses more, where it would pass all but stereo
	Lag     int
	Count   int // the channels that it insists on, unless 0
}

var _ = setting.Define("faders", faderSettings{Faders: [4]fader{{1}, {1}, {1}, {1}}, Lag: 2000}, []setting.Setting{
	{Name: "all", Field: "All"},
	{Name: "lag", Field: "Lag", Max: 10000},
	{Name: "count", Field: "Count", Max: 4},
	{Name: "touched", Field: "Touched", Max: 1e9},
	{Name: "fader", Field: "Faders", Children: []setting.Setting{
		{Name: "level", Field: "Level", Max: 1, Controllable: true, AfterSet: setting.Hook(func(s *faderSettings) { s.Touched++ })},
	}},
})

func (d *faderBank) Latency() int  { return d.Lag }
func (d *faderBank) Reset()        { d.lines = d.lines.Times(0) }
func (d *faderBank) NewProgramme() { d.programmes++ }

func (d *faderBank) Process(dst, src [][]float32) {
	for i := range src[0] {
		next := (d.at + 1) % d.lines.Frames()
		for c, line := range d.lines {
			line[d.at] = src[c][i] * float32(d.Faders[c].Level)
			dst[c][i] = line[next]
		}
		d.at = next
	}
}

var registerFaders = sync.OnceValue(func() error {
	described := element.Element[faderSettings]{
		Info: element.Info{
			Name: "faders", TypeName: "Faders", LongName: "Faders", Description: "Delays", MinInputs: 2, MaxInputs: 2, PassesOthers: true,
		},
		Results: []element.Result{
			element.EnumResult("programme", "", setting.Choices("first", "First", "second", "Second", "third", "Third"),
				func(p core.Processor) int { return min(2, p.(*faderBank).programmes) }),
		},
		Validate: func(*faderSettings) error { return nil },
		Inputs: func(s *faderSettings) element.Inputs {
			if s.All {
				return element.Inputs{Min: 1, Max: 4, KeepsFormat: true}
			}
			return element.Inputs{Min: 2, Max: 2, PassesOthers: true}
		},
		Build: func(s *faderSettings, _ int, in, _ core.Layout) (core.Processor, error) {
			if s.Count != 0 && s.Count != in.Channels {
				return nil, &core.SettingError{Setting: "count", Err: fmt.Errorf("is %d for %d channels", s.Count, in.Channels)}
			}
			return &faderBank{faderSettings: *s, lines: signal.Silence(in.Channels, s.Lag+1)}, nil
		},
		Update: func(s *faderSettings, p core.Processor) bool {
			d := p.(*faderBank)
			if s.Lag != d.Lag || s.Count != d.Count {
				return false
			}
			d.faderSettings = *s
			return true
		},
	}
	return described.Register(nil)
})

func openFaders(t *testing.T, options string) *session {
	t.Helper()
	expect.NoError(t, registerFaders())
	return open(t, "faders "+options)
}

func ones(channels, frames int) signal.Audio {
	x := signal.Silence(channels, frames)
	for _, plane := range x {
		for i := range plane {
			plane[i] = 1
		}
	}
	return x
}

func TestChildrenAreSetBeforeCapsAndWhilePlaying(t *testing.T) {
	s := openFaders(t, "fader1::level=0.5 fader3::level=1")
	expect.Equal(t, "level", s.Get("fader1::level"), "0.5")
	expect.Equal(t, "settings that were followed up", s.Get("touched"), "2")
	s.play(ones(2, 3000)).Set("fader0::level", "0.25")
	y := s.play(ones(2, 3000)).end().audio()
	expect.Equal(t, "levels", [...]float32{y[0][2999], y[0][3000], y[1][0], y[1][5999]}, [...]float32{1, 0.25, 0.5, 0.5})
}

func TestChildrenFollowControlSources(t *testing.T) {
	s := openFaders(t, "")
	s.Control("fader1::level", map[time.Duration]float64{0: 0, time.Second: 1})
	y := s.play(ones(2, second)).end().audio()
	expect.Near(t, "the controlled level at frame 25600", float64(y[1][25600]), 25600.0/second, 1e-6)
	expect.Equal(t, "the other", y[0][25600], 1)
}

func TestAProcessorIsToldOfEachNewProgramme(t *testing.T) {
	x, s := ones(2, 100), openFaders(t, "")
	expect.Equal(t, "at first", s.play(x).Get("programme"), "first")
	expect.Equal(t, "in a new segment", s.restart(0).play(x).Get("programme"), "first")
	expect.Equal(t, "in a new stream", s.nextTrack().play(x).Get("programme"), "second")
}

func TestPassingAndProcessingFadeIntoEachOther(t *testing.T) {
	x, s := hum(4*9000).Pick(0, 1, 0), openFaders(t, "fader2::level=0.1")
	for i, all := range []string{"true", "false", "true", "false"} {
		s.play(x.Cut(9000*i, 9000*(i+1))).Set("all", all)
	}
	y := s.end().audio()
	expect.AtMost(t, "click", y.Click(), inaudibleClick)
	expect.AtMost(t, "change to the other channels", y.Pick(0, 1).Distance(x.Pick(0, 1)), 1e-6)
	expect.Equal(t, "caps", s.framesBefore(event("caps")), "[0]")
}

func TestNewProcessorsMayFollowEachOtherAtAnyPace(t *testing.T) {
	x, s := hum(2*second).Pick(0, 1, 0), openFaders(t, "all=true")
	random := rand.New(rand.NewPCG(1, 1))
	for at := 0; at < x.Frames(); {
		end := min(at+1+random.IntN(1<<random.IntN(12)), x.Frames())
		s.play(x.Cut(at, end))
		at = end
		switch random.IntN(4) {
		case 0:
			s.Drain()
		case 1:
			s.Set("all", fmt.Sprint(random.IntN(3) > 0))
		default:
			s.Set("lag", fmt.Sprint(random.IntN(3)*700))
		}
	}
	expect.AtMost(t, "change to the sound", s.end().audio().Distance(x), 1e-3)
	s.expectTimeline(0)
}

func TestTheSampleFormatCanBeKept(t *testing.T) {
	for all, want := range map[bool]string{true: "[0]", false: "[0 5000]"} {
		x, s := signal.Noise(2, 5000, 1), openFaders(t, fmt.Sprint("all=", all))
		s.play(x).format = pcm.F64
		s.play(x).Accept("audio/x-raw")
		expect.Equal(t, "caps", s.play(x).end().framesBefore(event("caps")), want)
	}
}

func TestTheSettingsSayWhichInputsAreProcessed(t *testing.T) {
	s := openFaders(t, "fader2::level=0.5")
	s.play(ones(3, 5000)).Set("all", "true")
	s.play(ones(3, 5000)).Set("all", "false")
	y := s.play(ones(3, 5000)).end().audio()
	s.expectTimeline(0)
	expect.Equal(t, "levels", [...]float32{y[2][2500], y[2][7500], y[2][12500]}, [...]float32{1, 0.5, 1})

	expect.Error(t, launch("audiotestsrc ! audio/x-raw,channels=6 ! faders all=true ! fakesink"), "has 6 channels", "take 1 to 4")
}
