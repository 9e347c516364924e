// Package wfs plays mono, stereo or surround on a loudspeaker array by wave
// field synthesis.
//
// It follows Choi, Park, Seo and Kang, "Multichannel-to-Wave Field Synthesis
// Upmixing Technique Based on Sound Source Separation", whose equation and
// figure numbers the comments use.
package wfs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Source is a virtual source as it is rendered.
type Source struct {
	Point
	Focused bool
	Power   float64 // mean square; a full-scale sine has 0.5
}

// frontEnd turns blocks of the inputs into the pre-filtered planes of the mixer's delay lines.
type frontEnd interface {
	feed(src [][]float32)
	latency() int
	// configure reports whether sources are separated.
	configure(cfg *Config) bool
	// prepare does ahead of time what would make one of the first buffers slow.
	prepare()
	reset()
}

// Renderer is a core.Processor with one output for each channel of its array.
// At the reference point, every source is as loud as its signal would be from
// the nearest loudspeaker alone, unless Config.Attenuation is set.
type Renderer struct {
	cfg      Config
	layout   core.Layout
	channels []core.Channel // nil for sources that only have places
	back     *backEnd
	front    frontEnd
	framer   *stft.Framer
	gain     ramp.SmoothGain

	// With subwoofers, the back end has one more input, for the bass of the mains.
	bass          *bass.Manager
	planes, mains [][]float32

	started bool // settings apply at once until it has
	passed  int  // frames of the current block
	warning error
}

// New returns a Renderer for an input layout.
func New(cfg Config, rate int, in core.Layout) (*Renderer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	if in.Channels < 1 || in.Channels > MaxInputs {
		return nil, fmt.Errorf("wfs takes 1 to %d channels, not %d", MaxInputs, in.Channels)
	}
	channels, err := describe(in, &cfg)
	if err != nil {
		return nil, err
	}
	cfg.Array, cfg.Positions = slices.Clone(cfg.Array), slices.Clone(cfg.Positions)
	speakers := cfg.Loudspeakers()
	t := newTiming(rate, cfg.LowLatency)
	transform := stft.New(2 * t.hop)
	d := newDesigner(speakers, rate, cfg.SpeedOfSound, transform)
	r := &Renderer{
		cfg:      cfg,
		layout:   in,
		channels: channels,
		warning:  array.Warning(speakers),
		gain:     ramp.SmoothGain{Smooth: t.smooth(moveTime)},
		planes:   make([][]float32, in.Channels),
	}
	mains := r.countMains()
	if d.subwoofers > 0 && mains > 0 {
		r.bass = bass.New(rate, mains, t.block, bass.ByAmplitude)
		r.mains = make([][]float32, 0, mains)
		r.planes = append(r.planes, make([]float32, t.block))
	}
	r.back = newBackEnd(t, d, len(r.planes))
	if cfg.LowLatency {
		r.front = newLowLatency(r.back, transform.FFT)
	} else {
		r.front = newSpectral(r.back, transform, channels)
	}
	r.framer = stft.NewFramer(rate, t.block, in.Channels, len(speakers), r.render)
	r.configure()
	r.Reset()
	r.front.prepare()
	return r, nil
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Renderer: the array, the speed of
// sound, LowLatency and the number of Positions do.
func (r *Renderer) Update(cfg Config) bool {
	old := &r.cfg
	if !r.buildFits(&cfg) || cfg.Validate() != nil {
		return false
	}
	copy(old.Positions, cfg.Positions)
	cfg.Array, cfg.Positions = old.Array, old.Positions
	r.cfg = cfg
	r.configure()
	return true
}

// buildFits reports whether what New has built serves other settings.
func (r *Renderer) buildFits(cfg *Config) bool {
	old := &r.cfg
	sameArray := slices.Equal(cfg.Array, old.Array) && cfg.line() == old.line()
	sameDelays := cfg.SpeedOfSound == old.SpeedOfSound && cfg.LowLatency == old.LowLatency
	allPlaced := r.channels != nil || cfg.places(r.layout.Channels)
	return sameArray && sameDelays && len(cfg.Positions) == len(old.Positions) && allPlaced
}

func (r *Renderer) configure() {
	passed := float64(r.passed) / float64(r.back.step)
	r.framer.Limit = r.cfg.Limiter
	r.gain.Aim(complex(float64(vec.Decibels(r.cfg.Gain)), 0), passed)
	r.arrange(passed)
	r.back.designer.separating = r.front.configure(&r.cfg)
	if r.bass != nil {
		r.configureBass(r.back.designer.separating, passed)
	}
}

// settle ends every fade and move.
func (r *Renderer) settle() {
	r.gain.Settle()
	for i := range r.back.inputs {
		r.back.inputs[i].settle()
	}
	if r.bass != nil {
		r.bass.Settle()
	}
}

// Sources lists what sounded in the latest frame, but for the LFE channel. The
// next Process overwrites it.
func (r *Renderer) Sources() []Source { return r.back.sounding }

// Warning says which loudspeakers cannot be used, or is nil.
func (r *Renderer) Warning() error { return r.warning }

// Process implements core.Processor.
func (r *Renderer) Process(dst, src [][]float32) {
	if !r.started && len(src[0]) > 0 {
		r.started = true
		r.settle()
	}
	r.framer.Process(dst, src)
	r.passed = (r.passed + len(src[0])) % r.back.block
}

// Latency implements core.Processor: one frame, or with Config.LowLatency a
// fifth of one; the limiter's look-ahead; and the head start that focused
// sources need, which grows with the array.
func (r *Renderer) Latency() int {
	return r.front.latency() + r.framer.Latency() + r.back.designer.latency()
}

// GainReduction implements core.Limited.
func (r *Renderer) GainReduction() float64 { return r.framer.GainReduction() }

// Reset implements core.Processor.
func (r *Renderer) Reset() {
	r.framer.Reset()
	r.front.reset()
	r.back.mixer.reset()
	if r.bass != nil {
		r.bass.Reset()
	}
	r.settle()
	r.back.sounding = r.back.sounding[:0]
	r.started = false
	r.passed = 0
}

func (r *Renderer) render(dst, src [][]float32) {
	for c, x := range src {
		r.back.inputs[c].advance(r.back.step, x)
	}
	copy(r.planes, src)
	if r.bass != nil {
		r.gatherBass()
	}
	r.front.feed(r.planes)
	r.back.mixer.render(dst)
	r.gain.Apply(r.back.step, dst...)
}
