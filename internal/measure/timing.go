package measure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// maxDrift is how far the recorder's clock may be off the player's, as a share. Crystals are within a third of that.
	maxDrift = 300e-6
	// maxLag is how far apart two responses may be and still count as simultaneous, in periods of the highest frequency compared.
	// A single lost frame shifts a response by 0.22 at least.
	maxLag = 0.1
	// lagReach is the longest lag that is looked for, in seconds.
	lagReach = 0.01
	// The bands up to these frequencies, in Hz, are also compared on their own, as the treble outweighs them.
	bassBand, middleBand = 200, 1500
)

// lag is the number of frames by which some responses are later than others, below a bin.
func (a *analysis) lag(later, earlier [][]complex128, top int) float64 {
	cross := make([]complex128, len(earlier[0]))
	for path, h := range earlier {
		for k := range top {
			cross[k] += later[path][k] * cmplx.Conj(h[k])
		}
	}
	frames, _ := a.peak(cross, a.frames(lagReach))
	return frames
}

func (a *analysis) isSignificant(lag float64, top int) bool {
	return math.Abs(lag)*float64(top)/float64(a.Len()) > maxLag
}

// clock is the recorder's against the player's, from how much later the repeat comes than it should.
func (a *analysis) clock() float64 {
	return 1 + a.lag(a.quiet, a.loud, a.top)/(2*takeTime*a.rate)
}

// checkTiming says what is wrong with the timing of takes that have been corrected for a clock, if anything is.
func (a *analysis) checkTiming(clock float64) error {
	for input := range 2 {
		loud, quiet := a.loud[2*input:][:2], a.quiet[2*input:][:2]
		differs := func(top int) bool { return a.isSignificant(a.lag(quiet, loud, top), top) }
		if slices.ContainsFunc([]int{a.top, a.bin(middleBand), a.bin(bassBand)}, differs) {
			return errors.New("its sweeps are out of step, so samples were lost or added, and the response may be wrong: record it again")
		}
	}
	// A slip between the loud takes and the quiet ones passes for drift. Correcting that moves the right channel against the left.
	skew := a.lag(a.loud[3:], a.loud[:1], a.top)
	correction := (clock - 1) * takeTime * a.rate
	couldBeSlip := a.isSignificant(correction, a.top) && math.Abs(skew) < math.Abs(correction)+maxDrift*takeTime*a.rate
	if couldBeSlip && a.isSignificant(skew, a.top) {
		return fmt.Errorf("its channels are %.1f frames apart: unless the device delays one, "+
			"samples were lost or added, and the response is wrong: record it again", math.Abs(skew))
	}
	if math.Abs(clock-1) > maxDrift {
		return fmt.Errorf("its clock is %.0f ppm off the player's, and the limit is %.0f: the response may be wrong",
			1e6*math.Abs(clock-1), 1e6*maxDrift)
	}
	return nil
}
