// Package upmix fits mono, stereo or surround to any loudspeaker layout.
//
// In each frame a method takes the spectra of two channels apart into direct
// sound and ambience. The stage pans the first and the room spreads the second.
// A remix does that to some pairs of its input, and routes the other channels.
// Speech is raised, or taken out for the centre, before any of that.
package upmix

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxInputs is the most channels that an Upmixer remixes.
const MaxInputs = 24

// Programme is what an Upmixer finds in its input.
type Programme int

// The programmes. The zero value is none.
const (
	ProgrammeMono Programme = iota + 1
	ProgrammeStereo
	ProgrammeSurround
	ProgrammeHiddenStereo // stereo in a stream whose other channels are silent
)

// Upmixer is a core.Processor.
type Upmixer struct {
	cfg     Config
	inputs  int
	hop     int
	framer  *stft.Framer
	upmix   *stereoUpmix // nil for surround without a front pair
	remix   *remix       // nil for mono and stereo
	trims   *trims
	started bool // until then, settings apply without a ramp

	dialogue *dialogue
	night    *night

	// Where there are both an upmix and a remix, the finder fades between them.
	finder  *stereoFinder
	upmixed [][]float32
}

// New returns an Upmixer from in to out. More than two input channels need
// cfg.Multichannel to be Remix. With cfg.SpeakerAngles, out must have one channel
// for each angle. Stereo for a single output channel gives the equal-power
// average, whatever the method.
func New(cfg Config, rate int, in, out core.Layout) (*Upmixer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate(), cfg.checkTrims(out.Channels), checkInput(in, cfg.Multichannel)); err != nil {
		return nil, err
	}
	channels, err := describe(out, cfg.SpeakerAngles)
	if err != nil {
		return nil, err
	}
	t := stft.New(max(64, stft.Scaled(cfg.BlockSize, rate)))
	u := &Upmixer{inputs: in.Channels, hop: t.Hop, trims: newTrims(len(channels), rate, t.Hop)}
	u.night = newNight(rate, t.Hop)
	u.dialogue = newDialogue(u.night, rate, t.Hop)
	u.framer = stft.NewFramer(rate, t.Hop, in.Channels, len(channels), u.render)
	in = in.Usual()
	if cfg.Multichannel == Remix && in.Channels > 1 && in != core.Stereo {
		u.remix = newRemix(in.Describe(), channels, u.dialogue, rate, t)
	}
	if u.remix == nil || in.Mask&core.Stereo.Mask == core.Stereo.Mask {
		u.upmix = newStereoUpmix(channels, freelyPlaced(out, cfg.SpeakerAngles), u.dialogue, rate, t)
	}
	if u.remix != nil && u.upmix != nil {
		u.finder, u.upmixed = newStereoFinder(rate, t.Hop), vec.Planes(len(channels), t.Hop)
	}
	u.cfg.SpeakerAngles = slices.Clone(cfg.SpeakerAngles)
	u.configure(cfg)
	return u, nil
}

func checkInput(in core.Layout, mode Multichannel) error {
	switch {
	case in.Channels == 1 || in.Channels == 2:
		return nil
	case mode != Remix:
		return fmt.Errorf("upmix takes 1 or 2 channels, not %d", in.Channels)
	case in.Channels < 1 || in.Channels > MaxInputs:
		return fmt.Errorf("upmix remixes 1 to %d channels, not %d", MaxInputs, in.Channels)
	case in.Usual().Describe() == nil:
		return fmt.Errorf("the %d input channels have no positions, and no usual layout has that many", in.Channels)
	}
	return nil
}

// Update changes the settings without a click. It changes nothing and returns false
// if they are impossible, or need a new Upmixer: BlockSize, SpeakerAngles and Multichannel do.
func (u *Upmixer) Update(cfg Config) bool {
	if cfg.BlockSize != u.cfg.BlockSize || !slices.Equal(cfg.SpeakerAngles, u.cfg.SpeakerAngles) || cfg.Multichannel != u.cfg.Multichannel ||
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
	u.dialogue.configure(cfg)
	u.night.configure(cfg)
	if u.upmix != nil {
		u.upmix.configure(cfg)
	}
	if u.remix != nil {
		u.remix.configure(cfg)
	}
	if !u.started {
		u.restart()
	}
}

// restart forgets the audio of every part but the framer, and ends all ramps.
func (u *Upmixer) restart() {
	u.trims.reset()
	u.dialogue.reset()
	u.night.reset()
	if u.upmix != nil {
		u.upmix.reset()
	}
	if u.remix != nil {
		u.remix.reset()
	}
	if u.finder != nil {
		u.finder.reset()
	}
}

// Programme says what is playing.
func (u *Upmixer) Programme() Programme {
	switch {
	case u.inputs == 1:
		return ProgrammeMono
	case u.remix == nil:
		return ProgrammeStereo
	case u.finder != nil && u.finder.found:
		return ProgrammeHiddenStereo
	}
	return ProgrammeSurround
}

var errNoLFE = errors.New("the layout has no LFE channel, so the input's is left out, as in ITU-R BS.775; lfe-mix=0 keeps it, and bass=off accepts the loss")

// Warning says why a channel of the input is not played, or is nil.
func (u *Upmixer) Warning() error {
	if u.remix != nil && u.remix.strandsLFE && u.cfg.Bass != BassOff && u.cfg.LFEMix == core.MinGain {
		return errNoLFE
	}
	return nil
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
	u.dialogue.advance()
	if u.night.active() {
		u.night.lookAhead(src)
	}
	switch {
	case u.remix == nil:
		u.upmix.render(dst, src)
	case u.upmix == nil:
		u.remix.render(dst, src)
	default:
		u.renderEither(dst, src)
	}
	if u.night.active() {
		u.night.apply(dst, u.dialogue.found, u.dialogue.gain)
	}
	u.trims.render(dst)
}

// renderEither plays the remix, or the upmix of the front pair while that is all
// there is. The output lags src by a hop, so a fade ends before surround returns.
func (u *Upmixer) renderEither(dst, src [][]float32) {
	from, to := u.finder.follow(src)
	if from+to == 0 {
		u.remix.render(dst, src)
		return
	}
	if from == 0 {
		u.upmix.reset()
	}
	u.upmix.render(u.upmixed, src[:2])
	u.dialogue.found = powers{} // the remix finds the same again
	u.remix.render(dst, src)
	for c, plane := range dst {
		vec.Blend(plane, u.upmixed[c], from, to)
	}
}
