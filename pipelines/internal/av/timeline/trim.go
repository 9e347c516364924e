package timeline

import "time"

const (
	// maxHiddenStart is the most sound before time 0 that is taken to be hidden on purpose.
	maxHiddenStart = time.Second
	// paddedPackets is the number of packets at the end in which an encoder's padding can lie.
	paddedPackets = 3
)

// HiddenStart is how much to drop of the first sound of a file that hides what comes before time 0.
func HiddenStart(start time.Duration) time.Duration {
	if start < 0 && start > -maxHiddenStart {
		return -start
	}
	return 0
}

// Trim drops the padding that an encoder has put after the sound. The zero value drops nothing.
type Trim struct {
	// Length is that of the sound in frames.
	Length int64
	// PacketsLeft is the number that the decoder has yet to get, or up to 0 if that is not known.
	PacketsLeft int
}

// Keep returns how many of the next frames are sound, after those that have been given.
// A length that is too far off to be explained by padding is wrong, and costs nothing.
func (t Trim) Keep(given, frames int64) int64 {
	excess := given + frames - t.Length
	if t.Length == 0 || t.PacketsLeft >= paddedPackets || excess <= 0 || excess >= MaxPadding {
		return frames
	}
	return max(0, frames-excess)
}
