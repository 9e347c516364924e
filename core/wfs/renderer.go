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
	"github.com/gst-soundstage/soundstage/core/internal/setting"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const frameLength = 2048 // the paper's 43 ms

// Source is a virtual source as it is rendered.
type Source struct {
	Point
	Focused bool
	Power   float64 // mean square; a full-scale sine has 0.5
}

// Renderer is a core.Processor with one output for each channel of its array.
// At the reference point, every source is as loud as its signal would be from
// the nearest loudspeaker alone.
type Renderer struct {
	cfg       Config
	channels  []core.Channel
	transform *stft.Transform
	framer    *stft.Framer
	previous  [][]float32
	spectra   []vec.Spectrum
	separator *separator
	designer  *designer
	mixer     *mixer

	direct  []voice // for each input channel
	between []voice // for each cell of each pair
	sources []Source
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
	channels, err := describe(in, cfg.Positions)
	if err != nil {
		return nil, err
	}
	cfg.Array, cfg.Positions = slices.Clone(cfg.Array), slices.Clone(cfg.Positions)
	array, t := cfg.Loudspeakers(), stft.New(stft.Scaled(frameLength, rate))
	r := &Renderer{
		cfg: cfg, channels: channels, transform: t,
		previous: vec.Planes(in.Channels, t.Hop), spectra: vec.NewSpectra(in.Channels, t.Bins()),
		separator: newSeparator(channels, t.Bins(), float64(t.Hop)/float64(rate)),
		designer:  newDesigner(array, rate, cfg.SpeedOfSound, t),
		direct:    newVoices(in.Channels, t.Bins(), len(array)),
	}
	r.between = newVoices(len(r.separator.pairs)*cells, t.Bins(), len(array))
	r.sources = make([]Source, 0, in.Channels+len(r.separator.pairs)*maxSources)
	r.mixer = newMixer(r.designer, t, cap(r.sources))
	r.framer = stft.NewFramer(rate, t.Hop, in.Channels, len(array), r.render)
	r.warning = array.warning()
	r.separator.reset(cfg.Sources)
	r.configure()
	return r, nil
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Renderer: the array, the speed of
// sound and the number of Positions do.
func (r *Renderer) Update(cfg Config) bool {
	old := r.cfg
	if !slices.Equal(cfg.Array, old.Array) || cfg.Speakers != old.Speakers || cfg.Spacing != old.Spacing || cfg.Distance != old.Distance ||
		cfg.SpeedOfSound != old.SpeedOfSound || len(cfg.Positions) != len(old.Positions) || cfg.Validate() != nil {
		return false
	}
	copy(old.Positions, cfg.Positions)
	cfg.Array, cfg.Positions = old.Array, old.Positions
	r.cfg = cfg
	if cfg.Sources != old.Sources || cfg.Separation != old.Separation {
		r.separator.reset(cfg.Sources)
	}
	r.configure()
	return true
}

func (r *Renderer) configure() {
	r.framer.Limit, r.separator.iterations = r.cfg.Limiter, r.cfg.Iterations
	if r.designer.wave != r.cfg.Wave {
		r.designer.wave = r.cfg.Wave
		for _, voices := range [2][]voice{r.direct, r.between} {
			for i := range voices {
				voices[i].designed = false
			}
		}
	}
	r.arrange()
}

// Sources lists what sounded in the latest frame, but for the LFE channel. The
// next Process overwrites it.
func (r *Renderer) Sources() []Source { return r.sources }

// Warning says which loudspeakers cannot be used, or is nil.
func (r *Renderer) Warning() error { return r.warning }

// Process implements core.Processor.
func (r *Renderer) Process(dst, src [][]float32) { r.framer.Process(dst, src) }

// Latency implements core.Processor: one frame, the limiter's look-ahead, and
// the head start that focused sources need, which grows with the array.
func (r *Renderer) Latency() int { return r.transform.Hop + r.framer.Latency() + r.designer.latency() }

// Reset implements core.Processor.
func (r *Renderer) Reset() {
	r.framer.Reset()
	vec.Clear(r.previous...)
	r.separator.reset(r.cfg.Sources)
	r.mixer.reset()
	r.sources = r.sources[:0]
}

func (r *Renderer) render(dst, src [][]float32) {
	r.sources = r.sources[:0]
	for c, spectrum := range r.spectra {
		r.transform.Analyze(spectrum, r.previous[c], src[c])
	}
	separating := r.cfg.Separation && len(r.separator.pairs) > 0
	if separating {
		r.separator.separate(r.spectra, func(pair, cell int, source vec.Spectrum) { r.play(&r.between[pair*cells+cell], source) })
	}
	for c, spectrum := range r.spectra {
		if !separating || !r.separator.paired[c] {
			r.play(&r.direct[c], spectrum)
		}
	}
	r.mixer.render(dst, vec.Decibels(r.cfg.Gain))
}

func (r *Renderer) play(v *voice, spectrum vec.Spectrum) {
	energy := spectrum.Dot(spectrum)
	if energy == 0 {
		return
	}
	if !v.designed {
		r.designer.design(v)
	}
	if hop := float64(r.transform.Hop); !v.bass {
		r.sources = append(r.sources, Source{v.shown, v.focused, float64(energy) / (hop * hop)})
	}
	r.mixer.add(v, spectrum)
}
