package measure

import (
	"math"
	"math/cmplx"
)

// sweep is a sine whose frequency rises exponentially.
type sweep struct {
	lowest, highest float64 // Hz
	seconds, fadeIn float64
}

// at is the sweep at a time in seconds from its start. It fades out before a frequency, so as not to alias.
func (s sweep) at(t, top float64) float64 {
	const fadeOut = 0.04 // of that frequency
	growth := s.seconds / math.Log(s.highest/s.lowest)
	hz := s.lowest * math.Exp(t/growth)
	top = min(top, s.highest)
	if t <= 0 || hz >= top {
		return 0
	}
	fade := math.Sin(math.Pi / 2 * min(t/s.fadeIn, (1-hz/top)/fadeOut, 1))
	return fade * fade * math.Sin(2*math.Pi*growth*(hz-s.lowest))
}

// sweepMatch is a recording's correlation with a sweep, at a low rate. It peaks where a sweep starts.
type sweepMatch struct {
	transform
	length int       // of the recording, in frames at that rate
	block  int       // frames
	powers []float64 // of each block, summed over the channels
}

func (s sweep) match(recording [][]float32, rate int) sweepMatch {
	const (
		lowRate   = 8000  // Hz
		blockTime = 0.004 // s
	)
	stride := max(rate/lowRate, 1)
	m := sweepMatch{length: len(recording[0]) / stride}
	m.transform = newTransform(m.length+1, float64(rate)/float64(stride))
	m.block = m.frames(blockTime)
	m.powers = make([]float64, m.length/m.block+3)
	reference := make([]float64, m.frames(s.seconds))
	for n := range reference {
		reference[n] = s.at(float64(n)/m.rate, 0.4*m.rate)
	}
	wanted := m.forward(reference)
	for _, channel := range recording {
		decimated := make([]float64, m.length)
		for n, x := range channel[:m.length*stride] {
			decimated[n/stride] += float64(x)
		}
		spectrum := m.forward(decimated)
		for k := range spectrum {
			spectrum[k] *= cmplx.Conj(wanted[k]) * complex(float64(k), 0) // which makes the sweep white
		}
		for n, x := range m.inverse(spectrum)[:m.length] {
			m.powers[n/m.block] += x * x
		}
	}
	return m
}

// playedSweep is a sweep as it lies in a recording.
type playedSweep struct {
	sweep
	amplitude float64
	start     float64 // seconds
	clock     float64 // how much faster the recorder's clock runs than the player's, as a factor
}

// divide returns each channel's response to a sweep, as a spectrum whose time zero is the sweep's start. It takes some seconds
// of the recording, which begin a lead before that, and keeps the bins from first up to end.
func (t transform) divide(recording [][]float32, s playedSweep, lead, seconds float64, first, end int) (responses [][]complex128) {
	origin := s.start * t.rate
	offset := int(origin) - t.frames(lead)
	signal := make([]float64, t.frames(seconds))
	for n := range signal {
		signal[n] = s.amplitude * s.at((float64(offset+n)-origin)/t.rate/s.clock, 0.495*t.rate)
	}
	divisor := t.forward(signal)
	for _, channel := range recording {
		clear(signal)
		for n := max(0, -offset); n < min(len(signal), len(channel)-offset); n++ {
			signal[n] = float64(channel[offset+n])
		}
		response := t.forward(signal)
		clear(response[:first])
		clear(response[end:])
		for k := first; k < end; k++ {
			response[k] /= divisor[k]
		}
		responses = append(responses, response)
	}
	return responses
}
