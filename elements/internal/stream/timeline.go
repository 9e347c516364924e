package stream

import (
	"math"
	"time"
)

// These stand for a missing timestamp and a missing offset.
const (
	NoTime   time.Duration = -1
	NoOffset uint64        = math.MaxUint64
)

// Duration is how long some frames last. It does not overflow in 290 years.
func Duration(frames int64, rate int) time.Duration {
	r := int64(rate)
	return time.Duration(frames/r)*time.Second + time.Duration(frames%r)*time.Second/time.Duration(r)
}

// Stamp is what a buffer says about its frames.
type Stamp struct {
	Time              time.Duration
	Offset, OffsetEnd uint64
	Flags             uint32 // only those that hold for each frame
	HasDecodingTime   bool
}

// span is a run of frames that one Stamp describes. Frames are numbered in
// the order in which they are played.
type span struct {
	Stamp
	origin     int64 // the frame that Time is of; counting from it, rounding does not add up
	first, end int64 // of the buffer that began the span
	counted    bool  // the offsets are missing, or in frames
}

// offsetAt is the offset of a frame of the first buffer or after it.
func (s *span) offsetAt(index int64) uint64 {
	if s.Offset == NoOffset {
		return NoOffset
	}
	return s.Offset + uint64(index)
}

// mark is what has to happen before a frame goes out.
type mark[T any] struct {
	frame      int64
	attachment T
	span       span
	begins     bool // the span
}

// Timeline delays all that travels with the audio by as many frames as the audio
// is delayed: stamps, and an attachment such as an event. A buffer that only carries on
// from the last leaves no mark, so the output need not be cut there. The zero T
// is no attachment.
type Timeline[T comparable] struct {
	rate            int
	backwards       bool
	in, out         int64
	newest, current span // at in and at out
	joinable        bool // the next buffer may extend newest
	marks           []mark[T]
	passed          int // of the marks
}

// Reset forgets all frames and times, and returns the attachment that had yet to pass.
func (t *Timeline[T]) Reset() (left []T) {
	for _, m := range t.marks[t.passed:] {
		left = append(left, m.attachment)
	}
	*t = Timeline[T]{rate: t.rate, backwards: t.backwards, marks: t.marks[:0]}
	t.Jump(NoTime)
	return left
}

// SetRate changes the sample rate, with no frames held.
func (t *Timeline[T]) SetRate(rate int) {
	t.Jump(t.Now())
	t.rate = rate
}

// SetBackwards changes the direction of time, with no frames held. Backwards,
// the last frame of each buffer counts as its first.
func (t *Timeline[T]) SetBackwards(backwards bool) { t.backwards = backwards }

// Backwards reports the direction.
func (t *Timeline[T]) Backwards() bool { return t.backwards }

// Jump gives the time of the next input frame, should that have no timestamp.
func (t *Timeline[T]) Jump(to time.Duration) {
	t.newest.Time, t.newest.origin, t.joinable = to, t.in, false
}

func (t *Timeline[T]) sinceOrigin(s *span, frame int64) time.Duration {
	switch {
	case frame == s.origin:
		return 0
	case t.backwards:
		return Duration(s.origin-frame, t.rate)
	default:
		return Duration(frame-s.origin, t.rate)
	}
}

func (t *Timeline[T]) timeAt(s *span, frame int64) time.Duration {
	if s.Time == NoTime {
		return NoTime
	}
	return max(0, s.Time+t.sinceOrigin(s, frame))
}

// Now is the time that the input has reached.
func (t *Timeline[T]) Now() time.Duration { return t.timeAt(&t.newest, t.in) }

// Onset is the time at which a buffer starts to play.
func (t *Timeline[T]) Onset(timestamp time.Duration, frames int) time.Duration {
	if t.backwards && timestamp != NoTime {
		return timestamp + Duration(int64(frames), t.rate)
	}
	return timestamp
}

