package repair

import "math"

// deadDetector finds a channel that is silent while the other plays.
type deadDetector struct {
	blockTime float64 // s
	decay     float64 // of level, for each block

	level      float64  // the recent peak of the louder channel's power; it is held through pauses
	lastPlayed [2]int64 // the end of the last block in which each channel played, in frames
	heard      [2]bool  // in this programme
	suspect    int      // the channel that was last silent alone
	silentFor  float64  // s that it has been so
	pause      float64  // s since then in which neither played
	found      bool
}

func newDeadDetector(blockTime float64) deadDetector {
	return deadDetector{blockTime: blockTime, decay: math.Exp(-blockTime / levelTime)}
}

func (d *deadDetector) reset() { *d = newDeadDetector(d.blockTime) }

func (d *deadDetector) newProgramme() { d.heard = [2]bool{} }

// update takes the powers of the block that ends at a frame.
func (d *deadDetector) update(powers [2]float64, now int64) {
	strong, weak := left, right
	if powers[weak] > powers[strong] {
		strong, weak = right, left
	}
	d.level = max(d.level, powers[strong])
	ratio := deadRatio
	if d.found {
		ratio = revivedRatio
	}
	for channel, power := range powers {
		if power > max(silence, ratio*d.level) {
			d.notePlaying(channel, now)
		}
	}
	oneSided := powers[strong] > silence && powers[weak] < deadRatio*powers[strong]
	if oneSided {
		d.noteSilent(weak)
	} else {
		d.pause += d.blockTime
	}
	if oneSided || d.lastPlayed[weak] == now {
		d.level *= d.decay
	}
}

func (d *deadDetector) notePlaying(channel int, now int64) {
	d.lastPlayed[channel] = now
	d.heard[channel] = true
	if channel == d.suspect {
		d.silentFor, d.found = 0, false
	}
}

func (d *deadDetector) noteSilent(channel int) {
	if channel != d.suspect {
		d.suspect = channel
		d.silentFor, d.found = 0, false
	}
	if d.silentFor > 0 {
		d.silentFor += min(d.pause, longestPause)
	}
	d.silentFor += d.blockTime
	d.pause = 0
	needed := float64(deadTime)
	if d.heard[channel] {
		needed = deadTimeOnceHeard
	}
	d.found = d.found || d.silentFor >= needed
}
