package wfs

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var rates = []int{core.MinRate, 5512, 7350, 16000, 44100, 96000, 352800, 384000, core.MaxRate}

// fieldAtRate is the field of a tone in some channels, relative to that tone.
func fieldAtRate(t *testing.T, cfg Config, rate int, hz float64, gains ...float64) field {
	r, err := New(cfg, rate, core.Layout{Channels: len(gains)})
	expect.NoError(t, err)
	nominal := hz * signal.Rate / float64(rate)
	x := signal.Tone(nominal, 0.1, rate/6)
	cut := func(a signal.Audio) signal.Audio { return a.Cut(rate/15, rate/15+rate/20) }
	f := fieldOf(cut(x.Spread(gains...).Through(r, len(cfg.Loudspeakers()))), cfg.Loudspeakers(), nominal)
	in := cut(x).Phasor(0, nominal)
	for c := range f.phasors {
		f.phasors[c] /= in
	}
	f.hz = hz
	return f
}

func TestLevelTimeAndDirectionHoldAtEveryRate(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		cfg := mode(withSubwoofers(line(15, 0.12, 1), 2i))
		for _, rate := range rates {
			for _, source := range []complex128{1.5 + 0.2i, 0.7} {
				const hz, seat = 1000, 0.2i
				name, f := fmt.Sprint(source, " at a rate of ", rate), fieldAtRate(t, placed(cfg, source), rate, hz, 1)
				pressure, _ := f.at(0)
				_, from := f.at(seat)
				expect.Near(t, name+": level, dB", f.level(0), 0, 1)
				expect.AtMost(t, name+": direction error, degrees", degreesBetween(from, source-seat), 3)
				// The latency is whole frames, so up to one frame of delay remains.
				half := math.Pi * hz / float64(rate)
				expect.Near(t, name+": phase", cmplx.Phase(pressure*cmplx.Rect(1, 2*math.Pi*hz/speedOfSound+half)), 0, 0.2+half)
			}
			redirected := placed(cfg, 2)
			redirected.Bass = BassRedirect
			level := fieldAtRate(t, redirected, rate, 120, 1).level(0)
			expect.Near(t, fmt.Sprint("level at the crossover at a rate of ", rate), level, 0, 0.5)
		}
	})
}

func TestAPhantomSourceIsFoundAtEveryRate(t *testing.T) {
	cfg, place := paperConfig(), 1.5*(0.75*geometry.Heading(30)+0.25*geometry.Heading(-30))
	cfg.Speakers, cfg.Spacing = 17, 0.12
	for _, rate := range rates {
		f := fieldAtRate(t, cfg, rate, 1000, 0.75, 0.25)
		_, from := f.at(0.3i)
		expect.AtMost(t, fmt.Sprint("direction error at a rate of ", rate), degreesBetween(from, place-0.3i), 2)
		expect.Near(t, fmt.Sprint("level at a rate of ", rate), f.level(0), signal.DB(0.75*0.75+0.25*0.25), 1)
	}
}

func TestLowLatencyOnTheRingIsWithin15Milliseconds(t *testing.T) {
	cfg := placed(ringConfig(), 2)
	cfg.LowLatency = true
	for _, rate := range append(rates, 8000, 11025, 22050, signal.Rate) {
		r, err := New(cfg, rate, core.Mono)
		expect.NoError(t, err)
		expect.AtMost(t, fmt.Sprint("ms at a rate of ", rate), 1000*float64(r.Latency())/float64(rate), 15)
	}
}

func TestLowLatencyHasTheSameTimbreOnSmallAndLargeArrays(t *testing.T) {
	for _, radius := range []float64{1.5, 4} {
		for _, source := range []complex128{0.4, 0.8, 1.3, 10} {
			cfg := DefaultConfig()
			cfg.Array = parsed(t, circle(24, radius))
			cfg = placed(cfg, source*complex(radius, 0))
			click := signal.Silence(1, 6000)
			click[0][1536] = 0.1
			frames := rendered(t, cfg, click)
			cfg.LowLatency = true
			quick := rendered(t, cfg, click)
			var worst float64
			for hz := 40.0; hz < 16000; hz *= 2 {
				worst = max(worst, math.Abs(fieldOf(quick, cfg.Array, hz).level(0)-fieldOf(frames, cfg.Array, hz).level(0)))
			}
			expect.AtMost(t, fmt.Sprint("dB apart for a radius of ", radius, " and a source at ", source, " of it"), worst, 0.3)
		}
	}
}
