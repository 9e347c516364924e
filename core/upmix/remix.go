package upmix

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// remix plays surround on another layout as a plan says, one hop late.
type remix struct {
	in, out []channel
	routed  []routed
	spoken  []routedDialogue
	steered []steered
	parts   [][]float32 // the outputs of one pair

	hasLFE, strandsLFE bool       // the input has one, and the output has none for it
	bass               *bass.Late // nil without an LFE channel to feed
	spokenBass         *spokenBass
	mains              [][]float32
	gathered           routed
}

// routed is a signal that goes to the outputs as it is.
type routed struct {
	input int
	gains []float64
	held  []float32
	fader ramp.Fader
	// The fader's gains at the start and at the end of held.
	from, to float32
}

type steered struct {
	spread
	pair   *pair
	faders []ramp.Fader
}

func newRemix(described []core.Channel, out []channel, d *dialogue, rate int, t *stft.Transform) *remix {
	in := cast(described, widestFront)
	markCenter(in, 0)
	r := &remix{in: in, out: out, parts: vec.Planes(len(out), t.Hop), hasLFE: count(in, bassRole) > 0}
	newRouted := func(input int, gains []float64) routed {
		return routed{input: input, gains: gains, held: make([]float32, t.Hop), fader: ramp.NewFader(rate, t.Hop)}
	}
	if mains := len(in) - count(in, bassRole); count(out, bassRole) == 0 {
		r.strandsLFE = r.hasLFE
	} else if mains > 0 {
		r.bass, r.mains = bass.NewLate(rate, mains, t.Hop, bass.ByAmplitude), make([][]float32, 0, mains)
		r.spokenBass = newSpokenBass(r.bass)
		r.gathered = newRouted(-1, route(channel{Channel: core.Channel{Bass: true}}, out))
	}
	p := newPlan(in, out)
	for input, gains := range p.gains {
		if gains != nil {
			r.routed = append(r.routed, newRouted(input, gains))
		}
	}
	r.spoken = newRoutedDialogues(r.routed, in, d, r.spokenBass, rate, t)
	for _, s := range p.spread {
		next := steered{spread: s, pair: newPair(s.view, true, d, r.spokenBass, rate, t)}
		next.pair.locks = s.holdsCenter
		next.pair.method = newAdaptive(next.pair, float64(t.Hop)/float64(rate))
		for range s.outputs {
			next.faders = append(next.faders, ramp.NewFader(rate, t.Hop))
		}
		r.steered = append(r.steered, next)
	}
	return r
}

func (r *remix) configure(cfg Config) {
	for i := range r.routed {
		c := r.in[r.routed[i].input]
		gain := cfg.gain(c.role)
		if c.Bass && r.strandsLFE {
			gain *= cfg.lfeMixGain()
		}
		r.routed[i].fader.Aim(gain)
	}
	for _, s := range r.steered {
		own := Config{AmbienceGain: cfg.AmbienceGain, RearDelay: cfg.RearDelay}
		if s.holdsCenter {
			own.CenterGain, own.CenterSpread = cfg.CenterGain, cfg.CenterSpread
		}
		s.pair.configure(own)
		for i, output := range s.outputs {
			part := r.out[output].role
			if s.azimuth > widestFront {
				part = surroundRole
			}
			s.faders[i].Aim(cfg.gain(part))
		}
	}
	if r.bass != nil {
		r.bass.Configure(cfg.LFECutoff, cfg.Bass == BassRedirect)
		var gain float32
		if cfg.Bass == BassRedirect || cfg.Bass == BassCopy && !r.hasLFE {
			gain = cfg.takenBassGain()
		}
		r.gathered.fader.Aim(gain)
	}
}

func (r *remix) reset() {
	for i := range r.routed {
		r.routed[i].reset()
	}
	for i := range r.spoken {
		r.spoken[i].reset()
	}
	for _, s := range r.steered {
		s.pair.reset()
		for i := range s.faders {
			s.faders[i].Settle()
		}
	}
	if r.bass != nil {
		r.bass.Reset()
		r.spokenBass.reset()
		r.gathered.reset()
	}
}

// render overwrites src.
func (r *remix) render(dst, src [][]float32) {
	vec.Clear(dst...)
	if r.bass != nil {
		r.manageBass(dst, src)
	}
	for i := range r.spoken {
		r.spoken[i].render(src)
	}
	for i := range r.routed {
		next := &r.routed[i]
		next.addTo(dst)
		copy(next.held, src[next.input])
		next.from, next.to = next.fader.Next()
		vec.Ramp(next.held, next.from, next.to)
	}
	for _, s := range r.steered {
		s.pair.render(r.parts, src[s.inputs[0]], src[s.inputs[1]])
		for i, output := range s.outputs {
			s.faders[i].Apply(r.parts[i])
			vec.Mix(dst[output], dst[output], r.parts[i], 1, 1)
		}
	}
	if g := &r.gathered; r.bass != nil && r.spokenBass.render(g.held) {
		vec.Ramp(g.held, g.from, g.to)
		g.addTo(dst)
	}
}

func (r *remix) manageBass(dst, src [][]float32) {
	r.mains = r.mains[:0]
	for i, c := range r.in {
		if !c.Bass {
			r.mains = append(r.mains, src[i])
		}
	}
	g := &r.gathered
	r.bass.Gather(g.held, r.mains)
	g.from, g.to = g.fader.Next()
	vec.Ramp(g.held, g.from, g.to)
	g.addTo(dst)
	r.bass.Strip(r.mains)
}

func (r *routed) reset() {
	clear(r.held)
	r.from, r.to = 0, 0
	r.fader.Settle()
}

func (r *routed) addTo(dst [][]float32) {
	for output, gain := range r.gains {
		if gain != 0 {
			vec.Mix(dst[output], dst[output], r.held, 1, float32(gain))
		}
	}
}
