// Package remix fits surround to another layout. It routes most channels as they are, and
// upmixes the front or the rearmost pair to loudspeakers that would otherwise be idle.
package remix

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/dialogue"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/method"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stereo"
)

// Remix plays surround on another layout as a plan says, one hop late.
type Remix struct {
	in, out     []speakers.Channel
	routes      []*route
	enhanced    []enhancedRoutes
	pairs       []upmixedPair
	pairOutputs [][]float32

	// These are nil unless there are mains to take bass from, and an LFE channel to feed.
	bass       *bass.Late
	speechBass *dialogue.Bass
	bassRoute  *route
	mains      [][]float32
}

// enhancedRoutes are one route, or two that mirror each other, whose speech is found together.
type enhancedRoutes struct {
	routes   []*route
	enhancer *dialogue.RoutedEnhancer
}

type upmixedPair struct {
	pairPlan
	pair   *stereo.Pair
	faders []ramp.Fader // for each output
}

// New returns a Remix that still needs Configure and Reset.
func New(ctx stereo.Context, described []core.Channel, out []speakers.Channel) *Remix {
	in := speakers.AssignRoles(described, speakers.WidestFront)
	speakers.MarkCenter(in, 0)
	hop := ctx.Transform.Hop
	r := &Remix{in: in, out: out, pairOutputs: vec.Planes(len(out), hop)}

	mains := len(in) - speakers.Count(in, speakers.LFE)
	if mains > 0 && speakers.Count(out, speakers.LFE) > 0 {
		r.bass = bass.NewLate(ctx.Rate, mains, hop, bass.ByAmplitude)
		r.speechBass = dialogue.NewBass(r.bass, hop)
		r.bassRoute = newRoute(ctx, noInput, speakers.Route(core.Channel{Bass: true}, out))
		r.mains = make([][]float32, 0, mains)
	}
	p := newPlan(in, out)
	for input, gains := range p.gains {
		if gains != nil {
			r.routes = append(r.routes, newRoute(ctx, input, gains))
		}
	}
	for _, routes := range r.mirroredRoutes() {
		enhancer := dialogue.NewRoutedEnhancer(ctx.Dialogue, r.speechBass, len(routes), ctx.Transform)
		r.enhanced = append(r.enhanced, enhancedRoutes{routes, enhancer})
	}
	for _, planned := range p.pairs {
		var channels []speakers.Channel
		for _, output := range planned.outputs {
			channels = append(channels, out[output])
		}
		r.pairs = append(r.pairs, upmixedPair{
			pairPlan: planned,
			pair:     stereo.NewAdaptivePair(ctx, described[planned.inputs[0]], planned.view, channels, r.speechBass, planned.holdsCenter),
			faders:   slices.Repeat([]ramp.Fader{ramp.NewFader(ctx.Rate, hop)}, len(planned.outputs)),
		})
	}
	return r
}

// mirroredRoutes groups the full-range routes: each with its mirror image, or alone.
func (r *Remix) mirroredRoutes() (groups [][]*route) {
	for _, next := range r.routes {
		c := r.in[next.input]
		if c.Bass {
			continue
		}
		mirror := slices.IndexFunc(groups, func(group []*route) bool {
			other := r.in[group[0].input]
			return len(group) == 1 && other.Azimuth == -c.Azimuth && other.Raised == c.Raised
		})
		if mirror >= 0 {
			groups[mirror] = append(groups[mirror], next)
		} else {
			groups = append(groups, []*route{next})
		}
	}
	return groups
}

func (r *Remix) inputHasLFE() bool { return speakers.Count(r.in, speakers.LFE) > 0 }

// LacksLFE says that the input has an LFE channel, and the output has none for it.
func (r *Remix) LacksLFE() bool { return r.inputHasLFE() && speakers.Count(r.out, speakers.LFE) == 0 }

// Configure changes the settings without a click. lfeMix is the further gain, linear, of an LFE channel that the mains play.
func (r *Remix) Configure(settings stereo.Settings, lfeMix float32) {
	for _, next := range r.routes {
		c := r.in[next.input]
		gain := settings.Gains[c.Role]
		if c.Bass && r.LacksLFE() {
			gain *= lfeMix
		}
		next.fader.Aim(gain)
	}
	for i := range r.pairs {
		r.configurePair(&r.pairs[i], settings)
	}
	if r.bass != nil {
		r.bass.Configure(settings.LFECutoff, settings.Bass == bass.Redirect)
		var gain float32
		if settings.Bass == bass.Redirect || settings.Bass == bass.Copy && !r.inputHasLFE() {
			gain = settings.BassGain
		}
		r.bassRoute.fader.Aim(gain)
	}
}

func (r *Remix) configurePair(p *upmixedPair, settings stereo.Settings) {
	own := stage.Settings{AmbienceGain: settings.Stage.AmbienceGain, RearDelay: settings.Stage.RearDelay, Exact: settings.Stage.Exact}
	if p.holdsCenter {
		own.CenterGain, own.CenterSpread = settings.Stage.CenterGain, settings.Stage.CenterSpread
	}
	p.pair.Configure(own, method.Settings{})
	for i, output := range p.outputs {
		role := r.out[output].Role
		if p.isBehind() {
			role = speakers.Surround
		}
		p.faders[i].Aim(settings.Gains[role])
	}
}

// Reset forgets all audio, and ends all fades.
func (r *Remix) Reset() {
	for _, next := range r.routes {
		next.reset()
	}
	for _, group := range r.enhanced {
		group.enhancer.Reset()
	}
	for _, p := range r.pairs {
		p.pair.Reset()
		for i := range p.faders {
			p.faders[i].Settle()
		}
	}
	if r.bass != nil {
		r.bass.Reset()
		r.speechBass.Reset()
		r.bassRoute.reset()
	}
}

// Render takes a hop, and overwrites it.
func (r *Remix) Render(dst, src [][]float32) {
	vec.Clear(dst...)
	if r.bass != nil {
		r.renderBass(dst, src)
	}
	for _, group := range r.enhanced {
		first, last := group.routes[0], group.routes[len(group.routes)-1]
		for i, change := range group.enhancer.Changes(src[first.input], src[last.input]) {
			group.routes[i].addChange(change)
		}
	}
	for _, next := range r.routes {
		next.mixInto(dst, next.held)
		copy(next.held, src[next.input])
		next.fadeHeld()
	}
	for _, p := range r.pairs {
		p.pair.Render(r.pairOutputs, src[p.inputs[0]], src[p.inputs[1]])
		for i, output := range p.outputs {
			p.faders[i].Apply(r.pairOutputs[i])
			vec.Mix(dst[output], dst[output], r.pairOutputs[i], 1, 1)
		}
	}
	if r.bass != nil {
		r.renderSpeechBass(dst)
	}
}

// renderBass feeds the LFE channel, and takes the bass out of src if it is redirected.
func (r *Remix) renderBass(dst, src [][]float32) {
	r.mains = r.mains[:0]
	for i, c := range r.in {
		if !c.Bass {
			r.mains = append(r.mains, src[i])
		}
	}
	r.bass.Gather(r.bassRoute.held, r.mains)
	r.bassRoute.fadeHeld()
	r.bassRoute.mixInto(dst, r.bassRoute.held)
	r.bass.Strip(r.mains)
}

func (r *Remix) renderSpeechBass(dst [][]float32) {
	change := r.speechBass.Change()
	if change != nil {
		r.bassRoute.fadeLikeHeld(change)
		r.bassRoute.mixInto(dst, change)
	}
}
