// Package soundbar plays any layout on drivers in a line, so that the ears of a listener in front get what
// the real loudspeakers would give them. It cancels the crosstalk between the drivers and the ears.
//
//	routing.go    the plain downmix, which the filters depart from
//	canceller.go  the drivers' feeds at one frequency
//	design.go     the filters, and the numbers that bound them
//	bass.go       the LFE channel and the subwoofer
package soundbar

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxInputs is the most channels that a Renderer takes.
const MaxInputs = upmix.MaxInputs

// Renderer is a core.Processor.
type Renderer struct {
	cfg       Config
	framer    *stft.Framer
	convolver *convolve.Matrix
	bass      *bassManager
	gain      ramp.Fader
	started   bool // until then, settings apply without a ramp

	paths    [][]path // for each full-range input and each driver
	lead     int      // frames from a filter's start to where the plain downmix sounds
	strength ramp.Fader
	taps     []float32
}

// path is how a driver plays an input.
type path struct {
	plain float32   // the gain at a strength of 0
	taps  []float32 // at 1
}

var (
	_ core.Processor = (*Renderer)(nil)
	_ core.Limited   = (*Renderer)(nil)
)

// New returns a Renderer from a layout to cfg.Layout.
func New(cfg Config, rate int, in core.Layout) (*Renderer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	routing, err := Routing(cfg, in)
	if err != nil {
		return nil, err
	}
	channels := in.Usual().Describe()
	if !slices.ContainsFunc(channels, func(c core.Channel) bool { return !c.Bass }) {
		return nil, errors.New("the input has only LFE channels")
	}
	const usualHop = 128 // frames: 2.7 ms at 48 kHz
	hop, lead := stft.Scaled(usualHop, rate), int(leadTime*float64(rate))
	length := hop * int(math.Ceil((leadTime+tailTime)*float64(rate)/float64(hop)))
	r := &Renderer{
		cfg: cfg, bass: newBassManager(channels, rate, hop, lead), gain: ramp.NewFader(rate, hop),
		lead: lead, strength: ramp.NewFader(rate, hop), taps: make([]float32, length),
	}
	r.cfg.Drivers = slices.Clone(cfg.drivers())
	r.design(newDesigner(cfg, rate, lead, length), channels, routing)
	r.convolver = convolve.NewMatrix(hop, length, make([]int, len(r.paths)), len(r.cfg.Drivers))
	r.framer = stft.NewFramer(rate, hop, in.Channels, cfg.Layout().Channels, r.render)
	r.configure(cfg)
	return r, nil
}

func (r *Renderer) design(d *designer, channels []core.Channel, routing [][]float32) {
	for _, input := range r.bass.mainChannels {
		panned, paths := make([]complex128, len(r.cfg.Drivers)), make([]path, len(r.cfg.Drivers))
		for driver := range panned {
			panned[driver] = complex(float64(routing[driver][input]), 0)
		}
		for driver, taps := range d.filters(channels[input], panned) {
			paths[driver] = path{routing[driver][input], taps}
		}
		r.paths = append(r.paths, paths)
	}
}

// Update changes the settings without a click. It changes nothing and returns false if
// they are impossible, or need a new Renderer: Drivers, Distance and Subwoofer do.
func (r *Renderer) Update(cfg Config) bool {
	sameBar := slices.Equal(cfg.drivers(), r.cfg.Drivers) && cfg.Distance == r.cfg.Distance && cfg.Subwoofer == r.cfg.Subwoofer
	if !sameBar || cfg.Validate() != nil {
		return false
	}
	r.configure(cfg)
	return true
}

func (r *Renderer) configure(cfg Config) {
	r.framer.Limit = cfg.Limiter
	r.gain.Aim(vec.Decibels(cfg.Gain))
	r.strength.Aim(float32(cfg.Strength))
	r.bass.configure(cfg)
	if !r.started {
		r.Reset()
	}
}

// loadFilters gives the convolver the blend of the plain downmix and the filters that the strength asks for.
func (r *Renderer) loadFilters(fade bool) {
	strength := r.strength.Gain()
	for input, paths := range r.paths {
		if fade {
			r.convolver.BeginFade(input)
		}
		for driver, p := range paths {
			vec.Scale(r.taps, p.taps, strength)
			r.taps[r.lead] += (1 - strength) * p.plain
			r.convolver.Load(input, driver, r.taps)
		}
	}
}

func (r *Renderer) render(dst, src [][]float32) {
	r.started = true
	from, to := r.strength.Next()
	if from != to {
		r.loadFilters(true)
	}
	var subwoofer []float32
	if r.cfg.Subwoofer {
		subwoofer = dst[len(dst)-1]
	}
	for input, x := range r.bass.split(subwoofer, src) {
		r.convolver.Feed(input, x)
	}
	r.convolver.Render(dst[:len(r.cfg.Drivers)])
	from, to = r.gain.Next()
	for _, plane := range dst {
		vec.Ramp(plane, from, to)
	}
}

// Process implements core.Processor.
func (r *Renderer) Process(dst, src [][]float32) { r.framer.Process(dst, src) }

// Latency implements core.Processor. It is under 10 ms at any rate.
func (r *Renderer) Latency() int { return r.framer.Latency() + r.lead }

// GainReduction implements core.Limited.
func (r *Renderer) GainReduction() float64 { return r.framer.GainReduction() }

// Reset implements core.Processor.
func (r *Renderer) Reset() {
	r.framer.Reset()
	r.convolver.Reset()
	r.bass.reset()
	r.gain.Settle()
	r.strength.Settle()
	r.loadFilters(false)
	r.started = false
}
