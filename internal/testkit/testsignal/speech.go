package testsignal

import (
	_ "embed"
	"math"
	"sync"
)

// sentence is three seconds of speech in 16 bits at 16 kHz, from a speaker whom the network was not trained on.
// It is the start of Codec 2's speech_orig_16k.wav: David Rowe and contributors, LGPL-2.1.
//
//go:embed testdata/sentence.s16
var sentence []byte

// song is three seconds of stereo in the same format, from a song that the network was not trained on.
// It is from 0:12 of Obsidian Shell's Starfall, CC-BY-SA-3.0.
//
//go:embed testdata/song.s16
var song []byte

func recorded(raw []byte, channels int) Audio {
	a := Silence(channels, len(raw)/2/channels)
	for i := range len(raw) / 2 {
		a[i%channels][i/channels] = float32(int16(raw[2*i]) | int16(raw[2*i+1])<<8)
	}
	a = a.Resampled(16000, Rate)
	return a.Times(0.05 / math.Sqrt(a.Power()))
}

var sentenceAtRate = sync.OnceValue(func() Audio { return recorded(sentence, 1) })

// Song returns three seconds of a song, in stereo at an RMS of 0.05.
func Song() Audio { return recorded(song, 2) }

// Speech returns a spoken sentence, over and over, in mono at an RMS of 0.05.
func Speech(frames int) Audio {
	a := Silence(1, frames)
	for done := 0; done < frames; {
		done += copy(a[0][done:], sentenceAtRate()[0])
	}
	return a
}

// Resampled converts between rates with a short windowed sinc.
func (a Audio) Resampled(from, to int) Audio {
	const lobes, steps = 6, 256
	var kernel [lobes*steps + 1]float32
	for i := range kernel {
		t := math.Pi*float64(i)/steps + 1e-9
		kernel[i] = float32(math.Sin(t) / t * (1 + math.Cos(t/lobes)) / 2)
	}
	step := float64(from) / float64(to)
	width, out := max(step, 1), Silence(len(a), int(float64(a.Frames())/step))
	for c, x := range a {
		for i := range out[c] {
			at := float64(i) * step
			for n := max(int(at-lobes*width)+1, 0); n < min(int(at+lobes*width), len(x)); n++ {
				out[c][i] += x[n] * kernel[int(math.Abs(float64(n)-at)/width*steps+0.5)]
			}
		}
	}
	return out.Times(1 / width)
}
