package ts

import "time"

// TicksPerSecond is the rate of time stamps.
const TicksPerSecond = 90000

const (
	wrap = 1<<33 - 1 // they count modulo this plus one
	// A longer step between two stamps is a jump, and takes no time.
	longestStep = 2 * time.Second
	// leaderTimeout is how long the leading PID may have no stamp before another takes over.
	leaderTimeout = 200 * time.Millisecond
)

// anchor ties a stamp to the clock's time.
type anchor struct {
	stamp  int64
	at     time.Duration
	packet int64
}

// Clock tells when each packet of a recording was sent, from the PCRs of one
// programme. Until there has been a PCR, it goes by the time stamps of audio.
type Clock struct {
	packets int64
	hasPCR  bool
	leader  int
	// anchors has the leader's last stamp, and the first of each other PID since.
	anchors        map[int]anchor
	last           anchor
	now            time.Duration
	interval, pace time.Duration // between the last two stamps, and between the packets there
}

// Time returns the time of the next packet. It starts at 0, never goes back, and passes over jumps.
func (c *Clock) Time(p *Packet) time.Duration {
	c.packets++
	stamp, ok := p.pcr()
	switch {
	case p.Damaged():
		ok = false
	case ok && !c.hasPCR:
		c.hasPCR, c.anchors = true, nil
	case !c.hasPCR:
		stamp, ok = p.audioPTS()
	}
	expected := max(c.now, c.last.at+min(c.interval, c.pace*time.Duration(c.packets-c.last.packet)))
	c.now = expected
	if ok {
		c.take(p.PID(), anchor{stamp, expected, c.packets})
	}
	return c.now
}

func (c *Clock) take(pid int, next anchor) {
	if c.anchors == nil {
		c.anchors, c.leader = map[int]anchor{}, pid
	}
	previous, known := c.anchors[pid]
	step := time.Duration((next.stamp-previous.stamp)&wrap) * time.Second / TicksPerSecond
	steady := known && step < longestStep
	if pid != c.leader && (!steady || step < leaderTimeout) {
		if !steady {
			c.anchors[pid] = next
		}
		return
	}
	if steady {
		next.at = previous.at + step
		c.interval, c.pace = step, step/time.Duration(next.packet-previous.packet)
	}
	clear(c.anchors)
	c.leader, c.anchors[pid], c.last = pid, next, next
	c.now = max(c.now, next.at)
}
