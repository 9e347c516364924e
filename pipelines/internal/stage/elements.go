package stage

import (
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Elements is a Stage that runs a row of GStreamer elements.
type Elements struct {
	*graph.Chain
	format pcm.Format
	frames int64 // pushed so far
}

var _ Stage = (*Elements)(nil)

// NewElements starts some parts. They end in the output, or if that is nil, in a sink of their own.
func NewElements(output Output, warn func(error), parts ...graph.Part) (*Elements, error) {
	chain, err := graph.NewChain(packetsTo(output), parts...)
	if err != nil {
		return nil, err
	}
	chain.OnWarning = warn
	return &Elements{Chain: chain}, nil
}

// packetsTo reads the caps only when they change, as that is slow.
func packetsTo(output Output) func(graph.Packet) error {
	if output == nil {
		return nil
	}
	var caps *graph.Caps
	var format pcm.Format
	return func(packet graph.Packet) error {
		if packet.Caps != caps {
			caps, format = packet.Caps, packet.Caps.Format()
		}
		return output(format, packet.Data)
	}
}

// SetFormat implements Stage. Afterwards the elements have chosen their output.
func (e *Elements) SetFormat(format pcm.Format) error {
	if format != e.format {
		e.format = format
		e.SetCaps(format.Caps())
	}
	return e.Poll()
}

// Push implements Stage.
func (e *Elements) Push(data []byte) error {
	start := e.format.Duration(e.frames)
	e.frames += int64(len(data) / e.format.FrameBytes())
	return e.Chain.Push(data, start, e.format.Duration(e.frames)-start)
}
