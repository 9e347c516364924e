package stage

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

// Ambience is what a method leaves for the Diffuser, as Left and Right. Front and Rear each
// have all of its power; the Diffuser decides how much of each is played.
type Ambience struct {
	Front, Rear [2]vec.Spectrum
	// KeepPower asks that the corners add it to their direct sound by power.
	KeepPower bool
	Routing   Routing
}

// Routing says which loudspeakers play an Ambience.
type Routing int

// The routings.
const (
	BySide      Routing = iota // each side goes half to its front corner, and half to its surrounds
	ToSurrounds                // Rear[Left] is all of it, and the surrounds and heights play all of that
	ToHeights                  // likewise, but the heights alone
)

// MaxDelay is the longest Settings.RearDelay, in ms.
const MaxDelay = 100

// Each surround is decorrelated by its own all-passes and, on its side, its own extra delay.
const (
	allPassGain  = 0.7
	staggerTime  = 1.7 // ms between the surrounds of one side
	skewTime     = 0.6 // ms between the sides, where they play one signal
	staggerSteps = 6   // after that many surrounds on a side, only the all-passes differ

	// maxPowerBoost, 12 dB, limits addByPower where the two signals all but cancel.
	maxPowerBoost = 16
)

// allPassDelays are the ranges of the two all-passes, in ms. The multiples of an
// irrational step spread the surrounds evenly over a range, and never repeat.
var allPassDelays = [2]struct{ shortest, span, step float64 }{{0.8, 0.8, math.Phi}, {1.9, 1.4, math.Sqrt2}}

// Diffuser spreads ambience. A side that has no surrounds plays all of its ambience in its front corner.
type Diffuser struct {
	transform  *stft.Transform
	rate       int
	corners    [2]*Speaker
	frontGains [2]float32
	surrounds  []surround
	// routedPower is the power that each Routing would play of a signal on both delay lines, at the surrounds' gains.
	routedPower [ToHeights + 1]float32

	gain         float32
	exact        bool
	tap, nextTap tap
	empty        bool // the delay lines are, so a new tap needs no fade
	overlaps     [][]float32
	lines        [2]filter.Delay

	signal, scratch, delayed []float32
}

// tap is how the surrounds read the delay lines. A change of it fades over one hop.
type tap struct {
	delay   int // frames
	routing Routing
}

type surround struct {
	channel   int
	raised    bool       // the Stage has not written its channel
	gains     [2]float32 // for each side
	delays    [2]int     // frames, for each side
	allPasses [2]filter.AllPass
}

// NewDiffuser returns a Diffuser that still needs Configure.
func NewDiffuser(channels []speakers.Channel, s *Stage, rate int, t *stft.Transform) *Diffuser {
	d := &Diffuser{
		transform: t, rate: rate, corners: s.corners, frontGains: [2]float32{1, 1}, overlaps: vec.Planes(2, t.Hop),
		signal: make([]float32, t.Hop), scratch: make([]float32, t.Hop), delayed: make([]float32, t.Hop),
	}
	var counts [2]int
	for i, c := range channels {
		if c.Role == speakers.Surround {
			d.addSurround(i, c, &counts)
		}
	}
	for side, count := range counts {
		d.lines[side] = filter.NewDelay(t.Hop + Frames(MaxDelay+staggerTime*staggerSteps+skewTime, rate))
		for i := range d.surrounds {
			next := &d.surrounds[i]
			next.gains[side] *= vec.Sqrt(0.5 / float32(max(count, 1)))
			d.routedPower[ToSurrounds] += next.gains[side] * next.gains[side]
			if next.raised {
				d.routedPower[ToHeights] += next.gains[side] * next.gains[side]
			}
		}
	}
	return d
}

// addSurround also counts the loudspeaker on each side that it plays.
func (d *Diffuser) addSurround(channel int, c speakers.Channel, counts *[2]int) {
	next := surround{channel: channel, raised: c.Raised}
	for side, onSide := range [2]bool{c.Azimuth >= 0, c.Azimuth <= 0} {
		if onSide || math.Abs(c.Azimuth) == 180 {
			// One that takes both sides takes them at different times, or they could cancel.
			steps := float64(counts[side]%staggerSteps) + float64(next.gains[Left])/2
			next.gains[side] = 1
			next.delays[side] = Frames(staggerTime*steps, d.rate)
			d.frontGains[side] = math.Sqrt2 / 2
			counts[side]++
		}
	}
	number := float64(len(d.surrounds) + 1)
	for i, delays := range allPassDelays {
		ms := delays.shortest + delays.span*math.Mod(number*delays.step, 1)
		next.allPasses[i] = filter.NewAllPass(Frames(ms, d.rate), allPassGain, d.transform.Hop)
	}
	d.surrounds = append(d.surrounds, next)
}

// Frames rounds a delay in ms to whole frames.
func Frames(ms float64, rate int) int { return int(math.Round(ms * float64(rate) / 1000)) }

