package wfs

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/driving"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const speedOfSound = 343

// paperConfig is the array of the paper's experiment.
func paperConfig() Config {
	cfg := DefaultConfig()
	cfg.Distance, cfg.Radius = 1, 1.5
	return cfg
}

func ringConfig() Config {
	cfg := DefaultConfig()
	for i := range 56 {
		degrees := float64(i) * 360 / 56
		cfg.Array = append(cfg.Array, array.Moved(Speaker{Azimuth: 180, Weight: 1}, 1.5*geometry.Heading(degrees), degrees))
	}
	return cfg
}

func placed(cfg Config, places ...complex128) Config {
	cfg.Separation, cfg.Positions = false, nil
	for _, p := range places {
		cfg.Positions = append(cfg.Positions, Point{X: real(p), Y: imag(p)})
	}
	return cfg
}

func renderer(t *testing.T, cfg Config, channels int) *Renderer {
	r, err := New(cfg, signal.Rate, core.Layout{Channels: channels})
	expect.NoError(t, err)
	return r
}

func rendered(t *testing.T, cfg Config, x signal.Audio) signal.Audio {
	return x.Through(renderer(t, cfg, len(x)), len(cfg.Loudspeakers()))
}

// field is the free field of monopoles that play one frequency.
type field struct {
	array   Array
	phasors []complex128
	hz      float64
}

func fieldOf(y signal.Audio, speakers Array, hz float64) field {
	f := field{array: speakers, hz: hz}
	for c := range y {
		f.phasors = append(f.phasors, y.Phasor(c, hz))
	}
	return f
}

// toneField is the field for a mono tone, relative to that tone.
func toneField(t *testing.T, cfg Config, hz float64) field {
	x := signal.Tone(hz, 0.01, 8400)
	f := fieldOf(rendered(t, cfg, x).Cut(3600, 6000), cfg.Loudspeakers(), hz)
	in := x.Cut(3600, 6000).Phasor(0, hz)
	for c := range f.phasors {
		f.phasors[c] /= in
	}
	return f
}

// at returns the pressure at a seat, and the direction that the energy comes from.
func (f field) at(seat complex128) (pressure, from complex128) {
	var x, y complex128
	for c, s := range f.array {
		way := array.Place(s.Point) - seat
		r := cmplx.Abs(way)
		wave := f.phasors[c] * cmplx.Rect(1/r, -2*math.Pi*f.hz*r/speedOfSound)
		pressure += wave
		x += wave * complex(real(way)/r, 0)
		y += wave * complex(imag(way)/r, 0)
	}
	return pressure, complex(real(x*cmplx.Conj(pressure)), real(y*cmplx.Conj(pressure)))
}

func (f field) level(seat complex128) float64 {
	pressure, _ := f.at(seat)
	return 20 * math.Log10(cmplx.Abs(pressure))
}

func degreesBetween(a, b complex128) float64 { return math.Abs(cmplx.Phase(a/b)) * 180 / math.Pi }

func TestWaveFrontsMatchTheIdealSourceOnAndOffCenter(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		plane := paperConfig()
		plane.Wave = PlaneWave
		for name, c := range map[string]struct {
			cfg     Config
			source  complex128
			hz      []float64
			degrees float64
		}{
			"line, behind":   {paperConfig(), 1.5, []float64{600, 1200, 2000}, 2},
			"line, aside":    {paperConfig(), 1.3 + 0.4i, []float64{600, 1200, 2000}, 2},
			"line, focused":  {paperConfig(), 0.7, []float64{600, 1200, 2000}, 5},
			"line, plane":    {plane, 1000 - 150i, []float64{1200, 1600, 2000}, 3},
			"ring, behind":   {ringConfig(), -1 + 2i, []float64{400, 600, 900}, 2},
			"ring, focused":  {ringConfig(), -0.9 + 0.3i, []float64{400, 600, 900}, 5},
			"ring, far away": {ringConfig(), -20 - 20i, []float64{400, 600, 900}, 2},
		} {
			var angle, level float64
			for _, hz := range c.hz {
				f := toneField(t, mode(placed(c.cfg, c.source)), hz)
				for _, seat := range []complex128{0, 0.25i, -0.25i} {
					_, from := f.at(seat)
					ideal := 20 * math.Log10(cmplx.Abs(c.source)/cmplx.Abs(c.source-seat))
					angle += degreesBetween(from, c.source-seat) / 9
					level += math.Abs(f.level(seat)-f.level(0)-ideal) / 9
				}
			}
			t.Logf("%s: %.1f°, %.1f dB", name, angle, level)
			expect.AtMost(t, name+": mean direction error, degrees", angle, c.degrees)
			expect.AtMost(t, name+": mean level error, dB", level, 1)
		}
	})
}

