package stream

import "time"

// NoTime stands for a missing timestamp.
const NoTime time.Duration = -1

// Duration is how long some frames last. It does not overflow in 290 years.
func Duration(frames int64, rate int) time.Duration {
	r := int64(rate)
	return time.Duration(frames/r)*time.Second + time.Duration(frames%r)*time.Second/time.Duration(r)
}

// Clock gives output frames the timestamps of the input frames that they stand
// for. It counts from an anchor, so rounding does not add up, and moves the
// anchor when the input's timestamps drift from its frame count. The zero
// Clock has seen no timestamp.
type Clock struct {
	rate     int
	anchored bool
	anchor   time.Duration
	in, out  int64 // frames since the anchor
}

// SetRate changes the sample rate, with no frames held.
func (c *Clock) SetRate(rate int) {
	if c.anchored {
		c.anchor = c.at(c.in)
	}
	c.rate, c.in, c.out = rate, 0, 0
}

// Forget drops the timeline, as a flush or a new segment does.
func (c *Clock) Forget() { *c = Clock{rate: c.rate} }

func (c *Clock) at(frames int64) time.Duration {
	if !c.anchored {
		return NoTime
	}
	return max(0, c.anchor+Duration(frames, c.rate))
}

// Now is the time of the next input frame.
func (c *Clock) Now() time.Duration { return c.at(c.in) }

// Deviation is how far a timestamp is from Now, or zero if either is unknown.
func (c *Clock) Deviation(timestamp time.Duration) time.Duration {
	if timestamp == NoTime || !c.anchored {
		return 0
	}
	return (timestamp - c.Now()).Abs()
}

// Observe notes the timestamp of the next input frame.
func (c *Clock) Observe(timestamp time.Duration) {
	if timestamp != NoTime && (!c.anchored || c.in == c.out || 2*c.Deviation(timestamp) > Duration(1, c.rate)) {
		c.anchored, c.anchor, c.in, c.out = true, timestamp, 0, c.out-c.in
	}
}

// Take counts input frames.
func (c *Clock) Take(frames int) { c.in += int64(frames) }

// Give counts output frames, and returns their timestamp and duration.
func (c *Clock) Give(frames int) (timestamp, duration time.Duration) {
	first := c.out
	c.out += int64(frames)
	return c.at(first), Duration(c.out, c.rate) - Duration(first, c.rate)
}

// Held is the number of frames that have gone in and not come out.
func (c *Clock) Held() int { return int(c.in - c.out) }
