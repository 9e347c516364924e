package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// bass feeds the LFE channel. It works in the time domain, where the cutoff
// does not depend on the block size.
type bass struct {
	channels []int
	rate     float64
	low      filter.Crossover
	highs    [2]filter.Crossover
	// How far the mains have faded to their high-passed signal, and should.
	redirected, redirect float32
	held, scratch        []float32
}

func newBass(channels []channel, rate, hop int) *bass {
	b := &bass{rate: float64(rate), held: make([]float32, hop), scratch: make([]float32, hop)}
	for i, c := range channels {
		if c.role == bassRole {
			b.channels = append(b.channels, i)
		}
	}
	return b
}

func (b *bass) configure(cfg Config) {
	b.low.Tune(cfg.LFECutoff / b.rate)
	for side := range b.highs {
		b.highs[side].Tune(cfg.LFECutoff / b.rate)
		if b.redirected == 0 {
			b.highs[side].Reset()
		}
	}
	b.redirect = 0
	if cfg.Bass == BassRedirect {
		b.redirect = 1
	}
}

func (b *bass) settle() { b.redirected = b.redirect }

func (b *bass) reset() {
	clear(b.held)
	b.low.Reset()
	b.highs[0].Reset()
	b.highs[1].Reset()
}

// render writes the LFE channel, one hop late like the STFT, and takes the bass
// out of src where it is redirected.
func (b *bass) render(dst, src [][]float32) {
	if len(b.channels) == 0 {
		return
	}
	for _, c := range b.channels {
		copy(dst[c], b.held)
	}
	gain := math.Sqrt2 / 2 / float32(len(b.channels)) // a centred source keeps its level
	vec.Mix(b.held, src[0], src[1], gain, gain)
	b.low.LowPass(b.held)
	if b.redirected+b.redirect == 0 {
		return
	}
	for side, x := range src {
		copy(b.scratch, x)
		b.highs[side].HighPass(b.scratch)
		vec.Blend(x, b.scratch, b.redirected, b.redirect)
	}
	b.settle()
}
