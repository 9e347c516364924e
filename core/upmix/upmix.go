// Package upmix fits mono, stereo or surround to any loudspeaker layout.
//
// In each frame a method takes the spectra of two channels apart into direct
// sound and ambience. The stage pans the first and the room spreads the second.
package upmix

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
)

// Upmixer is a core.Processor.
type Upmixer struct {
	cfg     Config
	hop     int
	framer  *stft.Framer
	upmix   *stereoUpmix
	trims   *trims
	started bool // until then, settings apply without a ramp
}

// New returns an Upmixer from in to out.
// With cfg.SpeakerAngles, out must have one channel
// for each angle. Stereo for a single output channel gives the equal-power
// average, whatever the method.
func New(cfg Config, rate int, in, out core.Layout) (*Upmixer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate(), cfg.checkTrims(out.Channels), checkInput(in)); err != nil {
		return nil, err
	}
	channels, err := describe(out, cfg.SpeakerAngles)
	if err != nil {
		return nil, err
	}
	t := stft.New(max(64, stft.Scaled(cfg.BlockSize, rate)))
	u := &Upmixer{hop: t.Hop, trims: newTrims(len(channels), rate, t.Hop)}
	u.framer = stft.NewFramer(rate, t.Hop, in.Channels, len(channels), u.render)
	u.upmix = newStereoUpmix(channels, len(cfg.SpeakerAngles) > 0, rate, t)
	u.cfg.SpeakerAngles = slices.Clone(cfg.SpeakerAngles)
	u.configure(cfg)
	return u, nil
}

func checkInput(in core.Layout) error {
	if in.Channels != 1 && in.Channels != 2 {
		return fmt.Errorf("upmix takes 1 or 2 channels, not %d", in.Channels)
	}
	return nil
}

// Update changes the settings without a click. It changes nothing and returns false
// if they are impossible, or need a new Upmixer: BlockSize and SpeakerAngles do.
func (u *Upmixer) Update(cfg Config) bool {
	if cfg.BlockSize != u.cfg.BlockSize || !slices.Equal(cfg.SpeakerAngles, u.cfg.SpeakerAngles) ||
		cfg.Validate() != nil || cfg.checkTrims(len(u.trims.channels)) != nil {
		return false
	}
	u.configure(cfg)
	return true
}

func (u *Upmixer) configure(cfg Config) {
	cfg.SpeakerAngles = u.cfg.SpeakerAngles
	u.cfg = cfg
	u.framer.Limit = cfg.Limiter
	u.trims.configure(cfg)
	u.upmix.configure(cfg)
	if !u.started {
		u.restart()
	}
}

// restart forgets the audio of every part but the framer, and ends all ramps.
func (u *Upmixer) restart() {
	u.trims.reset()
	u.upmix.reset()
}

// Process implements core.Processor.
func (u *Upmixer) Process(dst, src [][]float32) { u.framer.Process(dst, src) }

// Latency implements core.Processor: one block and the limiter's look-ahead, for any input.
func (u *Upmixer) Latency() int { return u.hop + u.framer.Latency() }

// Reset implements core.Processor.
func (u *Upmixer) Reset() {
	u.framer.Reset()
	u.restart()
	u.started = false
}

func (u *Upmixer) render(dst, src [][]float32) {
	u.started = true
	u.upmix.render(dst, src)
	u.trims.render(dst)
}
