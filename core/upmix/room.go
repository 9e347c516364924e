package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// ambience is what a method leaves for the room. front and behind each have
// all of its power; the room decides how much of each is played.
type ambience struct {
	front, behind stereo
	// keepPower asks that the corners add it to their direct sound by power.
	keepPower bool
	reach     reach
}

// reach is how an ambience is played.
type reach int

const (
	bothSides reach = iota // as above
	surrounds              // behind[0] is all of it, and the surrounds and heights play all of that
	heights                // likewise, but the heights alone
)

// tap is how the surrounds read the delay lines. A change of it fades over one hop.
type tap struct {
	delay int // frames
	reach reach
}

// Each surround has its own all-passes and, on its side, its own extra delay.
const (
	allPassGain = 0.7
	stagger     = 1.7 // ms between the surrounds of one side
	skew        = 0.6 // ms between the sides, where they play one signal
	staggers    = 6   // after that many, only the all-passes differ
)

// room spreads ambience. Of one with two sides, half of each goes to its front
// corner and half to its surrounds, or all to the corner where it has none.
type room struct {
	transform  *stft.Transform
	rate       int
	corners    [2]*speaker
	frontShare [2]float32 // amplitude
	surrounds  []surround
	// The power that each reach would play of a signal on both lines, at the surrounds' shares.
	powers [heights + 1]float32

	gain          float32
	tap, next     tap
	fresh         bool // the lines are empty, so a tap needs no fade
	tails         [][]float32
	lines         [2]filter.Delay
	signal, other []float32
	part          []float32
}

type surround struct {
	channel   int
	raised    bool // the stage has not written its channel
	shares    [2]float32
	staggers  [2]int // frames, for each side
	allPasses [2]filter.AllPass
}

func newRoom(channels []channel, s *stage, rate int, t *stft.Transform) *room {
	work := vec.Planes(5, t.Hop)
	r := &room{transform: t, rate: rate, corners: s.corners, frontShare: [2]float32{1, 1}, tails: work[:2], signal: work[2], other: work[3], part: work[4]}
	var counts [2]int
	for i, c := range channels {
		if c.role != surroundRole {
			continue
		}
		next := surround{channel: i, raised: c.Raised}
		for side, onSide := range [2]bool{c.Azimuth >= 0, c.Azimuth <= 0} {
			if onSide || math.Abs(c.Azimuth) == 180 {
				// One that takes both sides takes them at different times, or they could cancel.
				rank := float64(counts[side]%staggers) + float64(next.shares[0])/2
				next.shares[side], next.staggers[side] = 1, r.frames(stagger*rank)
				r.frontShare[side] = math.Sqrt2 / 2
				counts[side]++
			}
		}
		// Multiples of irrational numbers spread the delays evenly, and never repeat.
		n := float64(len(r.surrounds) + 1)
		next.allPasses[0] = filter.NewAllPass(r.frames(0.8+0.8*math.Mod(n*math.Phi, 1)), allPassGain, t.Hop)
		next.allPasses[1] = filter.NewAllPass(r.frames(1.9+1.4*math.Mod(n*math.Sqrt2, 1)), allPassGain, t.Hop)
		r.surrounds = append(r.surrounds, next)
	}
	for side, count := range counts {
		r.lines[side] = filter.NewDelay(t.Hop + r.frames(maxDelay+stagger*staggers+skew))
		for i := range r.surrounds {
			next := &r.surrounds[i]
			next.shares[side] *= vec.Sqrt(0.5 / float32(max(count, 1)))
			r.powers[surrounds] += next.shares[side] * next.shares[side]
			if next.raised {
				r.powers[heights] += next.shares[side] * next.shares[side]
			}
		}
	}
	return r
}

func (r *room) frames(ms float64) int { return frames(ms, r.rate) }

// reaches says whether any loudspeaker would play an ambience with the reach surrounds or heights.
func (r *room) reaches(to reach) bool { return r.powers[to] > 0 }

