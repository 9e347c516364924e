package testsignal

import (
	"math"
	"math/rand/v2"
)

// Voice returns a mono melody of plucked notes around a pitch, each with a
// breath of noise, at an RMS of 0.05.
func Voice(hz float64, frames int, seed uint64) Audio {
	random, a := rand.New(rand.NewPCG(seed, 2)), Silence(1, frames)
	pentatonic := []float64{0, 3, 5, 7, 10, 12}
	for start := random.IntN(Rate / 10); start < frames; {
		length := Rate/6 + random.IntN(Rate/4)
		note := a[0][start:min(start+length, frames)]
		pitch := hz * math.Exp2((pentatonic[random.IntN(len(pentatonic))]+0.2*random.Float64())/12)
		for harmonic := 1.0; harmonic <= 24 && harmonic*pitch < 12000; harmonic++ {
			sin, cos := math.Sincos(2 * math.Pi * harmonic * pitch / Rate)
			phasor, step := complex(1/harmonic, 0), complex(cos, sin)
			for i := range note {
				note[i] += float32(imag(phasor))
				phasor *= step
			}
		}
		for i := range note {
			envelope := math.Exp(-5*float64(i)/float64(length)) * min(float64(i)/100, 1, float64(length-i)/400)
			note[i] = float32(envelope * (float64(note[i]) + 0.05*random.NormFloat64()))
		}
		start += length
	}
	return a.Times(0.05 / math.Sqrt(a.Power()))
}

// Reverb returns the stereo tail, without the direct sound, of the first channel
// in a room that rings for about a second. It is as loud as its source.
func (a Audio) Reverb() Audio {
	wet := Silence(2, a.Frames())
	for c, lags := range [][]int{{1423, 1667, 1931, 2143, 2381, 2617}, {1489, 1721, 1873, 2213, 2441, 2551}} {
		for _, lag := range lags {
			comb, gain := make([]float32, a.Frames()), float32(math.Pow(1e-3, float64(lag)/Rate/1.2))
			for i := lag; i < len(comb); i++ {
				comb[i] = gain * (a[0][i-lag] + comb[i-lag])
				wet[c][i] += comb[i]
			}
		}
	}
	return wet.Times(math.Sqrt(a[:1].Power() / wet.Power()))
}

// Music returns three voices at the left, in the centre and at the right, with reverberation.
func Music(frames int, seed uint64) Audio {
	mix, sum := Silence(2, frames), Silence(1, frames)
	for i, position := range []float64{-0.7, 0, 0.5} {
		voice := Voice([]float64{110, 220, 440}[i], frames, 3*seed+uint64(i))
		mix, sum = mix.Plus(1, voice.Pan(position)), sum.Plus(1, voice)
	}
	return mix.Plus(0.3, sum.Reverb())
}
