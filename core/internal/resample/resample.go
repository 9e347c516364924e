// Package resample fits impulse responses to another rate.
package resample

import (
	"math"

	"gonum.org/v1/gonum/dsp/window"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	zeroCrossings = 40  // of the sinc, on each side: it is flat up to 90% of the lower rate's band
	finestStep    = 256 // kernels for each frame of the lower rate; a line joins neighbours
)

// Kernel is a windowed sinc from one rate to another. It keeps a response's gain and
// phase at each frequency that both rates have. It never changes, and allocates nothing.
type Kernel struct {
	step   float64     // source frames for each new one
	reach  int         // source frames on each side
	phases [][]float32 // for even steps between two source frames, both included
}

// New returns a kernel for rates in Hz.
func New(from, to float64) *Kernel {
	k := &Kernel{step: from / to}
	if from == to {
		return k
	}
	stretch := max(k.step, 1)
	steps := int(math.Ceil(finestStep / stretch))
	k.reach = int(math.Ceil(zeroCrossings * stretch))
	fine := make([]float64, 2*k.reach*steps+1)
	for i := range fine {
		fine[i] = k.step / stretch
		x := math.Pi * float64(i-k.reach*steps) / float64(steps) / stretch
		if x != 0 {
			fine[i] *= math.Sin(x) / x
		}
	}
	window.BlackmanHarris(fine)
	k.phases = vec.Planes(steps+1, 2*k.reach)
	for phase, taps := range k.phases {
		for n := range taps {
			taps[n] = float32(fine[(n+1)*steps-phase])
		}
	}
	return k
}

// Length is the number of new frames that some source frames reach.
func (k *Kernel) Length(frames int) int { return int(math.Ceil(float64(frames+k.reach) / k.step)) }

// Read fills dst with the response src at the new rate, from the frame first on. That may be negative.
func (k *Kernel) Read(dst, src []float32, first int) {
	clear(dst)
	if k.phases == nil {
		if -first < len(dst) && first < len(src) {
			copy(dst[max(-first, 0):], src[max(first, 0):])
		}
		return
	}
	for i := range dst {
		at := float64(first+i) * k.step
		whole := math.Floor(at)
		start := int(whole) - k.reach + 1
		low, high := max(start, 0), min(start+2*k.reach, len(src))
		if low >= high {
			continue
		}
		place := (at - whole) * float64(len(k.phases)-1)
		phase := min(int(place), len(k.phases)-2)
		a := vec.Dot(src[low:high], k.phases[phase][low-start:])
		b := vec.Dot(src[low:high], k.phases[phase+1][low-start:])
		dst[i] = a + float32(place-float64(phase))*(b-a)
	}
}