func (r *room) configure(cfg Config) {
	r.gain, r.next.delay = vec.Decibels(cfg.AmbienceGain), r.frames(cfg.RearDelay)
}

func (r *room) reset() {
	r.fresh = true
	vec.Clear(r.tails...)
	for side := range r.lines {
		r.lines[side].Reset()
		for i := range r.surrounds {
			r.surrounds[i].allPasses[side].Reset()
		}
	}
}

func (r *room) fillCorners(a *ambience) {
	if a == nil || a.reach != bothSides {
		return
	}
	for side, corner := range r.corners {
		gain := r.gain * r.frontShare[side]
		if a.keepPower && corner.sounding {
			addByPower(corner.feed, a.front[side], gain)
		} else {
			corner.add(a.front[side], gain)
		}
	}
}

// addByPower adds gain x to sum, and scales the result so that the two powers
// add too. Where they all but cancel, it boosts by 12 dB at most.
func addByPower(sum, x vec.Spectrum, gain float32) {
	for k := addByPowerLanes(sum, x, gain); k < len(sum.Re); k++ {
		a, b := sum.At(k), x.At(k).Scaled(gain)
		both := a.Plus(b)
		sum.Set(k, both.Scaled(vec.Sqrt(vec.Min((a.Power()+b.Power())/(both.Power()+vec.Tiny), 16))))
	}
}

// renderSurrounds delays the ambience in the time domain, so that direct sound
// on a surround loudspeaker stays in step with the front.
func (r *room) renderSurrounds(dst [][]float32, a *ambience) {
	if len(r.surrounds) == 0 {
		return
	}
	r.write(a)
	if r.fresh {
		r.tap, r.fresh = r.next, false
	}
	for i := range r.surrounds {
		s := &r.surrounds[i]
		r.read(r.signal, s, r.tap)
		if r.next != r.tap {
			r.read(r.other, s, r.next)
			vec.Blend(r.signal, r.other, 0, 1)
		}
		s.allPasses[0].Apply(r.signal)
		s.allPasses[1].Apply(r.signal)
		if out := dst[s.channel]; s.raised {
			copy(out, r.signal)
		} else {
			vec.Mix(out, out, r.signal, 1, 1)
		}
	}
	r.tap = r.next
}

// write puts the next hop of the ambience on the delay lines.
func (r *room) write(a *ambience) {
	if a == nil {
		for side, tail := range r.tails {
			r.lines[side].Write(tail)
			clear(tail)
		}
		return
	}
	r.next.reach = a.reach
	if a.reach == bothSides {
		r.synthesize(0, a.behind[0])
		r.synthesize(1, a.behind[1])
		return
	}
	// One transform serves both sides. Their tails differ just after another method.
	vec.Mix(r.other, r.tails[1], r.tails[0], 1, -1)
	r.synthesize(0, a.behind[0])
	copy(r.tails[1], r.tails[0])
	vec.Mix(r.other, r.other, r.signal, 1, 1)
	r.lines[1].Write(r.other)
}

func (r *room) synthesize(side int, x vec.Spectrum) {
	if r.gain != 1 {
		x.Scale(x, r.gain)
	}
	r.transform.Synthesize(r.signal, r.tails[side], x)
	r.lines[side].Write(r.signal)
}

func (r *room) read(dst []float32, s *surround, t tap) {
	clear(dst)
	gain, late := float32(1), 0
	if t.reach != bothSides {
		if t.reach == heights && !s.raised {
			return
		}
		gain, late = 1/vec.Sqrt(r.powers[t.reach]), r.frames(skew)
		t.delay = max(t.delay, late/2) // the stage may play the same signal here
	}
	for side, share := range s.shares {
		if share != 0 {
			r.lines[side].Read(r.part, len(dst)+t.delay+s.staggers[side]+side*late)
			vec.Mix(dst, dst, r.part, 1, gain*share)
		}
	}
}
