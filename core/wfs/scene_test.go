package wfs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAttenuationIsAPowerOfTheDistanceBeyondTheArray(t *testing.T) {
	x := signal.Noise(1, 4800, 1)
	for _, c := range []struct {
		source         complex128
		exponent, want float64
	}{{4, 1, 0.25}, {8, 1, 0.125}, {4 + 3i, 2, 0.04}, {4, 0.5, 0.5}, {0.6, 1, 1}, {-10, 1, 0.1}} {
		cfg := placed(paperConfig(), c.source)
		cfg.Speakers = 9 // the middle one is the nearest, at 1 m
		level := rendered(t, cfg, x)
		cfg.Attenuation = c.exponent
		expect.AtMost(t, fmt.Sprint("error for ", c), rendered(t, cfg, x).Distance(level.Times(c.want)), 1e-6)
	}
}

func TestEachInputHasItsOwnPlaceGainAndMute(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		x := signal.Noise(3, 4800, 1)
		cfg := mode(placed(paperConfig(), 2+1i, 3, 4))
		cfg.Inputs[0] = Input{Point: Point{X: 9, Y: 0}, HasY: true}
		cfg.Inputs[1] = Input{Point: Point{X: 0.7, Y: 9}, HasX: true, Gain: -20}
		cfg.Inputs[2].Mute = true
		want := rendered(t, mode(placed(paperConfig(), 2, 0.7)), append(x.Pick(0), x.Pick(1).Times(0.1)...))
		expect.AtMost(t, "largest error", rendered(t, cfg, x).Distance(want), 1e-6)
	})
}

func TestMutingIsSmoothAndEndsInSilence(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		cfg, x := mode(placed(paperConfig(), 2)), signal.Tone(100, 0.5, 28800)
		y := withUpdates(t, cfg, x, 480, func(cfg *Config, seconds float64) { cfg.Inputs[0].Mute = seconds > 0.15 && seconds < 0.4 })
		expect.AtMost(t, "click", y.From(4800).Click(), 1e-3)
		expect.Equal(t, "peak while muted", y.Cut(14400, 19200).Peak(), 0)
		expect.Near(t, "power afterwards against before", y.From(26400).Power()/y.Cut(4800, 7200).Power(), 1, 1e-3)
	})
}

func TestChannelsWithoutPositionsCanBePlacedOneByOne(t *testing.T) {
	cfg, in := DefaultConfig(), core.Layout{Channels: 7}
	for c := range 6 {
		cfg.Inputs[c] = Input{Point: Point{X: float64(2 + c)}, HasX: true}
	}
	_, err := New(cfg, signal.Rate, in)
	expect.Error(t, err, "positions: needed for 7")
	unplaced := cfg
	cfg.Inputs[6] = Input{Point: Point{X: 8}, HasX: true}
	r := renderer(t, cfg, 7)
	r.Process(signal.Silence(32, 2048), signal.Noise(7, 2048, 1))
	for c, s := range r.Sources() {
		expect.Equal(t, "place", s.Point, Point{X: float64(2 + c)})
	}
	expect.Equal(t, "sources", len(r.Sources()), 7)
	expect.Equal(t, "updated to leave one without a place", r.Update(unplaced), false)
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"low-latency: needs separation=false": func(c *Config) { c.LowLatency = true },
		"attenuation: -1":                     func(c *Config) { c.Attenuation = -1 },
		"lfe-cutoff: 5":                       func(c *Config) { c.LFECutoff = 5 },
		"bass: 3":                             func(c *Config) { c.Bass = 3 },
		"source2: y: NaN":                     func(c *Config) { c.Inputs[2].Y = math.NaN() },
		"source63: gain: 30":                  func(c *Config) { c.Inputs[63].Gain = 30 },
	} {
		cfg := DefaultConfig()
		change(&cfg)
		expect.Error(t, cfg.Validate(), want)
	}
}

