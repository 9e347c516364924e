// Package stereo upmixes two channels. A Pair goes from their samples, through the dialogue's
// gain and a method, to some loudspeakers. An Upmix adds bass management, for a whole layout.
package stereo

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/dialogue"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/method"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// Context is what all parts of one upmixer share.
type Context struct {
	Rate      int
	Transform *stft.Transform
	Dialogue  *dialogue.Control
}

// Settings are those of an Upmix. A remix takes the same.
type Settings struct {
	Kind   method.Kind
	Method method.Settings
	Stage  stage.Settings
	Gains  speakers.Gains

	Bass      bass.Mode
	LFECutoff float64 // Hz
	BassGain  float32 // linear, for the mains' bass in the LFE channel
}

// Pair spreads two channels over some loudspeakers, one hop late.
type Pair struct {
	transform *stft.Transform
	previous  [][]float32
	spectra   [2]vec.Spectrum
	method    method.Method
	out       method.Output
	exact     *stage.ExactDownmix

	enhancer     *dialogue.Enhancer
	locksSpeech  bool // the dialogue's lock is for this pair
	lockedSpeech vec.Spectrum
}

// NewAdaptivePair returns a Pair with the adaptive method, whose stage runs between the outermost loudspeakers.
// It sees them as view has them, and they really are the channels. speechBass is nil unless an LFE channel takes bass from this pair.
func NewAdaptivePair(
	ctx Context, leftInput core.Channel, view, channels []speakers.Channel, speechBass *dialogue.Bass, locksSpeech bool,
) *Pair {
	p := newPair(ctx, view, true, speechBass)
	p.exact = stage.NewExactDownmix(p.out.Stage, p.out.Diffuser, channels, leftInput)
	p.locksSpeech = locksSpeech
	p.method = method.NewAdaptive(p.out)
	return p
}

// newPair returns a Pair that still needs a method and an ExactDownmix.
func newPair(ctx Context, channels []speakers.Channel, freelyPlaced bool, speechBass *dialogue.Bass) *Pair {
	t := ctx.Transform
	front := stage.New(channels, freelyPlaced, t)
	return &Pair{
		transform: t, previous: vec.Planes(2, t.Hop), spectra: [2]vec.Spectrum(vec.NewSpectra(2, t.Bins())),
		out: method.Output{
			Channels: channels, Stage: front, Diffuser: stage.NewDiffuser(channels, front, ctx.Rate, t),
			Bins: t.Bins(), HopSeconds: float64(t.Hop) / float64(ctx.Rate),
		},
		enhancer: dialogue.NewEnhancer(ctx.Dialogue, speechBass), lockedSpeech: vec.NewSpectrum(t.Bins()),
	}
}

// Configure takes effect from the next hop.
func (p *Pair) Configure(forStage stage.Settings, forMethod method.Settings) {
	p.out.Stage.Configure(forStage)
	p.out.Diffuser.Configure(forStage)
	p.method.Configure(forMethod)
}

// Reset forgets all audio.
func (p *Pair) Reset() {
	vec.Clear(p.previous...)
	p.enhancer.Reset()
	p.method.Reset()
	p.out.Stage.Reset()
	p.out.Diffuser.Reset()
	p.exact.Reset()
}

// Render writes every channel of dst but an LFE channel.
func (p *Pair) Render(dst [][]float32, left, right []float32) {
	p.transform.Analyze(p.spectra[0], p.previous[0], left)
	p.transform.Analyze(p.spectra[1], p.previous[1], right)
	p.enhancer.Apply(p.spectra, left, right)
	exact := p.out.Diffuser.IsExact()
	if exact {
		p.exact.TakeInput(p.spectra)
	}
	locked := p.locksSpeech && p.enhancer.Locks()
	if locked {
		p.enhancer.ExtractCenter(p.lockedSpeech, p.spectra, p.out.Stage.Spread)
	}
	ambience := p.method.Split(p.spectra)
	if locked {
		p.out.Stage.AddToCenter(p.lockedSpeech)
	}
	diffused, inPhase := ambience, (*stage.Ambience)(nil)
	if exact {
		diffused, inPhase = nil, ambience
		p.exact.CorrectCorners(inPhase)
	}
	p.out.Diffuser.AddToCorners(diffused)
	p.out.Stage.Render(dst)
	p.out.Diffuser.RenderSurrounds(dst, diffused)
	p.exact.RenderSurrounds(dst, inPhase)
}
