package element

// #include "glue.h"
import "C"

import (
	"time"

	"github.com/gst-soundstage/soundstage/elements/internal/stream"
)

// GstAudioBaseSink plays a buffer straight after the last unless it is flagged,
// or late by its discont-wait. A smaller error that lasts is the sink's to deal with.
const (
	discontWait        = time.Second
	alignmentThreshold = 40 * time.Millisecond
	roundingError      = 5 * time.Millisecond // of a container's timestamps
)

// runningTime is one that may lie outside its segment.
type runningTime struct {
	at    time.Duration
	known bool
}

// alignment follows where a sink will put the next buffer.
type alignment struct {
	segmentEnd runningTime   // at which the last segment's sound ended, until the next buffer
	early      time.Duration // how far the timestamps have fallen behind the count of frames
}

func (f *instance) runningTime(timestamp time.Duration) runningTime {
	at := C.ss_running_time(&f.self.segment, C.GstClockTime(timestamp))
	return runningTime{time.Duration(at), at != C.G_MININT64}
}

// align places a buffer as a sink would, and reports whether silence would be played before it.
// If not, the sound goes on, and so does the processor.
func (f *instance) align(buffer *C.GstBuffer, frames int) (afterHole bool) {
	onset, now := f.timeline.Onset(timeOf(buffer.pts), frames), f.timeline.Now()
	end, least := f.segmentEnd, roundingError+max(0, min(f.early, alignmentThreshold))
	if !end.known && !hasFlag(buffer, jumpFlags) {
		if onset == stream.NoTime || now == stream.NoTime {
			return false
		}
		late := onset - now
		if f.timeline.Backwards() {
			late = -late
		}
		if late.Abs() < discontWait {
			f.early -= late
			return false
		}
	}
	if !end.known {
		end = f.runningTime(now)
	}
	f.alignment = alignment{}
	start := f.runningTime(onset)
	return start.known && end.known && start.at-end.at >= least
}
