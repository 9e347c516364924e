package timeline

import (
	"fmt"
	"time"
)

// Stated is what a file says of one of its tracks.
type Stated struct {
	// Frames is the track's length, or 0. Unless it is Exact, it may count an encoder's padding.
	Frames int64
	Exact  bool
	// Duration is a rougher length, or 0. It may be an estimate.
	Duration time.Duration
	// CutShort is a file that is smaller than its structure says.
	CutShort bool
	// TrailingData says that the last bytes may be no whole frame, but a tag, say.
	TrailingData bool
}

// Outcome is what a decoder made of a packet.
type Outcome int

// The outcomes, from the best to the worst.
const (
	Clean Outcome = iota
	// Failed is damage only between clean packets: a recording may begin and end in the middle of a frame.
	Failed
	// BadChecksum is damage wherever it is.
	BadChecksum
)

// DamageLog compares what is decoded with what the file has stated.
type DamageLog struct {
	Stated
	// Given is the number of frames so far, and Length their duration.
	Given  int64
	Length time.Duration

	due           time.Duration // the timestamp that would follow without a gap
	gap, gapAt    time.Duration // the first one
	packetFailed  bool          // the latest one
	failedAtEnd   bool          // no clean packet has followed a failed one
	damaged       bool
	firstDamageAt time.Duration
}

// StartPacket is called before each packet is decoded.
func (l *DamageLog) StartPacket() { l.packetFailed = false }

// Note takes the outcome of decoding the latest packet, or a part of it.
func (l *DamageLog) Note(o Outcome) {
	switch {
	case o == BadChecksum:
		l.noteDamage()
	case o == Failed && l.Given > 0:
		l.packetFailed = true
		l.failedAtEnd = true
	}
}

func (l *DamageLog) noteDamage() {
	if !l.damaged {
		l.damaged = true
		l.firstDamageAt = l.Length
	}
}

// Add takes decoded sound. Its start may be NoTime.
func (l *DamageLog) Add(start time.Duration, frames int64, length time.Duration) {
	if l.failedAtEnd && !l.packetFailed {
		l.failedAtEnd = false
		l.noteDamage()
	}
	if start != NoTime {
		if gap := start - l.due; l.Given > 0 && gap > 2*Jitter && l.gap == 0 {
			l.gap, l.gapAt = gap, l.Length
		}
		l.due = start
	}
	l.Given += frames
	l.Length += length
	l.due += length
}

// Report names all that is wrong in one line, or returns nil. It takes the
// number of errors that the demuxer has got over, and Jumps.FirstGap.
func (l *DamageLog) Report(readErrors int, closedGap time.Duration) error {
	damage := l.worstDamage(readErrors, closedGap != 0)
	if closedGap == 0 {
		return damage
	}
	closed := fmt.Errorf("a gap of %.0f s in its timestamps is closed up, as is any over %.0f s", closedGap.Seconds(), MaxGap.Seconds())
	if damage == nil {
		return closed
	}
	return fmt.Errorf("%w, and %w", damage, closed)
}

// worstDamage judges no lengths in a file that has jumped, as they count the jump.
func (l *DamageLog) worstDamage(readErrors int, jumped bool) error {
	seconds := l.Length.Seconds()
	missing := l.Frames - l.Given
	// What a demuxer trips over in such a file is a tag.
	isComplete := l.Exact && l.Frames > 0 && missing == 0
	switch {
	case l.CutShort || l.failedAtEnd && l.Frames == 0 && !l.TrailingData:
		return fmt.Errorf("it is cut short, and ends after %.1f s", seconds)
	case !jumped && l.gap > 0:
		return fmt.Errorf("%.2f s of its sound are missing after %.1f s", l.gap.Seconds(), l.gapAt.Seconds())
	case !jumped && (missing > MaxPadding || missing > 0 && l.Exact):
		return fmt.Errorf("it is cut short or damaged: %d of its %d frames are missing", missing, l.Frames)
	case !jumped && l.endsEarly():
		return fmt.Errorf("it is cut short or damaged: it ends after %.1f of %.1f s", seconds, l.Duration.Seconds())
	case l.damaged:
		return fmt.Errorf("it is damaged after %.1f s", l.firstDamageAt.Seconds())
	case readErrors > 0 && !isComplete:
		return fmt.Errorf("it is cut short or damaged: %.1f s could be read", seconds)
	}
	return nil
}

func (l *DamageLog) endsEarly() bool {
	const (
		estimateError = 50                     // one part in so many
		encoderDelay  = 300 * time.Millisecond // which a duration counts, at the lowest rates
	)
	return max(l.due, l.Length) < l.Duration-l.Duration/estimateError-encoderDelay
}
