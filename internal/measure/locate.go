package measure

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

var errNotFound = fmt.Errorf("the test signal is not in it, or not all four of its sweeps in step: "+
	"no samples may be lost, and the clocks may differ by %.0f ppm", 1e6*maxDrift)

// locate returns the time at which the first sweep starts, to within a few ms. It looks for four peaks in step.
func locate(recording [][]float32, rate int) (seconds float64, err error) {
	if float64(len(recording[0])) <= ((takes-1)*takeTime+sweepTime)*float64(rate) {
		return 0, errors.New("it is too short to hold the test signal")
	}
	match := deviceSweep.match(recording, rate)
	powers, block := match.powers, match.block
	take := match.frames(takeTime)
	starts := match.length - (takes-1)*take - match.frames(sweepTime)
	var best float64
	for start := 0; start < starts; start += block {
		weakest := math.Inf(1)
		for i := range takes {
			b := (start + i*take) / block
			weakest = min(weakest, (powers[b]+powers[b+1])/(amplitude(i)*amplitude(i)))
		}
		if weakest > best {
			best, seconds = weakest, float64(start+block)/match.rate
		}
	}
	// The quiet sweeps must stand out from most of the recording, and be no mere skirt of the loud ones.
	slices.Sort(powers)
	if peak := best * quiet * quiet; !(peak > 20*powers[len(powers)/2] && peak > 1e-4*powers[len(powers)-1]) {
		return 0, errNotFound
	}
	return seconds, nil
}
