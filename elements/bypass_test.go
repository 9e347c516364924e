package elements

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// conformInBypass runs a test on the elements that have a bypass.
func conformInBypass(t *testing.T, test func(t *testing.T, m member)) {
	conform(t, func(t *testing.T, m member) {
		if _, err := catalog.Lookup(strings.Fields(m.description)[0]).Lookup("bypass"); err == nil {
			test(t, m)
		}
	})
}

func TestBypassPlaysTheInputAtTheSameLatency(t *testing.T) {
	conformInBypass(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 9000, 1), open(t, m.description+" bypass=true")
		s.sizes = []int{1, 700, 5000}
		spoilt := x.Times(1)
		x[0][100], spoilt[0][100] = 0, float32(math.NaN())
		s.play(signal.Noise(2, 5000, 2)).seek(0)
		y := s.play(spoilt).end().audio()
		expect.Equal(t, "difference in the front pair", y[:2].Distance(x), 0)
		expect.Equal(t, "peak elsewhere", y[2:].Peak(), 0)
		latency, _ := s.Latency()
		want, _ := open(t, m.description).play(x).Latency()
		expect.Equal(t, "latency", latency, want)
	})
}

func TestBypassChangesWithoutAClickAndTheProcessorCarriesOn(t *testing.T) {
	conformInBypass(t, func(t *testing.T, m member) {
		const on, off, fade = second / 4, second / 2, second / 50
		x, s := hum(second), open(t, m.description)
		s.play(x.Cut(0, on-300)).Set("bypass", "true")
		s.play(x.Cut(on-300, on-100)).Set("bypass", "false") // in the middle of the fade
		s.play(x.Cut(on-100, on)).Set("bypass", "true")
		s.play(x.Cut(on, off)).Set("bypass", "false")
		y := s.play(x.From(off)).end().audio()
		expect.AtMost(t, "click", y.Cut(on/2, off+on).Click(), inaudibleClick)
		expect.Equal(t, "difference from the input", y[:2].Cut(on+fade, off-on/2).Distance(x.Cut(on+fade, off-on/2)), 0)
		expect.Equal(t, "difference afterwards", y.From(off+fade).Distance(m.process(t, x).From(off+fade)), 0)
	})
}

func TestBypassHoldsThroughNewProcessorsAndLoops(t *testing.T) {
	conformInBypass(t, func(t *testing.T, m member) {
		const step = 3000
		changes := strings.Fields(m.changes)
		x, s := hum((len(changes)+1)*step), open(t, m.description+" bypass=true")
		for i, change := range changes {
			apply(s.play(x.Cut(i*step, (i+1)*step)), change)
			if i == 1 {
				s.Drain()
			}
		}
		y := s.play(x.From(len(changes) * step)).end().audio()
		expect.AtMost(t, "difference from the input", y[:2].Distance(x), 1e-3)
	})
}

func TestBypassWithoutLatencyKeepsEveryBit(t *testing.T) {
	s := open(t, "widen bypass=true")
	s.format = pcm.F64
	s.play(signal.Silence(2, 1)).seek(0).play(signal.Silence(2, 0))
	item := s.encode(signal.Noise(2, 500, 1))
	for i := 0; i < len(item.Data); i += s.format.Bytes() {
		item.Data[i] = byte(i) // bits that float32 cannot hold
	}
	s.Push(item)
	expect.Equal(t, "the same bytes", bytes.Equal(s.bytes(), item.Data), true)
}

func TestBypassPutsEachChannelWhereItBelongs(t *testing.T) {
	const half = math.Sqrt2 / 2
	for _, c := range []struct {
		description string
		in, want    []float64
	}{
		{"upmix layout=5.1", []float64{1}, []float64{0, 0, 1, 0, 0, 0}},
		{"upmix layout=stereo", []float64{1}, []float64{half, half}},
		{"upmix layout=mono", []float64{1, 0}, []float64{half}},
		{"upmix speaker-angles=-30,0,30", []float64{1, 0.5}, []float64{0.5, 0, 1}},
		{"upmix multichannel=remix layout=5.1 lfe-gain=10", []float64{1, 2, 3, 4, 5, 6}, []float64{1, 2, 3, 4, 5, 6}},
		// ITU-R BS.775, Annex 4.
		{"upmix multichannel=remix layout=stereo", []float64{1, 2, 3, 4, 5, 6}, []float64{1 + half*(3+5), 2 + half*(3+6)}},
		{"headphones", []float64{1, 2, 3, 4, 5, 6}, []float64{1 + half*(3+5), 2 + half*(3+6)}},
		{"headphones spacing=0.2", []float64{1, 0, 0, 0, 0, 0, 0, 1}, []float64{0.5, 0.5}},
	} {
		x := signal.Noise(1, 3000, 1).Times(0.1)
		y := open(t, c.description+" bypass=true").play(x.Spread(c.in...)).end().audio()
		expect.Equal(t, "channels of "+c.description, len(y), len(c.want))
		expect.AtMost(t, fmt.Sprint(c.description, " from ", c.in), y.Distance(x.Spread(c.want...)), 1e-6)
	}
}