// Begin announces the next buffer, whose frames are then counted by CountInput.
func (t *Timeline[T]) Begin(stamp Stamp, frames int, attachment T) {
	next := span{Stamp: stamp, origin: t.in, first: t.in, end: t.in + int64(frames)}
	next.counted = stamp.OffsetEnd == NoOffset || stamp.OffsetEnd == next.offsetAt(int64(frames))
	if stamp.Time == NoTime {
		next.Time, next.origin = t.newest.Time, t.newest.origin
	} else if t.backwards {
		next.origin = next.end
	}
	var none T
	if attachment != none || !t.extends(&next) {
		t.newest, t.joinable = next, true
		t.add(mark[T]{t.in, attachment, next, true})
	}
}

// extends reports whether the newest span already says all that next does.
func (t *Timeline[T]) extends(next *span) bool {
	last := &t.newest
	if !t.joinable || t.backwards || t.Held() == 0 || next.Flags != last.Flags || next.HasDecodingTime != last.HasDecodingTime {
		return false
	}
	offsets := last.counted && next.counted && next.Offset == last.offsetAt(t.in-last.first)
	ends := (next.OffsetEnd == NoOffset) == (last.OffsetEnd == NoOffset)
	times := (next.Time == NoTime) == (last.Time == NoTime) && 2*(t.timeAt(next, t.in)-t.Now()).Abs() <= Duration(1, t.rate)
	return offsets && ends && times
}

// Insert puts an attachment after the frames that have gone in.
func (t *Timeline[T]) Insert(attachment T) {
	t.joinable = false
	t.add(mark[T]{frame: t.in, attachment: attachment})
}

func (t *Timeline[T]) add(m mark[T]) {
	if 2*t.passed >= len(t.marks) {
		waiting := copy(t.marks, t.marks[t.passed:])
		t.marks, t.passed = t.marks[:waiting], 0
	}
	t.marks = append(t.marks, m)
}

// CountInput counts input frames.
func (t *Timeline[T]) CountInput(frames int) { t.in += int64(frames) }

// Held is the number of frames that have gone in and not come out.
func (t *Timeline[T]) Held() int { return int(t.in - t.out) }

// Waiting is the number of marks that have yet to pass.
func (t *Timeline[T]) Waiting() int { return len(t.marks) - t.passed }

// Pass takes off the next mark if the output has reached it.
func (t *Timeline[T]) Pass() (attachment T, ok bool) {
	if t.Waiting() == 0 || t.marks[t.passed].frame > t.out {
		return attachment, false
	}
	m := &t.marks[t.passed]
	t.passed++
	if m.begins {
		t.current = m.span
	}
	return m.attachment, true
}

// Run is the most frames that the next output buffer can have, once the marks have passed.
func (t *Timeline[T]) Run() int {
	switch {
	case t.backwards:
		return int(t.current.end - t.out)
	case t.Waiting() > 0:
		return int(t.marks[t.passed].frame - t.out)
	default:
		return t.Held()
	}
}

// CountOutput counts the frames of an output buffer, and returns their stamp and duration.
func (t *Timeline[T]) CountOutput(frames int) (Stamp, time.Duration) {
	s, n := &t.current, int64(frames)
	earliest, latest, index := t.out, t.out+n, t.out-s.first
	t.out += n
	if t.backwards {
		earliest, latest, index = latest, earliest, s.end-t.out
	}
	stamp := s.Stamp
	stamp.Time = t.timeAt(s, earliest)
	if s.counted {
		stamp.Offset = s.offsetAt(index)
		if s.OffsetEnd != NoOffset {
			stamp.OffsetEnd = s.offsetAt(index + n)
		}
	} else {
		// Offsets in another unit are only known at the buffer's ends.
		if index > 0 {
			stamp.Offset = NoOffset
		}
		if index+n < s.end-s.first {
			stamp.OffsetEnd = NoOffset
		}
	}
	return stamp, t.sinceOrigin(s, latest) - t.sinceOrigin(s, earliest)
}
