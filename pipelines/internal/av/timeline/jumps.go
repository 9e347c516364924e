package timeline

import (
	"cmp"
	"slices"
	"time"
)

const (
	// maxStepBack is how far timestamps may go back without a jump, as those of reordered pictures do.
	maxStepBack = time.Second
	// maxPacketLength bounds how far one packet moves its stream's clock on.
	maxPacketLength = time.Second
	// reorderRoom is left before a picture that is shown after a jump, for the pictures that are shown before it.
	reorderRoom = time.Second / 2
	// rememberedShifts is the number of jumps by which one stream may be behind another in the file.
	rememberedShifts = 8
)

// Stamps are the times of a packet. Each may be NoTime, but not both Decode and Show.
type Stamps struct{ Decode, Show, Length time.Duration }

// Correction says how to change a packet's Stamps.
type Correction struct {
	// Decode and Show are to be added.
	Decode, Show time.Duration
	// Length replaces the packet's own, unless it is NoTime.
	Length time.Duration
}

// Clock is the state of one stream's timestamps.
type Clock struct {
	// Sparse is a stream that may pause for any time, such as subtitles. It follows the jumps of others, and makes none.
	Sparse bool

	started      bool
	due          time.Duration // where the next packet would begin, with the shift
	shift        time.Duration
	packetLength time.Duration
}

// Started reports whether the stream has had a packet with a time.
func (c *Clock) Started() bool { return c.started }

// Jumps takes jumps out of a file's timestamps. Streams that jump together get the same shift, and so
// stay in step. A stream that pauses while another goes on has not jumped.
type Jumps struct {
	// MayRestart is a format whose timestamps can go back, such as a transport stream.
	MayRestart bool
	// FirstGap is the first jump forward that was closed up, or 0.
	FirstGap time.Duration

	started bool
	latest  time.Duration   // that sound or pictures have reached
	shifts  []time.Duration // of the last few jumps, the newest last
}

// Correct takes each packet in the file's order, with the clock of its stream.
func (j *Jumps) Correct(c *Clock, p Stamps) Correction {
	at := p.Decode
	if at == NoTime {
		at = p.Show
	}
	j.updateShift(c, at)

	correction := Correction{Decode: c.shift, Show: c.shift, Length: NoTime}
	if p.Show != NoTime && (p.Show-at).Abs() > MaxGap { // it is decoded before a jump, and shown after it
		correction.Show = j.shiftFor(p.Show, at+c.shift, reorderRoom)
	}
	if p.Length > MaxGap && !c.Sparse { // MP4 puts a jump in the length of a packet
		correction.Length = c.packetLength
	} else if p.Length > 0 {
		c.packetLength = min(p.Length, maxPacketLength)
	}

	c.started = true
	c.due = at + c.shift + c.packetLength
	if !c.Sparse && (!j.started || c.due > j.latest) {
		j.started = true
		j.latest = c.due
	}
	return correction
}

// updateShift gives a clock a new shift if its next packet comes after a jump.
func (j *Jumps) updateShift(c *Clock, at time.Duration) {
	if c.Sparse {
		if shift, ok := j.knownShift(at, j.latest-MaxGap, j.latest); ok {
			c.shift = shift
		}
		return
	}
	jumpsForward := j.started && at+c.shift > j.latest+MaxGap
	jumpsBack := c.started && (j.MayRestart || c.shift != 0) && at+c.shift < c.due-maxStepBack
	if !jumpsForward && !jumpsBack {
		return
	}
	due := c.due
	if !c.started || due < j.latest-MaxGap {
		due = j.latest
	}
	c.shift = j.shiftFor(at, due, 0)
}

// knownShift returns the shift of an earlier jump that takes a time nearest to where it is due, and not before the earliest.
func (j *Jumps) knownShift(at, earliest, due time.Duration) (time.Duration, bool) {
	distance := func(shift time.Duration) time.Duration { return (at + shift - due).Abs() }
	candidates := append(j.shifts, 0) //nolint:gocritic // the 0 is not to be remembered
	nearest := slices.MinFunc(candidates, func(a, b time.Duration) int { return cmp.Compare(distance(a), distance(b)) })
	return nearest, distance(nearest) < MaxGap && at+nearest >= earliest
}

// shiftFor closes up a jump as another stream did, or else takes the time to a margin after where it is due.
func (j *Jumps) shiftFor(at, due, margin time.Duration) time.Duration {
	if shift, ok := j.knownShift(at, due-maxStepBack, due); ok {
		return shift
	}
	var previous time.Duration
	if len(j.shifts) > 0 {
		previous = j.shifts[len(j.shifts)-1]
	}
	if gap := at + previous - due; gap > MaxGap && j.FirstGap == 0 {
		j.FirstGap = gap
	}
	if len(j.shifts) == rememberedShifts {
		j.shifts = j.shifts[1:]
	}
	shift := due + margin - at
	j.shifts = append(j.shifts, shift)
	return shift
}
