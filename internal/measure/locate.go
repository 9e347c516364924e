package measure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

var errNotFound = fmt.Errorf("the test signal is not in it, or not all four of its sweeps in step: "+
	"no samples may be lost, and the clocks may differ by %.0f ppm", 1e6*maxDrift)

// locate returns the time at which the first sweep starts, to within a few ms. It
// correlates with the sweep at a low rate, and looks for four peaks in step.
func locate(recording [][]float32, rate int) (seconds float64, err error) {
	stride := max(rate/8000, 1)
	frames := len(recording[0]) / stride
	t := newTransform(frames+1, float64(rate)/float64(stride))
	take, block := t.frames(takeTime), t.frames(0.004)
	starts := frames - (takes-1)*take - t.frames(sweepTime)
	if starts <= 0 {
		return 0, errors.New("it is too short to hold the test signal")
	}
	reference := make([]float64, t.frames(sweepTime))
	for n := range reference {
		reference[n] = sweep(float64(n)/t.rate, 0.4*t.rate)
	}
	wanted, powers := t.forward(reference), make([]float64, frames/block+3)
	for _, channel := range recording {
		slow := make([]float64, frames)
		for n, x := range channel[:frames*stride] {
			slow[n/stride] += float64(x)
		}
		spectrum := t.forward(slow)
		for k := range spectrum {
			spectrum[k] *= cmplx.Conj(wanted[k]) * complex(float64(k), 0) // which makes the sweep white
		}
		for n, x := range t.inverse(spectrum)[:frames] {
			powers[n/block] += x * x
		}
	}
	var best float64
	for start := 0; start < starts; start += block {
		weakest := math.Inf(1)
		for i := range takes {
			b := (start + i*take) / block
			weakest = min(weakest, (powers[b]+powers[b+1])/(amplitude(i)*amplitude(i)))
		}
		if weakest > best {
			best, seconds = weakest, float64(start+block)/t.rate
		}
	}
	// The quiet sweeps must stand out from most of the recording, and be no mere skirt of the loud ones.
	slices.Sort(powers)
	if peak := best * quiet * quiet; !(peak > 20*powers[len(powers)/2] && peak > 1e-4*powers[len(powers)-1]) {
		return 0, errNotFound
	}
	return seconds, nil
}
