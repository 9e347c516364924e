package bs1770

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
)

const (
	// offset makes a full-scale tone of 997 Hz in one channel read -3.01 LUFS.
	offset = -0.691
	// AbsoluteGate is the loudness, in LUFS, below which sound does not count.
	AbsoluteGate = -70
	// RelativeGate is how far below the mean it does not, in LU.
	RelativeGate = -10
	// BlockTime is the length, in seconds, of the blocks that are gated. Their loudness is the momentary one.
	BlockTime = 0.4
)

// LUFS takes a weighted mean square, summed over the channels (eq. 2).
func LUFS(power float64) float64 { return offset + 10*math.Log10(power) }

// Power is the inverse of LUFS.
func Power(lufs float64) float64 { return math.Pow(10, (lufs-offset)/10) }

// Weights returns the weight of each channel's power (table 4).
func Weights(layout core.Layout) []float64 {
	weights := slices.Repeat([]float64{1}, layout.Channels)
	for i, c := range layout.Usual().Describe() {
		if c.Bass {
			weights[i] = 0
		} else if !c.Raised && math.Abs(c.Azimuth) >= 60 && math.Abs(c.Azimuth) <= 120 {
			weights[i] = 1.41
		}
	}
	return weights
}

// Sum is the energy of some channels after the K filter, each with its weight.
type Sum struct {
	filter   Weighting
	channels []Channel
	weights  []float64
}

// NewSum returns one that has heard nothing.
func NewSum(rate int, weights []float64) Sum {
	return Sum{NewWeighting(rate), make([]Channel, len(weights)), slices.Clone(weights)}
}

// Add takes the frames of the planes from first up to end.
func (s *Sum) Add(planes [][]float32, first, end int) {
	for c, weight := range s.weights {
		if weight > 0 {
			s.channels[c].Add(&s.filter, planes[c][first:end])
		}
	}
}

// TakeEnergy returns the energy since the last call.
func (s *Sum) TakeEnergy() (energy float64) {
	for c, weight := range s.weights {
		energy += weight * s.channels[c].TakeEnergy()
	}
	return energy
}

// Reset forgets all audio.
func (s *Sum) Reset() { clear(s.channels) }
