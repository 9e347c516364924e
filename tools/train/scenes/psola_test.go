package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const formant = 900 // Hz

// vowel is a second of pulses, each of which rings at the formant. It swells and fades four times.
func vowel(hz float64) []float32 {
	x := make([]float32, rate)
	for i := range x {
		t := float64(i) / rate
		since, swell := math.Mod(t, 1/hz), 0.6-0.4*math.Cos(2*math.Pi*4*t)
		x[i] = float32(10000 * swell * math.Exp(-500*since) * math.Sin(2*math.Pi*formant*since))
	}
	return x
}

// partial is the amplitude at a frequency in the middle half of x.
func partial(x []float32, hz float64) float64 {
	return cmplx.Abs(signal.Audio{x[len(x)/4 : 3*len(x)/4]}.Phasor(0, hz*signal.Rate/rate))
}

func TestPeriodsHaveTheVoicesPitchAndSyllables(t *testing.T) {
	for _, hz := range []float64{80, 125, 220, 400} {
		periods := periodsOf(vowel(hz))
		expect.Near(t, "pitch, Hz", math.Exp2(medianPitch(periods)), hz, 0.01*hz)
		expect.Equal(t, fmt.Sprint("whole syllables at ", hz, " Hz"), len(syllablesOf(periods)), 3)
	}
	expect.Equal(t, "the pitch of noise", medianPitch(periodsOf(signal.Noise(1, rate, 1).Times(1e5)[0])), 0)
}

func TestShiftPitchMovesThePitchAndKeepsTheFormant(t *testing.T) {
	y := make([]float32, rate)
	shiftPitch(y, vowel(120), 1.5, 0)
	expect.AtMost(t, "an old harmonic against a new one", partial(y, 840)/partial(y, 900), 0.1)
	for _, hz := range []float64{540, 720, 1080, 1260, 1440} {
		expect.AtMost(t, fmt.Sprint(hz, " Hz against the formant"), partial(y, hz)/partial(y, formant), 0.7)
	}
}

func TestASyllableIsStretchedToItsNote(t *testing.T) {
	syllable := syllablesOf(periodsOf(vowel(120)))[1]
	for _, length := range []float64{rate / 10, rate} {
		var sum float64
		for _, d := range stretched(asSpoken(syllable, medianPitch(syllable), 0), length, 0.5) {
			sum += d.duration
		}
		expect.Near(t, "samples", sum, length, 1e-3)
	}
}

func TestASingerFindsTheMusicsNoteInTheirOwnOctave(t *testing.T) {
	music := signal.Tone(452*signal.Rate/rate, 1000, rate).Plus(1000, signal.Noise(1, rate, 1))[0]
	expect.Near(t, "pitch, Hz", math.Exp2(newPitchPicker().inTune(music, 0, math.Log2(200))), 226, 1)
}
