package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const tableSize = 1024

// synthesizers makes a layer of a few synthetic instruments. Dry notes that come at the pace of
// syllables are what is most like speech, and recorded music has few of them alone.
func (m *mixer) synthesizers() {
	vec.Clear(m.mid, m.side)
	beat := logBetween(0.1, 0.45) * rate
	for range 1 + random.IntN(4) {
		instrument(m.scratch, beat)
		m.place(0, m.scratch, anyAngle()*float64(random.IntN(2)), vec.Decibels(between(-8, 0)))
	}
	if chance(0.5) {
		m.reverb.reverberate(m.mid, m.side, between(-18, -2), true)
	}
}

// instrument plays a tune, with a random timbre and envelope. The beat is in samples.
func instrument(dst []float32, beat float64) {
	key, slope := logBetween(60, 700), between(0.5, 2)
	harmonics := min(int(rate/2/(1.6*key)), 48)
	bright, dull := waveTable(harmonics, slope), waveTable(harmonics, slope+between(0, 1.5))
	attack, release := logBetween(0.002, 0.08)*rate, logBetween(0.004, 0.08)*rate
	decay, breath := math.Exp(-logBetween(0.3, 25)/rate), float32(logBetween(0.002, 0.06))
	vibrato, depth := between(4, 7), max(between(-0.015, 0.015), 0)
	rubato := between(0, 0.4) * float64(random.IntN(2))
	clear(dst)
	for at := 0; at < len(dst); {
		length := int(beat * float64(1+random.IntN(3)) * (1 + between(-rubato, rubato)))
		note := dst[at:min(at+length, len(dst))]
		at += length
		if chance(0.1) { // a rest
			continue
		}
		pitch := key * math.Exp2((float64(random.IntN(15)-7)+between(-0.1, 0.1))/12)
		level, ringing, phase, step := 3000*between(0.5, 1), 1.0, 0.0, 0.0
		for i := range note {
			if i%32 == 0 {
				step = pitch * tableSize / rate * (1 + depth*math.Sin(2*math.Pi*vibrato*float64(i)/rate))
			}
			n := int(phase) & (tableSize - 1)
			wave := dull[n] + float32(ringing)*(bright[n]-dull[n]) + breath*(4*random.Float32()-2)
			envelope := vec.Min(vec.Min(float32(float64(i)/attack), float32(float64(len(note)-i)/release)), 1)
			note[i] = wave * envelope * float32(level*ringing)
			phase += step
			ringing = max(ringing*decay, 1e-4)
		}
	}
}

// waveTable is one period of a wave whose harmonics fall by a power of their number, evenly or not.
func waveTable(harmonics int, slope float64) []float32 {
	wave, uneven := make([]float32, tableSize), max(between(-4, 8), 0)
	for h := 1; h <= harmonics; h++ {
		phasor := vec.Bin{Re: float32(math.Pow(float64(h), -slope)) * vec.Decibels(uneven*random.NormFloat64())}
		turn := vec.Unit(2 * math.Pi * float64(h) / tableSize)
		for i := range wave {
			wave[i] += phasor.Im
			phasor = phasor.Times(turn)
		}
	}
	return wave
}
