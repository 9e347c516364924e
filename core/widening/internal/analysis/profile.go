package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Profile has the phase and the level of side against mid in each band, summed over short frames.
type Profile struct {
	Phases          // of side against mid
	Channels Phases // of left against right
	// Frames is how many short frames the sums stand for.
	Frames float64

	counts, levels [MaxBands]float64
	powers         [2][MaxBands]float64 // of mid and side
}

func newProfile(b *Bands) Profile {
	return Profile{Phases: Phases{Bands: b}, Channels: Phases{Bands: b}}
}

func (p *Profile) clear() { *p = newProfile(p.Bands) }

func (p *Profile) set(s *binSums) {
	for b := range p.Hz {
		p.counts[b] = p.sum(s.counts, b)
		p.levels[b] = p.sum(s.levels, b)
		for signal := range p.powers {
			p.powers[signal][b] = p.sum(s.powers[signal], b)
		}
	}
	p.Phases.set(s.phasors, &p.counts)
	p.Channels.set(s.channels, &p.counts)
	p.Frames = float64(s.frames)
}

// accumulate weights what is there by decay, and adds a batch.
func (p *Profile) accumulate(batch *Profile, decay float64) {
	p.Phases.accumulate(&batch.Phases, decay)
	p.Channels.accumulate(&batch.Channels, decay)
	for b := range p.Hz {
		p.counts[b] = decayed(p.counts[b], decay) + batch.counts[b]
		p.levels[b] = decayed(p.levels[b], decay) + batch.levels[b]
		for signal := range p.powers {
			p.powers[signal][b] = decayed(p.powers[signal][b], decay) + batch.powers[signal][b]
		}
	}
	p.Frames = decay*p.Frames + batch.Frames
}

// support is the mean phasor along a widener's phases, and its deviation.
func (p *Profile) support(widener Ratio) (mean, deviation float64) {
	var count, variance float64
	for b := range len(p.Hz) - p.CodedBands {
		weight := 1 / math.Sqrt(p.noises[b]*p.width(b))
		mean += weight * real(Unrotate(p.sums[b], widener(p.band(b))))
		count += weight * p.counts[b]
		variance += weight * weight * p.variances[b]
	}
	return mean / (count + 1), math.Sqrt(variance) / (count + 1)
}

// MakeUpGain gives back the power which a widener's inverse takes.
func (p *Profile) MakeUpGain(widener Ratio) float64 {
	before, after := vec.Tiny, vec.Tiny
	for b := range p.Hz {
		before += p.powers[mid][b] + p.powers[side][b]
		after += p.powers[mid][b] + p.powers[side][b]/dsp.Power(widener(p.band(b)))
	}
	return min(math.Sqrt(before/after), tuning.MaxMakeUpGain)
}

// ErrorPower is the power that is out of place after undoing one widener, if in truth it was another.
// With the original powers M and S, and a factor r left on the side signal,
// it is M S |1 - r|² / (M + |r|² S) after the best gain for both channels.
func (p *Profile) ErrorPower(undone, truth Ratio) (sum float64) {
	for b := range p.Hz {
		widened := truth(p.band(b))
		m := p.powers[mid][b]
		s := p.powers[side][b] / dsp.Power(widened)
		r := widened * dsp.Reciprocal(undone(p.band(b)))
		sum += m * s * dsp.Power(1-r) / (m + dsp.Power(r)*s + vec.Tiny)
	}
	return sum
}
