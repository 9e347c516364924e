package delivery

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/leveller"
	samples "github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Level carries out a Plan. It gives as many frames as it gets, without latency before them.
type Level struct {
	gain     float32
	leveller *leveller.Leveller
	format   pcm.Format // of the output
	write    func([]byte) error
	skip     int // frames of the leveller's start-up that are still to be dropped

	codec   samples.Codec
	in, out [][]float32
	encoded []byte
}

// NewLevel takes a plan that has a Leveller, and the format that write takes.
func NewLevel(plan Plan, format pcm.Format, write func([]byte) error) (*Level, error) {
	l, err := leveller.New(*plan.Leveller, format.Rate, format.Layout)
	if err != nil {
		return nil, err
	}
	return &Level{
		gain: float32(math.Pow(10, plan.Gain/20)), leveller: l, format: format, write: write, skip: l.Latency(),
		codec: samples.NewCodec(planar.ChunkFrames, format.Channels), encoded: make([]byte, planar.ChunkFrames*format.FrameBytes()),
		in: planar.New(format.Channels, planar.ChunkFrames), out: planar.New(format.Channels, planar.ChunkFrames),
	}, nil
}

// Input is the format that Write takes. It is floating point, as the sound may be above full scale until it is levelled.
func (l *Level) Input() pcm.Format {
	return pcm.Format{Sample: pcm.F32, Rate: l.format.Rate, Layout: l.format.Layout}
}

// Write takes whole frames.
func (l *Level) Write(data []byte) error {
	for piece := range slices.Chunk(data, planar.ChunkFrames*l.Input().FrameBytes()) {
		if err := l.writePiece(l.Input().Buffer(piece)); err != nil {
			return err
		}
	}
	return nil
}

func (l *Level) writePiece(piece samples.Buffer) error {
	planar.Window(l.in, l.in, 0, piece.Frames)
	planar.Window(l.out, l.out, 0, piece.Frames)
	l.codec.Decode(l.in, piece)
	for _, plane := range l.in {
		for i := range plane {
			plane[i] *= l.gain
		}
	}
	l.leveller.Process(l.out, l.in)
	encoded := l.encoded[:piece.Frames*l.format.FrameBytes()]
	l.codec.Encode(l.format.Buffer(encoded), l.out)
	dropped := min(l.skip, piece.Frames)
	l.skip -= dropped
	return l.write(encoded[dropped*l.format.FrameBytes():])
}

// Finish writes the frames that are still held.
func (l *Level) Finish() error {
	return l.Write(make([]byte, l.leveller.Latency()*l.Input().FrameBytes()))
}

// GainReduction is the most that the limiter has taken off, in dB.
func (l *Level) GainReduction() float64 { return l.leveller.GainReduction() }