// The nearest loudspeaker alone, 1 m away, would give 0 dB with that metre's phase.
func TestTheResponseIsFlatAndInPhaseAtTheReferencePoint(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		for _, source := range []complex128{2, 1.3 + 0.4i, 0.6} {
			for _, hz := range []float64{60, 140, 300, 700, 1500, 2500} {
				f := toneField(t, mode(placed(paperConfig(), source)), hz)
				pressure, _ := f.at(0)
				expect.Near(t, fmt.Sprint("level of ", source, " at ", hz), f.level(0), 0, 1.5)
				// The latency is whole frames, so up to one frame of delay remains.
				late := -cmplx.Phase(pressure*cmplx.Rect(1, 2*math.Pi*hz/speedOfSound)) * 180 / math.Pi
				expect.Near(t, fmt.Sprint("phase of ", source, " at ", hz), late, 180*hz/signal.Rate, 10+180*hz/signal.Rate)
			}
		}
	})
}

func TestASourceCrossesTheArrayWithoutAClickOrAJump(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		const hz, step = 500, 960
		cfg := mode(placed(paperConfig(), 1.3+0.1i))
		r, x := renderer(t, cfg, 1), signal.Tone(hz, 0.3, 200*step)
		y := signal.Silence(32, x.Frames())
		for at := 0; at < x.Frames(); at += step {
			cfg.Positions[0].X -= 0.003
			expect.Equal(t, "updated in place", r.Update(cfg), true)
			r.Process(y.Cut(at, at+step), x.Cut(at, at+step))
		}
		expect.Equal(t, "focused in the end", r.Sources()[0].Focused, true)
		expect.AtMost(t, "click", y.From(5*step).Click(), 1e-3)
		last := fieldOf(y.Cut(5*step, 6*step), cfg.Loudspeakers(), hz)
		for at := 6 * step; at < x.Frames(); at += step {
			f := fieldOf(y.Cut(at, at+step), cfg.Loudspeakers(), hz)
			for _, seat := range []complex128{0, 0.4i} {
				expect.Near(t, "level against 20 ms before, dB", f.level(seat), last.level(seat), 1)
			}
			last = f
		}
	})
}

func TestNoPlaceIsMuted(t *testing.T) {
	single, stereo := paperConfig(), paperConfig()
	single.Speakers, stereo.Speakers, stereo.Spacing = 1, 2, 1.2
	for _, cfg := range []Config{paperConfig(), ringConfig(), single, stereo} {
		nearest := driving.NewAperture(cfg.Loudspeakers()).Nearest
		for _, wave := range []Wave{PointWave, PlaneWave} {
			cfg.Wave = wave
			for _, source := range []complex128{0, 1, 1.5, -2, 3i, -0.2 - 0.1i, 1 + 5i, 900 + 900i} {
				expect.Near(t, fmt.Sprint("level of ", source), toneField(t, placed(cfg, source), 400).level(0), -20*math.Log10(nearest), 2)
			}
		}
	}
}

