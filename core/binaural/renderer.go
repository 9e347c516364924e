// Package binaural plays loudspeaker channels on headphones: each reaches the two ears as it
// would round a head, which is a built-in model or a measured one, or through a measured room.
package binaural

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

const (
	longestLatency = 0.006 // s
	turningSpeed   = 2000  // degrees a second; faster than a neck, and slow enough not to click
	widestGap      = 30    // degrees from a loudspeaker to a measurement, without a warning
	longestHop     = 128   // frames at 48 kHz
	fadeHops       = 8     // about 20 ms
)

// Renderer is a core.Processor with two outputs: the left ear and the right.
type Renderer struct {
	timing
	cfg    Config
	framer *stft.Framer
	// There is either a measured room, or direct sound and perhaps the built-in room.
	measured *roomPlayer
	direct   *direct
	reverb   *reverb

	lfe     *lfe
	gain    ramp.Fader
	heading orientation // that the filters are for
	started bool
	warning error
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
	r := &Renderer{cfg: cfg, gain: ramp.FaderOver(fadeHops), timing: newTiming(rate)}

	// The longest hop within the latency costs least.
	r.hop = stft.Scaled(longestHop, rate)
	r.framer = stft.NewFramer(rate, r.hop, in.Channels, 2, r.render)
	if float64(r.Latency()) > longestLatency*r.rate {
		r.hop /= 2
		r.framer = stft.NewFramer(rate, r.hop, in.Channels, 2, r.render)
	}
	if err := r.connect(s); err != nil {
		return nil, err
	}
	r.Update(cfg)
	r.settle()
	r.Reset()
	return r, nil
}

// connect builds the paths from the loudspeakers to the ears.
func (r *Renderer) connect(s scene) (err error) {
	r.lfe = newLFE(s, r.timing)
	head := r.cfg.Head.mirrored(r.cfg.Mirror)
	switch {
	case r.cfg.Response != nil:
		return r.connectRoom("response", r.cfg.Response.room, s)
	case head != nil && head.room != nil:
		r.warning = headWarning(head, s, r.cfg.orientation())
		return r.connectRoom("sofa", head.room, s)
	case head != nil:
		r.warning = headWarning(head, s, r.cfg.orientation())
	}
	r.direct = newDirect(head, s, r.timing)
	if r.cfg.Room > 0 {
		r.reverb, err = newReverb(r.direct, s)
	}
	return err
}

func (r *Renderer) connectRoom(name string, measured *room, s scene) (err error) {
	r.measured, err = newRoomPlayer(measured, r.lfe.withCarrier(s.speakers), r.timing)
	if err != nil {
		return &core.SettingError{Setting: name, Err: err}
	}
	return nil
}

// headWarning says what may sound wrong with a measured head, or is nil.
func headWarning(h *Head, s scene, o orientation) error {
	found := h.warnings()
	for _, speaker := range s.speakers {
		gap := h.directions.gap(hrtf.Toward(o.relativeAngles(speaker)))
		if gap > widestGap {
			found = append(found, fmt.Sprintf("the measurement nearest to channel %d is %.0f degrees away from it", speaker.channel+1, gap))
			break
		}
	}
	if len(found) == 0 {
		return nil
	}
	return errors.New("sofa: " + strings.Join(found, "; "))
}

// Update applies new settings without allocating. It returns false, and changes nothing, if they
// are invalid, have other responses or loudspeakers, or are the first to ask for the built-in room.
func (r *Renderer) Update(cfg Config) bool {
	if !r.pathsFit(cfg) || cfg.Validate() != nil {
		return false
	}
	cfg.Array, cfg.SpeakerAngles = r.cfg.Array, r.cfg.SpeakerAngles
	r.cfg = cfg
	r.framer.Limit = cfg.Limiter
	r.gain.Aim(vec.Decibels(cfg.Gain))
	r.lfe.gain.Aim(vec.Decibels(cfg.LFEGain))
	if r.reverb != nil {
		r.reverb.aim(cfg.Room)
	}
	return true
}

// pathsFit reports whether the paths to the ears, as they were built, serve other settings.
func (r *Renderer) pathsFit(cfg Config) bool {
	old := &r.cfg
	sameResponses := cfg.Head == old.Head && cfg.Mirror == old.Mirror && cfg.Response == old.Response
	sameLine := cfg.Spacing == old.Spacing && cfg.Distance == old.Distance
	sameSpeakers := sameLine && slices.Equal(cfg.Array, old.Array) && slices.Equal(cfg.SpeakerAngles, old.SpeakerAngles)
	lacksRoom := cfg.Room > 0 && r.direct != nil && r.reverb == nil
	return sameResponses && sameSpeakers && !lacksRoom
}

// Warning says if a measured head contradicts its own directions, has measurements
// that were left out, or has nothing near a loudspeaker's direction.
func (r *Renderer) Warning() error { return r.warning }

// Process implements core.Processor.
func (r *Renderer) Process(dst, src [][]float32) { r.framer.Process(dst, src) }

// Latency implements core.Processor. It is at most 6 ms, and counts up to the moment when the
// nearest loudspeaker's sound reaches the middle of the head, or a measured room's response begins.
func (r *Renderer) Latency() int { return r.framer.Latency() + r.lead() }

// GainReduction implements core.Limited.
func (r *Renderer) GainReduction() float64 { return r.framer.GainReduction() }

// Reset implements core.Processor.
func (r *Renderer) Reset() {
	r.framer.Reset()
	r.lfe.reset()
	if r.measured != nil {
		r.measured.reset()
	} else {
		r.direct.convolver.Reset()
	}
	if r.reverb != nil {
		r.reverb.reset()
	}
	r.started = false
}

// settle takes up the settings at once, where there is nothing to glide from.
func (r *Renderer) settle() {
	r.gain.Settle()
	r.lfe.gain.Settle()
	r.heading = r.cfg.orientation()
	if r.measured != nil {
		r.measured.settle(r.heading)
	} else {
		r.direct.turnTo(r.heading, false)
	}
	if r.reverb != nil {
		r.reverb.settle(r.heading)
	}
}

// turn moves the head by one hop's worth.
func (r *Renderer) turn() {
	next := r.heading.approach(r.cfg.orientation(), turningSpeed*float64(r.hop)/r.rate)
	if r.measured != nil {
		r.heading = next
		return
	}
	if next == r.heading {
		return
	}
	ready := r.direct.prepare(next)
	if ready {
		r.heading = next
		r.direct.turnTo(next, true)
	}
}

func (r *Renderer) render(ears, src [][]float32) {
	if !r.started {
		r.settle()
		r.started = true
	}
	r.turn()
	if r.measured != nil {
		r.lfe.addToCarrier(src)
		r.measured.follow(r.heading)
		r.measured.render(ears, src)
	} else {
		r.direct.render(ears, src)
		if r.reverb != nil {
			r.reverb.add(ears, src, r.heading)
		}
		r.lfe.addToEars(ears, src)
	}
	from, to := r.gain.Next()
	for _, ear := range ears {
		vec.Ramp(ear, from, to)
	}
}
