// Package findings follows what a Canceller finds in a sound, and undoes it from where it began.
package findings

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening"
)

// blocksPerSecond is how often the finding is read. The blocks are fixed to the sound, so buffer sizes do not matter.
const blocksPerSecond = 20

// startTolerance is how soon after the sound's start, in seconds, a change counts as being at the start.
const startTolerance = 1

// Segment is a part of the sound with one kind of widening, or with none.
type Segment struct {
	// Number counts the segments from 1.
	Number int
	// Start is an estimate, in frames. It may lie before the start of the last segment, which was then mistaken.
	Start int64
	// Finding has the latest estimates.
	Finding widening.Finding
}

// IsWidened reports whether a widener has been found in it.
func (s Segment) IsWidened() bool { return s.Finding.Status().Detected }

// IsSameKind reports whether two segments have the same wideners, if maybe with other estimates.
func (s Segment) IsSameKind(other Segment) bool {
	a, b := s.Finding, other.Finding
	return isSameWidener(a.Status(), b.Status()) && isSameWidener(a.InnerStatus(), b.InnerStatus())
}

// Detector cuts stereo sound into segments.
type Detector struct {
	// OnBlock, if set, is told the segment at the end of each block of the sound.
	OnBlock func(Segment)

	canceller *widening.Canceller
	block     int
	unused    [][]float32 // the canceller's output
	frames    int64
	segment   Segment
	changedAt int64 // the frame at which the canceller last placed a change
}

// NewDetector returns a Detector for the settings of widencancel, whose mode does not matter.
func NewDetector(cfg widening.CancelConfig, rate int) (*Detector, error) {
	cfg.Mode = widening.Detect
	canceller, err := widening.NewCanceller(cfg, rate)
	if err != nil {
		return nil, err
	}
	block := rate / blocksPerSecond
	return &Detector{
		canceller: canceller, block: block, unused: [][]float32{make([]float32, block), make([]float32, block)},
		segment: Segment{Number: 1, Finding: canceller.Finding()},
	}, nil
}

// restartWith goes back to the start of the sound, and takes a finding to hold there until the sound contradicts it.
func (d *Detector) restartWith(f widening.Finding) {
	d.canceller.Reset()
	d.canceller.Assume(f)
	d.frames, d.changedAt = 0, 0
	d.segment = Segment{Number: d.segment.Number + 1, Finding: d.canceller.Finding()}
}

// Reconfigure takes other settings. Where the Canceller cannot, a new one searches afresh from here on.
func (d *Detector) Reconfigure(cfg widening.CancelConfig, rate int) (isAfresh bool, err error) {
	cfg.Mode = widening.Detect
	if d.canceller.Update(cfg) {
		return false, nil
	}
	canceller, err := widening.NewCanceller(cfg, rate)
	if err != nil {
		return false, err
	}
	d.canceller, d.changedAt = canceller, d.frames
	d.segment = Segment{Number: d.segment.Number + 1, Start: d.frames, Finding: canceller.Finding()}
	return true, nil
}

// Warning says why nothing can be found, or is nil.
func (d *Detector) Warning() error { return d.canceller.Warning() }

// Frames is the length of the sound so far.
func (d *Detector) Frames() int64 { return d.frames }

// Segment is the one that the sound so far ends in.
func (d *Detector) Segment() Segment { return d.segment }

// Analyse takes the next frames of both channels.
func (d *Detector) Analyse(src [][]float32) {
	for done := 0; done < len(src[0]); {
		frames := min(len(src[0])-done, d.block-int(d.frames%int64(d.block)))
		d.canceller.Process(cut(d.unused, 0, frames), cut(src, done, frames))
		done += frames
		d.frames += int64(frames)
		if d.frames%int64(d.block) == 0 {
			d.readFinding()
		}
	}
}

func cut(planes [][]float32, first, frames int) [][]float32 {
	return [][]float32{planes[0][first : first+frames], planes[1][first : first+frames]}
}

func (d *Detector) readFinding() {
	last := d.segment
	d.segment.Finding = d.canceller.Finding()
	changedAt := d.frames - d.canceller.Age()
	if !d.segment.IsSameKind(last) {
		d.segment.Number++
		d.segment.Start = changedAt
		switch {
		case changedAt == d.changedAt && last.IsWidened() && d.segment.IsWidened(): // the canceller does not say since when
			d.segment.Start = d.frames
		case changedAt < int64(startTolerance*blocksPerSecond*d.block):
			d.segment.Start = 0
		}
	}
	d.changedAt = changedAt
	if d.OnBlock != nil {
		d.OnBlock(d.segment)
	}
}

// isSameWidener tells a better estimate from another widener.
func isSameWidener(a, b widening.Status) bool {
	const otherDelay = 1 // ms
	return a.Detected == b.Detected && a.Model == b.Model && a.Device == b.Device && math.Abs(a.Delay-b.Delay) < otherDelay
}
