package speech

import (
	"flag"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var history = flag.Duration("history", 10*time.Second, "how much sound comes before the sentence in TestThePastFades")

const hop = 1024

// play returns the power of speech, and that of the rest, in each hop.
func play(t *testing.T, e *Estimator, x signal.Audio) signal.Audio {
	expect.NoError(t, Load())
	transform, previous, found := stft.New(2*hop), vec.Planes(2, hop), signal.Silence(2, 0)
	spectra := [2]vec.Spectrum(vec.NewSpectra(2, transform.Bins()))
	for at := 0; at+hop <= x.Frames(); at += hop {
		next := x.Cut(at, at+hop)
		transform.Analyze(spectra[0], previous[0], next[0])
		transform.Analyze(spectra[1], previous[1], next[1])
		e.Update(spectra, next[0], next[1])
		found[0], found[1] = append(found[0], e.Speech), append(found[1], e.Rest)
	}
	return found
}

func TestThePowersAreMeanSquares(t *testing.T) {
	found := play(t, NewEstimator(signal.Rate, hop), signal.Tone(1000, 0.2, 20*hop).Pan(0.3))
	expect.Near(t, "a sine's power", float64(found[0][19]+found[1][19]), 0.02, 1e-4)
}

func TestThePastFades(t *testing.T) {
	const frames = 140 * hop
	music := signal.Music(frames, 1)
	scene := signal.Speech(frames).Pan(0).Plus(0.5, music)
	settled := func(e *Estimator) signal.Audio {
		for range 4 {
			play(t, e, scene)
		}
		return play(t, e, scene)
	}
	e := NewEstimator(signal.Rate, hop)
	past := []signal.Audio{signal.Noise(2, frames, 1).Times(vec.Ceiling), signal.Silence(2, frames), music, scene.Times(1e-6), scene}
	for i := range int(history.Seconds() * signal.Rate / frames) {
		play(t, e, past[i*len(past)/int(history.Seconds()*signal.Rate/frames)])
	}
	expect.AtLeast(t, "SDR against a new estimator, dB", settled(e).SDR(settled(NewEstimator(signal.Rate, hop))), 25)
}
