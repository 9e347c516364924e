package stage

import (
	"context"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/findings"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// cancelDelay is how far the analysis runs ahead. It is longer than most findings take, and a film's muxer can hold the pictures for it.
const cancelDelay = 8 * time.Second

// Cancel is a Stage that undoes widening in stereo. Other layouts, and all that is not widened, keep their samples.
type Cancel struct {
	// OnDevice, if set, is told the name of each measured device that is undone, once.
	OnDevice func(name string)
	named    []string

	config widening.CancelConfig
	output Output
	warn   func(error)

	format    pcm.Format
	lookAhead *findings.LookAhead // nil unless the sound is stereo
	// Frames of this stretch of stereo: those that have been pushed, and those of them that are held.
	pushed, heldFrames int64
	held               []heldChunk
	dry, wet           [][]float32
}

type heldChunk struct {
	format pcm.Format
	data   []byte
}

var _ Stage = (*Cancel)(nil)

// NewCancel returns a stage for the settings of widencancel.
func NewCancel(config widening.CancelConfig, output Output, warn func(error)) *Cancel {
	return &Cancel{config: config, output: output, warn: warn, wet: make([][]float32, 2)}
}

// SetFormat implements Stage.
func (c *Cancel) SetFormat(format pcm.Format) (err error) {
	c.format = format
	switch {
	case format.Channels != 2:
		err = c.release(0)
		c.lookAhead = nil
	case c.lookAhead == nil:
		c.pushed = 0
		c.lookAhead, err = findings.NewLookAhead(c.config, format.Rate)
		if err == nil && c.lookAhead.Warning() != nil {
			c.warn(c.lookAhead.Warning())
		}
	}
	return err
}

// Preview analyses the start of a stereo sound before it is pushed, which may be more than the stage would hold.
func (c *Cancel) Preview(planes [][]float32) { c.lookAhead.AnalyseStart(planes) }

// Push implements Stage.
func (c *Cancel) Push(data []byte) error {
	if c.lookAhead == nil {
		return c.output(c.format, data)
	}
	frames := int64(len(data) / c.format.FrameBytes())
	previewed := min(c.lookAhead.Frames()-c.pushed, frames)
	c.dry = c.format.Deinterleave(c.dry, data[int(previewed)*c.format.FrameBytes():])
	c.lookAhead.Analyse(c.dry)
	c.held = append(c.held, heldChunk{c.format, slices.Clone(data)})
	c.pushed += frames
	c.heldFrames += frames
	return c.release(c.format.Frames(cancelDelay) - (c.lookAhead.Frames() - c.pushed))
}

// release processes the oldest chunks, until at most some frames are held.
func (c *Cancel) release(most int64) error {
	for len(c.held) > 0 && c.heldFrames > most {
		chunk := c.held[0]
		c.held[0] = heldChunk{} // which frees its data
		c.held = c.held[1:]
		c.heldFrames -= int64(len(chunk.data) / chunk.format.FrameBytes())
		if err := c.process(chunk); err != nil {
			return err
		}
	}
	return nil
}

func (c *Cancel) process(chunk heldChunk) error {
	c.dry = chunk.format.Deinterleave(c.dry, chunk.data)
	planar.Resize(c.wet, len(c.dry[0]))
	c.lookAhead.Process(c.wet, c.dry)
	c.nameDevices(c.lookAhead.Current())
	if c.lookAhead.Transparent() { // float32 cannot hold every sample of 32 bits
		return c.output(chunk.format, chunk.data)
	}
	chunk.format.Sample = pcm.F32
	return c.output(chunk.format, pcm.Interleave(c.wet))
}

func (c *Cancel) nameDevices(f widening.Finding) {
	for _, name := range [...]string{f.Status().Device, f.InnerStatus().Device} {
		if name != "" && c.OnDevice != nil && !slices.Contains(c.named, name) {
			c.named = append(c.named, name)
			c.OnDevice(name)
		}
	}
}

// Finish implements Stage.
func (c *Cancel) Finish(context.Context) error { return c.release(0) }

// Close implements Stage.
func (c *Cancel) Close() {}
