package calibrate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/internal/measure"
	samples "github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Signal is a sound that the loudspeakers of a setup play in turn.
type Signal struct {
	setup Setup
	order []int // the index in setup.Speakers for each turn
	// turn makes what each plays.
	turn func(rate int) []float32
}

// Sweeps is the signal that Correct judges. Its level is the peak in dB against full scale.
func (s Setup) Sweeps(level float64) Signal {
	return Signal{s, measure.SpeakerSlots(len(s.Speakers)), func(rate int) []float32 { return measure.SpeakerSlot(rate, level) }}
}

// Bursts plays noise once on each loudspeaker, for a person to hear which is which.
func (s Setup) Bursts(level float64) Signal {
	order := measure.SpeakerSlots(len(s.Speakers))[:len(s.Speakers)]
	return Signal{s, order, func(rate int) []float32 { return noiseBurst(rate, level) }}
}

// noiseBurst is a second of noise and half a second of silence. The noise falls above a corner, so that a subwoofer plays it too.
func noiseBurst(rate int, level float64) []float32 {
	const (
		corner   = 400  // Hz
		fadeTime = 0.02 // s
	)
	random := rand.New(rand.NewPCG(1, 1))
	pole := math.Exp(-2 * math.Pi * corner / float64(rate))
	noise := make([]float64, rate)
	for n := 1; n < len(noise); n++ {
		noise[n] = pole*noise[n-1] + random.NormFloat64()
	}
	gain := math.Pow(10, level/20) / floats.Norm(noise, math.Inf(1))
	burst := make([]float32, rate+rate/2)
	for n, x := range noise {
		fade := min(float64(min(n, len(noise)-n))/(fadeTime*float64(rate)), 1)
		burst[n] = float32(gain * fade * x)
	}
	return burst
}

// Format has 16 bits, which keeps the file for a large array within bounds.
func (s Signal) Format(rate int) pcm.Format {
	return pcm.Format{Sample: pcm.S16, Rate: rate, Layout: s.setup.Layout}
}

// Write gives the whole signal in pieces, and announces each loudspeaker before its turn.
func (s Signal) Write(ctx context.Context, rate int, announce func(Speaker), write func([]byte) error) error {
	format := s.Format(rate)
	data := make([]byte, stage.MaxPush*format.FrameBytes())
	writeChannel := func(channel int, sound []float32) error {
		clear(data)
		for piece := range slices.Chunk(sound, stage.MaxPush) {
			for frame, x := range piece {
				samples.S16.Put(data[frame*format.FrameBytes()+channel*pcm.S16.Bytes():], float64(x))
			}
			if err := cmp.Or(ctx.Err(), write(data[:len(piece)*format.FrameBytes()])); err != nil {
				return err
			}
		}
		return nil
	}
	turn := s.turn(rate)
	for _, index := range s.order {
		speaker := s.setup.Speakers[index]
		announce(speaker)
		if err := writeChannel(speaker.Channel, turn); err != nil {
			return err
		}
	}
	return writeChannel(0, make([]float32, format.Frames(measure.SpeakerPause)))
}

// LongestRecording leaves a person two minutes to start and to stop the recorder.
func (s Setup) LongestRecording() time.Duration {
	return measure.SpeakerSignalLength(len(s.Speakers)) + 2*time.Minute
}