func TestSurroundsBecomeFocusedSourcesAtTheSidesOfALine(t *testing.T) {
	cfg := DefaultConfig()
	cfg.Separation = false
	r := renderer(t, cfg, 6)
	r.Process(signal.Silence(32, 2048), signal.Noise(6, 2048, 1))
	for i, s := range r.Sources() {
		expect.Equal(t, "focused", s.Focused, i >= 3)
		expect.Near(t, "azimuth", math.Atan2(s.Y, s.X)*180/math.Pi, []float64{30, -30, 0, 30, -30}[i], 1)
	}
	expect.Equal(t, "sources", len(r.Sources()), 5)
}

func TestLFEGoesToTheSubwoofersOrElseToAll(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		x := signal.Tone(60, 0.1, 9600).Spread(0, 0, 0, 1, 0, 0)
		cfg := mode(paperConfig())
		y := rendered(t, cfg, x).From(4800)
		expect.Near(t, "level from the array, dB", fieldOf(y, cfg.Loudspeakers(), 60).level(0), -20, 0.5)
		expect.AtLeast(t, "peak of the outermost loudspeaker", y.Pick(0).Peak(), 0.002)

		subwoofer := Speaker{Kind: Subwoofer, Weight: 1}
		cfg.Array = append(cfg.Loudspeakers(), Speaker{Kind: Skipped}, subwoofer, subwoofer)
		y = rendered(t, cfg, x)
		expect.Equal(t, "peak of the array", y[:33].Peak(), 0)
		expect.Near(t, "peak of each of two subwoofers", y[33:].Peak(), 0.05, 1e-3)
	})
}

func TestWeightDelayAndGainAreApplied(t *testing.T) {
	cfg, x := placed(paperConfig(), 2), signal.Noise(1, 9600, 1)
	plain := rendered(t, cfg, x).Pick(10)
	cfg.Array, cfg.Gain = cfg.Loudspeakers(), -20
	cfg.Array[10].Weight, cfg.Array[10].Delay = 0.5, 0.01
	expect.AtMost(t, "largest error", rendered(t, cfg, x).Pick(10).From(480).Distance(plain.Delayed(480).Times(0.05).From(480)), 1e-7)
}

func TestSixtyFourSourcesAddUp(t *testing.T) {
	x := signal.Noise(MaxInputs, 3000, 1).Times(0.1)
	places, sum := make([]complex128, MaxInputs), signal.Silence(56, 3000)
	for c := range places {
		places[c] = cmplx.Rect(0.5+float64(c)/20, float64(c))
		sum = sum.Plus(1, rendered(t, placed(ringConfig(), places[c]), x.Pick(c)))
	}
	expect.AtMost(t, "largest error", rendered(t, placed(ringConfig(), places...), x).Distance(sum), 1e-6)
}

// The paper's experiment: a listener half a metre off centre.
func TestSeparationHoldsAPhantomSourceInPlaceOffCenter(t *testing.T) {
	place, seat := (1.5*geometry.Heading(30)+1.5)/2, -0.5i
	errors := map[bool]float64{}
	for _, separation := range []bool{true, false} {
		cfg := paperConfig()
		cfg.Separation = separation
		for _, hz := range []float64{500, 900, 1400, 1900} {
			x := signal.Tone(hz, 0.1, 9600).Spread(math.Sqrt2/2, 0, math.Sqrt2/2, 0, 0, 0)
			f := fieldOf(rendered(t, cfg, x).Cut(4800, 7200), cfg.Loudspeakers(), hz)
			_, from := f.at(seat)
			errors[separation] += degreesBetween(from, place-seat) / 4
			if separation {
				pressure, _ := f.at(0)
				expect.Near(t, "level at the reference point", cmplx.Abs(pressure), 0.1, 0.015)
			}
		}
	}
	t.Logf("%.1f° with separation, and %.1f° without", errors[true], errors[false])
	expect.AtMost(t, "direction error, degrees", errors[true], 2)
	expect.AtMost(t, "against five virtual loudspeakers", errors[true]/errors[false], 0.4)
}
