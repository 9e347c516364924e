package stage

import (
	"context"
	"time"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/pipelines/internal/findings"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Detect is a Stage without an output, which lists the kinds of widening in stereo.
type Detect struct {
	// Spans are those of the stereo so far, in order.
	Spans []Span

	config   widening.CancelConfig
	warn     func(error)
	format   pcm.Format
	detector *findings.Detector // nil unless the sound is stereo
	planes   [][]float32
	// Frames since the start: all, and those before this stretch of stereo. Its first span follows earlierSpans.
	frames, origin int64
	earlierSpans   int
}

// Span is a segment with its times.
type Span struct {
	Start, End time.Duration
	Segment    findings.Segment
}

var _ Stage = (*Detect)(nil)

// NewDetect returns a stage for the settings of widencancel.
func NewDetect(config widening.CancelConfig, warn func(error)) *Detect {
	return &Detect{config: config, warn: warn}
}

// SetFormat implements Stage.
func (d *Detect) SetFormat(format pcm.Format) (err error) {
	d.format = format
	if format.Channels != 2 {
		d.detector = nil
		return nil
	}
	if d.detector != nil {
		return nil
	}
	d.detector, err = findings.NewDetector(d.config, format.Rate)
	if err != nil {
		return err
	}
	if warning := d.detector.Warning(); warning != nil {
		d.warn(warning)
	}
	d.detector.OnBlock = d.note
	d.origin, d.earlierSpans = d.frames, len(d.Spans)
	return nil
}

// Push implements Stage.
func (d *Detect) Push(data []byte) error {
	d.frames += int64(len(data) / d.format.FrameBytes())
	if d.detector == nil {
		return nil
	}
	d.note(d.detector.Segment())
	d.planes = d.format.Deinterleave(d.planes, data)
	d.detector.Analyse(d.planes)
	d.Spans[len(d.Spans)-1].End = d.format.Duration(d.frames)
	return nil
}

func (d *Detect) note(s findings.Segment) {
	own := d.Spans[d.earlierSpans:]
	if len(own) > 0 && own[len(own)-1].Segment.Number == s.Number {
		own[len(own)-1].Segment = s
		return
	}
	start := d.format.Duration(d.origin + s.Start)
	for len(own) > 0 && own[len(own)-1].Start >= start {
		own = own[:len(own)-1]
	}
	if last := len(own) - 1; last >= 0 && own[last].Segment.IsSameKind(s) { // what lay between them was mistaken
		start, own = own[last].Start, own[:last]
	}
	if len(own) > 0 {
		own[len(own)-1].End = start
	}
	d.Spans = append(d.Spans[:d.earlierSpans+len(own)], Span{Start: start, Segment: s})
}

// Finish implements Stage.
func (d *Detect) Finish(context.Context) error { return nil }

// Close implements Stage.
func (d *Detect) Close() {}
