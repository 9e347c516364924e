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
}

// Each surround has its own all-passes and, on its side, its own extra delay.
const (
	allPassGain = 0.7
	stagger     = 1.7 // ms between the surrounds of one side
	staggers    = 6   // after that many, only the all-passes differ
)

// room spreads ambience: half of each side's power to its front corner and
// half to its surrounds, or all to the corner where it has none.
type room struct {
	transform  *stft.Transform
	rate       int
	corners    [2]*speaker
	frontShare [2]float32 // amplitude
	surrounds  []surround

	gain            float32
	delay, newDelay int // frames
	tails           [][]float32
	lines           [2]filter.Delay
	signal, other   []float32
	part            []float32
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
	r := &room{transform: t, rate: rate, frontShare: [2]float32{1, 1}, tails: work[:2], signal: work[2], other: work[3], part: work[4]}
	for i := range s.speakers {
		if sp := &s.speakers[i]; channels[sp.channel].role != surroundRole {
			r.corners[0] = sp
			if r.corners[1] == nil {
				r.corners[1] = sp
			}
		}
	}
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
		r.lines[side] = filter.NewDelay(t.Hop + r.frames(maxRearDelay+stagger*staggers))
		for i := range r.surrounds {
			r.surrounds[i].shares[side] *= vec.Sqrt(0.5 / float32(max(count, 1)))
		}
	}
	return r
}

func (r *room) frames(ms float64) int { return int(math.Round(ms * float64(r.rate) / 1000)) }

func (r *room) configure(cfg Config) {
	r.gain, r.newDelay = vec.Decibels(cfg.AmbienceGain), r.frames(cfg.RearDelay)
}

func (r *room) settle() { r.delay = r.newDelay }

func (r *room) reset() {
	vec.Clear(r.tails...)
	for side := range r.lines {
		r.lines[side].Reset()
		for i := range r.surrounds {
			r.surrounds[i].allPasses[side].Reset()
		}
	}
}

func (r *room) fillCorners(a *ambience) {
	if a == nil {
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
	for side, tail := range r.tails {
		if a == nil {
			r.lines[side].Write(tail)
			clear(tail)
			continue
		}
		if r.gain != 1 {
			a.behind[side].Scale(a.behind[side], r.gain)
		}
		r.transform.Synthesize(r.signal, tail, a.behind[side])
		r.lines[side].Write(r.signal)
	}
	for i := range r.surrounds {
		s := &r.surrounds[i]
		r.read(r.signal, s, r.delay)
		if r.newDelay != r.delay {
			r.read(r.other, s, r.newDelay)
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
	r.settle()
}

func (r *room) read(dst []float32, s *surround, delay int) {
	clear(dst)
	for side, share := range s.shares {
		if share != 0 {
			r.lines[side].Read(r.part, len(dst)+delay+s.staggers[side])
			vec.Mix(dst, dst, r.part, 1, share)
		}
	}
}
