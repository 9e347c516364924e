package estimate

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Unwidened is the hypothesis "never widened". Spaced microphones, a room or a tape head put a phase
// between the channels, which on a source at one side looks like a widener's. So its inverse
// takes out whatever phase each band has had, and a widener must do better.
type Unwidened struct {
	*analysis.Analysis
	inverse *analysis.Matrix
	bandOf  []uint8 // for each bin of the tiling
	stale   bool
}

// NewUnwidened returns the hypothesis that all models must beat.
func NewUnwidened(a *analysis.Analysis) *Unwidened {
	e := &Unwidened{Analysis: a, inverse: a.NewMatrix(), bandOf: make([]uint8, len(a.Bins)), stale: true}
	e.inverse[side][side], e.inverse[side][mid] = e.inverse[mid][mid], e.inverse[mid][side]
	for i, bin := range a.Bins {
		e.bandOf[i] = uint8(a.Profiles.LongTerm.Nearest(a.HzOf(bin)))
	}
	return e
}

// Tick follows that of the analysis.
func (e *Unwidened) Tick() { e.stale = e.stale || e.NewBatch() }

// Reset follows the analysis's Forget.
func (e *Unwidened) Reset() { e.stale = true }

// Inverse rotates the left channel by -δ/2 and the right one by δ/2, where a band's phasor has the angle 2δ.
func (e *Unwidened) Inverse() *analysis.Matrix {
	if !e.stale {
		return e.inverse
	}
	const noise = tuning.ChannelPhaseNoise
	var rotations [analysis.MaxBands]vec.Bin
	channels := &e.Profiles.LongTerm.Channels
	for b := range channels.Hz {
		z := channels.Phasor(b)
		z += complex(noise*math.Exp(-dsp.Power(z)/(noise*noise)), 0) // pulls a short phasor to the real axis
		rotations[b] = vec.Unit(cmplx.Phase(z) / 4)
	}
	for i, b := range e.bandOf {
		e.inverse[mid][mid].Re[i] = rotations[b].Re
		e.inverse[mid][side].Im[i] = -rotations[b].Im
	}
	e.stale = false
	return e.inverse
}