func TestBadPositionsAreNamed(t *testing.T) {
	for list, want := range map[string]string{
		"1,0;2": `entry 2, "2"`, "1,5,0,5": "decimal points", "1,0;;1,1": "entry 2", "1e9,0": "entry 1",
	} {
		_, err := ParsePositions(list)
		expect.Error(t, err, "positions", want)
	}
	_, err := New(placed(DefaultConfig(), 1, 2, 3), signal.Rate, core.Stereo)
	expect.Error(t, err, "positions: has 3 entries for 2 input channels")
	_, err = New(DefaultConfig(), signal.Rate, core.Layout{Channels: 12})
	expect.Error(t, err, "positions: needed")
}

// A list is refused by name. Or it has a point for each entry, is read back as it is written out, and plays.
func FuzzParsePositions(f *testing.F) {
	for _, list := range []string{
		"2,0.5;2,-0.5", " 1e3 , -1000 ; ", "0,0", "1.5,0", "NaN,1", "1,-Inf", "0,1000.01", "1,2,3", ";", "",
		strings.Repeat("1,2;", MaxInputs+1),
	} {
		f.Add(list)
	}
	f.Fuzz(func(t *testing.T, list string) {
		points, err := ParsePositions(list)
		if err != nil {
			expect.Error(t, err, "positions: ")
			return
		}
		entries := strings.FieldsFunc(strings.TrimSpace(list), func(r rune) bool { return r == ';' })
		expect.Equal(t, "points", len(points), len(entries))
		var written string
		for _, p := range points {
			expect.AtMost(t, "metres along an axis", max(math.Abs(p.X), math.Abs(p.Y)), FarthestSource)
			written += fmt.Sprintf("%v,%v;", p.X, p.Y)
		}
		again, err := ParsePositions(written)
		expect.NoError(t, err)
		expect.Equal(t, "read back", slices.Equal(again, points), true)

		cfg := DefaultConfig()
		cfg.Speakers, cfg.Positions = 4, points
		r, err := New(cfg, core.MinRate, core.Layout{Channels: len(points)})
		expect.NoError(t, err)
		peak := signal.Noise(len(points), 300, 1).Through(r, cfg.Speakers).Peak()
		expect.AtLeast(t, "peak", peak, 1e-3)
		expect.AtMost(t, "peak", peak, 1)
	})
}

func TestEachInputHasItsOwnWave(t *testing.T) {
	x := signal.Noise(2, 4800, 1)
	alone := func(channel int, place complex128, wave Wave) signal.Audio {
		cfg := placed(paperConfig(), place)
		cfg.Wave, cfg.Limiter = wave, false
		return rendered(t, cfg, x.Pick(channel))
	}
	want := alone(0, 2+1i, PlaneWave).Plus(1, alone(1, 3-1i, PointWave))
	for common, inputs := range map[Wave][2]InputWave{PointWave: {InputPlaneWave, CommonWave}, PlaneWave: {CommonWave, InputPointWave}} {
		cfg := placed(paperConfig(), 2+1i, 3-1i)
		cfg.Wave, cfg.Limiter = common, false
		cfg.Inputs[0].Wave, cfg.Inputs[1].Wave = inputs[0], inputs[1]
		expect.AtMost(t, "largest error", rendered(t, cfg, x).Distance(want), 1e-6)
	}
}

func TestNoStemIsTakenForAnLFEChannel(t *testing.T) {
	byList, oneByOne := placed(paperConfig(), 2, 3, 4, 5, 6, 7), paperConfig()
	byList.Array = append(byList.Loudspeakers(), Speaker{Point: Point{X: 1, Y: 2}, Kind: Subwoofer, Weight: 1})
	oneByOne.Array = byList.Array
	for c, place := range byList.Positions {
		oneByOne.Inputs[c] = Input{Point: place, HasX: true}
	}
	for _, cfg := range []Config{byList, oneByOne} {
		r, err := New(cfg, signal.Rate, core.Layout{Channels: 6})
		expect.NoError(t, err)
		r.Process(signal.Silence(len(cfg.Array), 2048), signal.Noise(6, 2048, 1))
		expect.Equal(t, "sources", len(r.Sources()), 6)
	}
}
