package main

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestAWhisperHasTheFormantAndNoPitch(t *testing.T) {
	around := func(x []float32, hz float64) (power float64) {
		for off := -200.0; off <= 200; off += 5 {
			amplitude := partial(x, hz+off)
			power += amplitude * amplitude
		}
		return power
	}
	for range 12 {
		w, x := newWhisperer(), vowel(120)
		w.voicing = 0
		w.whisper(x, signal.Noise(1, rate, 1)[0])
		expect.AtMost(t, "correlation at the voice's period", float64(correlation(x[:rate/2], x[rate/120:])), 0.15)
		expect.AtLeast(t, "power at the formant, against that at 6 kHz", around(x, formant*w.formantShift)/around(x, 6000), 2)
	}
}
