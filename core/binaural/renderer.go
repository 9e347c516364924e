// Package binaural plays loudspeaker channels on headphones: each reaches the
// two ears as it would round a head, which is a built-in model or a measured one.
package binaural

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	longestLatency = 0.006  // s
	filterTime     = 0.007  // s that a filter lasts, at least
	earliestEar    = 0.0005 // s by which sound may reach an ear before the middle of the head
	turningSpeed   = 2000   // degrees a second; faster than a neck, and slow enough not to click
	widestGap      = 30     // degrees from a loudspeaker to a measurement, without a warning
)

// Renderer is a core.Processor with two outputs: the left ear and the right.
type Renderer struct {
	cfg       Config
	rate      float64
	speakers  []speaker
	rings     []*ring // for each speaker
	framer    *stft.Framer
	convolver *convolver
	lfe       *lfe
	gain      glide
	yaw       float64 // that the filters are for
	started   bool
	warning   error

	// A filter starts lead frames early: swing for the nearer ear, and reach for
	// the sinc that delays by a fraction of a frame.
	swing, reach int
	mixed, taps  []float32
}

// New returns a renderer for the input's layout.
func New(cfg Config, rate int, in core.Layout) (*Renderer, error) {
	if err := cmp.Or(cfg.Validate(), setting.Rate(rate), setting.Within("channels", in.Channels, 1, MaxInputs)); err != nil {
		return nil, err
	}
	s, err := newScene(cfg, in)
	if err != nil {
		return nil, err
	}
	cfg.Array, cfg.SpeakerAngles = slices.Clone(cfg.Array), slices.Clone(cfg.SpeakerAngles)
	r := &Renderer{cfg: cfg, rate: float64(rate), speakers: s.speakers, swing: int(math.Ceil(earliestEar * float64(rate))), reach: min(rate/500, 16)}

	// The longest hop within the latency costs least.
	hop := stft.Scaled(128, rate)
	r.framer = stft.NewFramer(rate, hop, in.Channels, 2, r.render)
	if float64(r.Latency()) > longestLatency*r.rate {
		hop /= 2
		r.framer = stft.NewFramer(rate, hop, in.Channels, 2, r.render)
	}
	parts := int(math.Ceil((filterTime*r.rate + float64(r.reach)) / float64(hop)))
	r.taps, r.mixed = make([]float32, parts*hop), make([]float32, parts*hop-2*r.lead())

	d, rings, delays := newDesigner(cfg.Head, rate, s.stage), map[float64]*ring{}, make([]int, len(s.speakers))
	for i, speaker := range s.speakers {
		if rings[speaker.elevation] == nil {
			rings[speaker.elevation] = d.ring(speaker.elevation, len(r.mixed))
		}
		r.rings, delays[i] = append(r.rings, rings[speaker.elevation]), int(speaker.delay*r.rate)
		if gap := cfg.Head.gap(toward(speaker.azimuth-cfg.Yaw, speaker.elevation)); gap > widestGap && r.warning == nil {
			r.warning = fmt.Errorf("sofa: the measurement nearest to channel %d is %.0f degrees away from it", speaker.channel+1, gap)
		}
	}
	r.convolver, r.lfe = newConvolver(hop, parts, delays), newLFE(s, rate, hop, r.lead())
	r.Update(cfg)
	r.Reset()
	return r, nil
}

func (r *Renderer) lead() int { return r.swing + r.reach }

// Update applies new settings without allocating. It returns false, and changes
// nothing, if they are invalid or have another head or other loudspeakers.
func (r *Renderer) Update(cfg Config) bool {
	if cfg.Head != r.cfg.Head || cfg.Spacing != r.cfg.Spacing || cfg.Distance != r.cfg.Distance ||
		!slices.Equal(cfg.Array, r.cfg.Array) || !slices.Equal(cfg.SpeakerAngles, r.cfg.SpeakerAngles) || cfg.Validate() != nil {
		return false
	}
	cfg.Array, cfg.SpeakerAngles = r.cfg.Array, r.cfg.SpeakerAngles
	r.cfg, r.framer.Limit = cfg, cfg.Limiter
	r.gain.aim(vec.Decibels(cfg.Gain))
	r.lfe.gain.aim(vec.Decibels(cfg.LFEGain))
	return true
}

// Warning says if a measured head has nothing near a loudspeaker's direction.
func (r *Renderer) Warning() error { return r.warning }

// Process implements core.Processor.
func (r *Renderer) Process(dst, src [][]float32) { r.framer.Process(dst, src) }

// Latency implements core.Processor. It is at most 6 ms, and counts up to the
// moment when the nearest loudspeaker's sound reaches the middle of the head.
func (r *Renderer) Latency() int { return r.framer.Latency() + r.lead() }

// Reset implements core.Processor.
func (r *Renderer) Reset() {
	r.framer.Reset()
	r.convolver.reset()
	r.lfe.reset()
	r.started = false
}

func (r *Renderer) render(ears, src [][]float32) {
	if !r.started { // there is nothing to glide from
		r.gain.settle()
		r.lfe.gain.settle()
		r.turnTo(r.cfg.Yaw)
		r.started = true
	} else if r.yaw != r.cfg.Yaw {
		yaw, step := r.cfg.Yaw, turningSpeed*float64(len(ears[0]))/r.rate
		if way := math.Remainder(yaw-r.yaw, 360); math.Abs(way) > step {
			yaw = r.yaw + math.Copysign(step, way)
		}
		r.turnTo(yaw)
	}
	for i, s := range r.speakers {
		r.convolver.feed(i, src[s.channel])
	}
	r.convolver.render(ears)
	r.lfe.add(ears, src)
	from, to := r.gain.next()
	for _, ear := range ears {
		vec.Ramp(ear, from, to)
	}
}

// turnTo gives the convolver every loudspeaker's filters for a yaw.
func (r *Renderer) turnTo(yaw float64) {
	r.yaw = yaw
	r.convolver.replace(r.started)
	for i, s := range r.speakers {
		a, b, share := r.rings[i].between(s.azimuth - yaw)
		half := max(-float64(r.swing), min((a.skew+share*(b.skew-a.skew))/2, float64(r.swing)))
		_, fraction := math.Modf(s.delay * r.rate) // the convolver has the whole frames
		for ear, side := range sides {
			gain := s.gain
			if s.distance > 0 {
				gain *= r.cfg.Head.nearness(toward(s.azimuth-yaw, s.elevation), s.distance, ear)
			}
			vec.Mix(r.mixed, a.taps[ear], b.taps[ear], float32(gain*(1-share)), float32(gain*share))
			delay(r.taps, r.mixed, float64(r.lead())+fraction-side*half, r.reach)
			r.convolver.load(i, ear, r.taps)
		}
	}
}

// delay sets dst to src, later by some frames, through a sinc under a Hann window
// that reaches so many frames to each side.
func delay(dst, src []float32, frames float64, reach int) {
	clear(dst)
	for n := int(frames) - reach + 1; n <= int(frames)+reach; n++ {
		tap := 1.0
		if x := math.Pi * (float64(n) - frames); x != 0 {
			tap = math.Sin(x) / x * (0.5 + 0.5*math.Cos(x/float64(reach)))
		}
		part := dst[n : n+len(src)]
		vec.Mix(part, part, src, 1, float32(tap))
	}
}