// HasSpeakers says whether any loudspeaker would play an ambience that is routed ToSurrounds or ToHeights.
func (d *Diffuser) HasSpeakers(routing Routing) bool { return d.routedPower[routing] > 0 }

// Gain is Settings.AmbienceGain as a factor.
func (d *Diffuser) Gain() float32 { return d.gain }

// IsExact says that an ExactDownmix plays the ambience. That needs it BySide, in phase with each side's input.
func (d *Diffuser) IsExact() bool { return d.exact }

// Configure takes effect from the next frame.
func (d *Diffuser) Configure(settings Settings) {
	d.gain = vec.Decibels(settings.AmbienceGain)
	d.exact = settings.Exact
	d.nextTap.delay = Frames(settings.RearDelay, d.rate)
}

// Reset forgets all audio.
func (d *Diffuser) Reset() {
	d.empty = true
	vec.Clear(d.overlaps...)
	for side := range d.lines {
		d.lines[side].Reset()
	}
	for i := range d.surrounds {
		d.surrounds[i].allPasses[0].Reset()
		d.surrounds[i].allPasses[1].Reset()
	}
}

// AddToCorners puts the front's part of an ambience, which may be nil, on the Stage.
func (d *Diffuser) AddToCorners(a *Ambience) {
	if a == nil || a.Routing != BySide {
		return
	}
	for side, corner := range d.corners {
		gain := d.gain * d.frontGains[side]
		if a.KeepPower && corner.sounding {
			addByPower(corner.feed, a.Front[side], gain)
		} else {
			corner.add(a.Front[side], gain)
		}
	}
}

// addByPower adds gain x to sum, and scales the result so that the two powers add too.
func addByPower(sum, x vec.Spectrum, gain float32) {
	for k := addByPowerLanes(sum, x, gain); k < len(sum.Re); k++ {
		a, b := sum.At(k), x.At(k).Scaled(gain)
		both := a.Plus(b)
		boost := vec.Min((a.Power()+b.Power())/(both.Power()+vec.Tiny), maxPowerBoost)
		sum.Set(k, both.Scaled(vec.Sqrt(boost)))
	}
}

// RenderSurrounds follows Stage.Render. It delays the ambience in the time domain,
// so that direct sound on a surround loudspeaker stays in step with the front.
func (d *Diffuser) RenderSurrounds(dst [][]float32, a *Ambience) {
	if len(d.surrounds) == 0 {
		return
	}
	d.write(a)
	if d.empty {
		d.tap = d.nextTap
		d.empty = false
	}
	for i := range d.surrounds {
		s := &d.surrounds[i]
		d.read(d.signal, s, d.tap)
		if d.nextTap != d.tap {
			d.read(d.scratch, s, d.nextTap)
			vec.Blend(d.signal, d.scratch, 0, 1)
		}
		s.allPasses[0].Apply(d.signal)
		s.allPasses[1].Apply(d.signal)
		out := dst[s.channel]
		if s.raised {
			copy(out, d.signal)
		} else {
			vec.Mix(out, out, d.signal, 1, 1)
		}
	}
	d.tap = d.nextTap
}

// write puts the next hop of the ambience on the delay lines.
func (d *Diffuser) write(a *Ambience) {
	if a == nil {
		for side, overlap := range d.overlaps {
			d.lines[side].Write(overlap)
			clear(overlap)
		}
		return
	}
	d.nextTap.routing = a.Routing
	if a.Routing == BySide {
		d.synthesize(Left, a.Rear[Left])
		d.synthesize(Right, a.Rear[Right])
		return
	}
	// One transform serves both sides. Their overlaps differ just after another method.
	vec.Mix(d.scratch, d.overlaps[Right], d.overlaps[Left], 1, -1)
	d.synthesize(Left, a.Rear[Left])
	copy(d.overlaps[Right], d.overlaps[Left])
	vec.Mix(d.scratch, d.scratch, d.signal, 1, 1)
	d.lines[Right].Write(d.scratch)
}

// synthesize overwrites x, and leaves the hop in d.signal too.
func (d *Diffuser) synthesize(side int, x vec.Spectrum) {
	if d.gain != 1 {
		x.Scale(x, d.gain)
	}
	d.transform.Synthesize(d.signal, d.overlaps[side], x)
	d.lines[side].Write(d.signal)
}

func (d *Diffuser) read(dst []float32, s *surround, t tap) {
	clear(dst)
	if t.routing == ToHeights && !s.raised {
		return
	}
	gain, skew := float32(1), 0
	if t.routing != BySide {
		gain = 1 / vec.Sqrt(d.routedPower[t.routing])
		skew = Frames(skewTime, d.rate)
		t.delay = max(t.delay, skew/2) // the Stage may play the same signal here
	}
	for side, sideGain := range s.gains {
		if sideGain != 0 {
			d.lines[side].Read(d.delayed, len(dst)+t.delay+s.delays[side]+side*skew)
			vec.Mix(dst, dst, d.delayed, 1, gain*sideGain)
		}
	}
}
