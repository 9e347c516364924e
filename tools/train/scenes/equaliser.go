package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// randomEQ returns a smooth curve of gains. It strays by about spread dB from a tilt in dB an octave.
func randomEQ(spread, tilt float64) []float32 {
	var octaves [11]float64
	spread, tilt = spread*between(0.2, 1.4), tilt+0.8*random.NormFloat64()
	for i := range octaves {
		octaves[i] = spread*random.NormFloat64() + tilt*float64(i)
	}
	gains := make([]float32, hop+1)
	for k := range gains {
		whole, part := math.Modf(math.Log2(float64(k + 1)))
		gains[k] = vec.Decibels((1-part)*octaves[int(whole)] + part*octaves[int(whole)+1])
	}
	return gains
}

// voiceEQ is that of a microphone, or of a telephone.
func voiceEQ(deep bool) []float32 {
	gains, low, high := randomEQ(3.5, 0), logBetween(30, 160), 20000.0
	if chance(0.05) {
		low, high = 300, 3400
	} else if chance(0.3) {
		high = between(5000, 9000)
	}
	var proximity float64 // the gain of the bass, less one
	if deep {
		low, proximity = logBetween(25, 70), between(0, 4)
	}
	for k := range gains {
		hz := (float64(k) + 0.1) * rate / (2 * hop)
		gains[k] /= float32(math.Sqrt((1 + math.Pow(low/hz, 6)) * (1 + math.Pow(hz/high, 40))))
		above := hz / 130
		gains[k] *= float32(1 + proximity/(1+above*above*above))
	}
	return gains
}

// singerEQ is a voice's, and brighter, as singing is.
func singerEQ() []float32 {
	gains := voiceEQ(false)
	vec.Multiply(gains, gains, randomEQ(1, between(0, 2)))
	return gains
}
