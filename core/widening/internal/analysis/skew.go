package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const skewStepMs = 0.008 // a ninth of a period at the top of the analysis

// skewSearch looks for a delay between the channels, as a tilted tape head or spaced microphones leave it.
// That rotates side against mid much as a widener does. But it also rotates left against right in proportion
// to frequency, where a widener leaves the centre alone and rotates the two sides opposite ways.
type skewSearch struct {
	// By band: what undoes the first delay, what leads from one delay to the next, and the phasors so far.
	first, step, rotated vec.Spectrum
	ones                 []float32
}

func newSkewSearch(b *Bands) skewSearch {
	work := vec.NewSpectra(3, len(b.Hz))
	s := skewSearch{first: work[0], step: work[1], rotated: work[2], ones: make([]float32, len(b.Hz))}
	for band, hz := range b.Hz {
		s.first.Set(band, dsp.ToBin(dsp.DoublePhase(dsp.Delay(hz, tuning.MaxSkewMs))))
		s.step.Set(band, dsp.ToBin(dsp.DoublePhase(dsp.Delay(hz, -skewStepMs))))
		s.ones[band] = 1
	}
	return s
}

// nearest returns the step of delay that matches the phases between the channels best.
func (s *skewSearch) nearest(channels *Phases) (ms float64) {
	channels.compressed(s.rotated)
	s.rotated.Product(s.rotated, s.first)
	best := float32(math.Inf(-1))
	for delay := -tuning.MaxSkewMs; delay <= tuning.MaxSkewMs; delay += skewStepMs {
		if correlation := vec.Dot(s.rotated.Re, s.ones); correlation > best {
			ms, best = delay, correlation
		}
		s.rotated.Product(s.rotated, s.step)
	}
	return ms
}

// removed returns how much of the misfit between the channels the best delay removes, and all of that misfit.
func (s *skewSearch) removed(p *Profile) (removed, all float64) {
	const halvings = 6
	_, left := dsp.Minimize(s.nearest(&p.Channels), skewStepMs/2, halvings, func(ms float64) float64 {
		return p.Channels.Misfit(func(b Band) complex128 { return dsp.Delay(b.Hz, ms) })
	})
	all = p.Channels.Misfit(Unwidened)
	return all - left, all
}

// explains reports whether a delay accounts for a profile about as well as a widener does.
func (s *skewSearch) explains(p *Profile, widener Ratio) bool {
	removed, all := s.removed(p)
	widenerShare := 1 - p.Misfit(widener)/p.Misfit(Unwidened)
	neededShare := max(tuning.MinSkewShare, widenerShare-tuning.SkewLead)
	return removed > max(tuning.MinSkewMisfit, all*neededShare)
}
