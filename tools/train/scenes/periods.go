package main

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Lengths in samples. Voices are from 60 to 500 Hz.
const (
	shortestPeriod, longestPeriod = rate / 500, rate / 60
	unvoicedStep                  = rate / 200
	pitchStep                     = rate / 100
	// margin is what the analysis leaves out at both ends of a recording.
	margin = 4 * longestPeriod
)

// period is one cycle of a voice, around the closing of the glottis, or a short stretch without a pitch.
type period struct {
	at, length int
	voiced     bool
	level      float32 // RMS
}

// periodsOf cuts speech into periods.
func periodsOf(x []float32) (all []period) {
	track := pitchTrack(x)
	for at := margin; at < len(x)-margin; {
		p := period{at: at, length: unvoicedStep}
		if guess := track[at/pitchStep]; guess > 0 {
			if len(all) == 0 || !all[len(all)-1].voiced {
				p.at += peakIndex(x[at : at+guess])
			}
			p.length, p.voiced = bestLag(x, p.at, guess), true
		}
		around := x[p.at-p.length : p.at+p.length]
		p.level = vec.Sqrt(vec.Dot(around, around) / float32(len(around)))
		all = append(all, p)
		at = p.at + p.length
	}
	return all
}

// peakIndex is the place of the largest magnitude.
func peakIndex(x []float32) (at int) {
	for i, v := range x {
		if vec.Abs(v) > vec.Abs(x[at]) {
			at = i
		}
	}
	return at
}

// correlation is normalised, and of a with the start of b.
func correlation(a, b []float32) float32 {
	b = b[:len(a)]
	return vec.Dot(a, b) / vec.Sqrt(vec.Dot(a, a)*vec.Dot(b, b)+1)
}

// bestLag is the lag, near the guess, at which the wave around a place comes again.
func bestLag(x []float32, at, guess int) (lag int) {
	wave, best := x[at-guess/2:][:guess], float32(math.Inf(-1))
	for try := guess - guess/10; try <= guess+guess/10; try++ {
		if score := vec.Dot(wave, x[at-guess/2+try:][:guess]); score > best {
			lag, best = try, score
		}
	}
	return lag
}

// pitchTrack has the length of the period for each pitchStep, or 0. It looks for the highest autocorrelation at a quarter of the rate.
func pitchTrack(x []float32) []int {
	const factor, window, minCorrelation = 4, 160, 0.55
	low := make([]float32, len(x)/factor-2)
	for i := range low {
		v := x[factor*i:][:7]
		low[i] = v[0] + v[6] + 2*(v[1]+v[5]) + 3*(v[2]+v[4]) + 4*v[3]
	}
	quiet := 0.01 * vec.Dot(low, low) / float32(len(low)) * window
	found := make([]int, len(x)/pitchStep)
	for i := margin / pitchStep; i < len(found)-margin/pitchStep; i++ {
		here, best := low[i*pitchStep/factor-window/2:], float32(minCorrelation)
		if vec.Dot(here[:window], here[:window]) < quiet {
			continue
		}
		for lag := shortestPeriod / factor; lag <= longestPeriod/factor; lag++ {
			// Multiples of the period fit as well, so longer lags count a little less.
			if score := correlation(here[:window], here[lag:]) * (1 - 0.25*float32(lag*factor)/longestPeriod); score > best {
				found[i], best = lag*factor, score
			}
		}
	}
	track := make([]int, len(found))
	for i := 2; i < len(found)-2; i++ {
		near := [5]int(found[i-2:])
		slices.Sort(near[:])
		track[i] = near[2]
	}
	return track
}

// medianPitch is the median in octaves above 1 Hz, or 0 if nothing is voiced.
func medianPitch(periods []period) float64 {
	var lengths []int
	for _, p := range periods {
		if p.voiced {
			lengths = append(lengths, p.length)
		}
	}
	if len(lengths) == 0 {
		return 0
	}
	slices.Sort(lengths)
	return math.Log2(rate / float64(lengths[len(lengths)/2]))
}

// syllablesOf cuts before each voiced stretch, and within one where the level dips.
func syllablesOf(periods []period) (all [][]period) {
	const shortest, dip = rate / 10, 0.6
	var peak float32
	first, lowest := 0, 0
	for i, p := range periods {
		if p.voiced && p.level > peak {
			peak, lowest = p.level, i
		} else if !p.voiced || p.level < periods[lowest].level {
			lowest = i
		}
		bottom := periods[lowest]
		dips := !bottom.voiced || bottom.level < dip*min(peak, p.level)
		if p.voiced && peak > 0 && bottom.at-periods[first].at > shortest && dips {
			all = append(all, periods[first:lowest])
			first, lowest, peak = lowest, i, p.level
		}
	}
	return all
}
