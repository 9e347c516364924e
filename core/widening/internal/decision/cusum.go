package decision

// cusum is Page's test for a change: the evidence for it is summed, and the sum is kept from falling below zero.
type cusum struct {
	sum float64
	// start is the tick at which the frame began that last lifted the sum from zero: the likeliest time of the change.
	start int64
}

// add takes the evidence of a frame that began at a tick. The sum stops at the threshold, and add reports whether it is there.
func (c *cusum) add(evidence float64, start int64, threshold float64) (changed bool) {
	if c.sum == 0 {
		c.start = start
	}
	c.sum = min(max(c.sum+evidence, 0), threshold)
	return c.sum == threshold
}
