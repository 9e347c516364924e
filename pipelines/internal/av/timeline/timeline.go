// Package timeline is the arithmetic of reading a file: it closes up jumps in the timestamps,
// trims an encoder's padding, and tells damage from the times and lengths that come out. It is pure Go.
package timeline

import (
	"math"
	"time"
)

const (
	// NoTime stands for a time that is not known.
	NoTime time.Duration = math.MinInt64
	// Jitter is the most by which timestamps stray in a stream that has no gap.
	Jitter = 30 * time.Millisecond
	// MaxGap is the longest jump in a file's timestamps that is taken for a pause. A longer one is closed up.
	MaxGap = time.Minute
	// MaxPadding is the most frames that an encoder adds at either end.
	MaxPadding = 4096
)
