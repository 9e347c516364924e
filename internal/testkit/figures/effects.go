package main

import (
	"bytes"
	"log"
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"slices"
	"strings"

	"gonum.org/v1/gonum/dsp/fourier"

	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// effect takes stereo. Its output is in step with its input.
type effect = func(signal.Audio) signal.Audio

func run(input []byte, name string, args ...string) []byte {
	command := exec.Command(name, args...)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	output, err := command.Output()
	if err != nil {
		log.Fatal(name, ": ", err)
	}
	return output
}

func elements(description string, outputs int) effect {
	line := "-q fdsrc blocksize=65536 ! rawaudioparse pcm-format=f32le sample-rate=48000 num-channels=2 ! " +
		description + " ! fdsink sync=false"
	return func(x signal.Audio) signal.Audio {
		return signal.FromRaw(run(x.Raw(), "gst-launch-1.0", strings.Fields(line)...), outputs)
	}
}

// ffmpegSurround finds the filter's delay with a click, and takes it out.
func ffmpegSurround() effect {
	const room = second / 2
	late := func(x signal.Audio) signal.Audio {
		args := strings.Fields("-v error -f f32le -ar 48000 -ac 2 -i - -af surround -f f32le -")
		return signal.FromRaw(run(x.Then(signal.Silence(2, room)).Raw(), "ffmpeg", args...), 6)
	}
	click := signal.Silence(1, 2*room)
	click[0][room] = 0.5
	left := late(click.Pan(-1))[0]
	delay := slices.Index(left, slices.Max(left)) - room
	return func(x signal.Audio) signal.Audio { return late(x).Cut(delay, delay+x.Frames()) }
}

// thirds is the power of all channels in thirds of an octave, from and to some bands above 1 kHz, in dB.
func thirds(x signal.Audio, first, last int) []float64 {
	transform, samples, levels := fourier.NewFFT(x.Frames()), make([]float64, x.Frames()), make([]float64, last-first+1)
	for _, plane := range x {
		for n, sample := range plane {
			samples[n] = float64(sample)
		}
		for k, z := range transform.Coefficients(nil, samples)[1:] {
			if band := int(math.Round(3 * math.Log2(transform.Freq(k+1)*signal.Rate/1000))); band >= first && band <= last {
				levels[band-first] += real(z * cmplx.Conj(z))
			}
		}
	}
	for band, power := range levels {
		levels[band] = signal.DB(power)
	}
	return levels
}
