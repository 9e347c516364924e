// Package upmix fits mono, stereo or surround to any loudspeaker layout.
//
// The work is done by the packages below internal. Each imports only those after it:
//
//	remix     routes the channels of surround, and upmixes some pairs of them
//	stereo    takes a pair of channels through the next three, and manages the bass
//	dialogue  raises speech, takes it out for the centre, and compresses loud scenes
//	method    takes the spectra of two channels apart into direct sound and ambience
//	stage     pans the first, and spreads the second over the surrounds
//	speakers  knows the loudspeakers' angles and roles, and the pan law
package upmix

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/dialogue"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/remix"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stereo"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxInputs is the most channels that an Upmixer remixes.
const MaxInputs = 24

// minBlockSize is for low rates, at which the scaled block would leave too few bins for the bands.
const minBlockSize = 64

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
	upmix   *stereo.Upmix // nil for surround without a front pair
	remix   *remix.Remix  // nil for mono and stereo
	trims   *trims
	started bool // until then, settings apply without a ramp

	dialogue *dialogue.Control

	// Where there are both an upmix and a remix, the detector fades between them.
	hiddenStereo *remix.HiddenStereoDetector
	upmixed      [][]float32
}

// New returns an Upmixer from in to out. More than two input channels need
// cfg.Multichannel to be Remix. With cfg.SpeakerAngles, out must have one channel
// for each angle. Stereo for a single output channel gives the equal-power
// average, whatever the method.
func New(cfg Config, rate int, in, out core.Layout) (*Upmixer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.prepare(out.Channels), checkInput(in, cfg.Multichannel)); err != nil {
		return nil, err
	}
	channels, err := speakers.Describe(out, cfg.SpeakerAngles)
	if err != nil {
		return nil, err
	}
	t := stft.New(max(minBlockSize, stft.Scaled(cfg.BlockSize, rate)))
	u := &Upmixer{inputs: in.Channels, hop: t.Hop, trims: newTrims(len(channels), rate, t.Hop)}
	u.dialogue = dialogue.NewControl(rate, t.Hop)
	u.framer = stft.NewFramer(rate, t.Hop, in.Channels, len(channels), u.render)
	ctx := stereo.Context{Rate: rate, Transform: t, Dialogue: u.dialogue}
	in = in.Usual()
	if cfg.Multichannel == Remix && in.Channels > 1 && in != core.Stereo {
		u.remix = remix.New(ctx, in.Describe(), channels)
	}
	if u.remix == nil || speakers.HasFrontPair(in) {
		u.upmix = stereo.NewUpmix(ctx, channels, speakers.FreelyPlaced(out, cfg.SpeakerAngles))
	}
	if u.remix != nil && u.upmix != nil {
		u.hiddenStereo = remix.NewHiddenStereoDetector(rate, t.Hop)
		u.upmixed = vec.Planes(len(channels), t.Hop)
	}
	u.cfg.SpeakerAngles = slices.Clone(cfg.SpeakerAngles)
	u.configure(cfg)
	return u, nil
}

// prepare checks the settings for some output channels, and loads what they need.
func (c Config) prepare(channels int) error {
	return cmp.Or(c.Validate(), c.checkTrims(channels), c.dialogueSettings().Prepare())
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
	sameStructure := cfg.BlockSize == u.cfg.BlockSize && cfg.Multichannel == u.cfg.Multichannel &&
		slices.Equal(cfg.SpeakerAngles, u.cfg.SpeakerAngles)
	if !sameStructure || cfg.prepare(len(u.trims.channels)) != nil {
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
	u.dialogue.Configure(cfg.dialogueSettings())
	if u.upmix != nil {
		u.upmix.Configure(cfg.stereoSettings())
	}
	if u.remix != nil {
		u.remix.Configure(cfg.stereoSettings(), cfg.lfeMixGain())
	}
	if !u.started {
		u.restart()
	}
}

// restart forgets the audio of every part but the framer, and ends all ramps.
func (u *Upmixer) restart() {
	u.trims.reset()
	u.dialogue.Reset()
	if u.upmix != nil {
		u.upmix.Reset()
	}
	if u.remix != nil {
		u.remix.Reset()
	}
	if u.hiddenStereo != nil {
		u.hiddenStereo.Reset()
	}
}

// Programme says what is playing.
func (u *Upmixer) Programme() Programme {
	switch {
	case u.inputs == 1:
		return ProgrammeMono
	case u.remix == nil:
		return ProgrammeStereo
	case u.hiddenStereo != nil && u.hiddenStereo.Found():
		return ProgrammeHiddenStereo
	}
	return ProgrammeSurround
}

var errNoLFE = errors.New("the layout has no LFE channel, so the input's is left out, as in ITU-R BS.775; " +
	"lfe-mix=0 keeps it, and bass=off accepts the loss")

// Warning says why a channel of the input is not played, or is nil.
func (u *Upmixer) Warning() error {
	if u.remix != nil && u.remix.LacksLFE() && u.cfg.Bass != BassOff && u.cfg.LFEMix == core.MinGain {
		return errNoLFE
	}
	return nil
}

// Process implements core.Processor.
func (u *Upmixer) Process(dst, src [][]float32) { u.framer.Process(dst, src) }

// Latency implements core.Processor: one block and the limiter's look-ahead, for any input.
func (u *Upmixer) Latency() int { return u.hop + u.framer.Latency() }

// GainReduction implements core.Limited.
func (u *Upmixer) GainReduction() float64 { return u.framer.GainReduction() }

// Reset implements core.Processor.
func (u *Upmixer) Reset() {
	u.framer.Reset()
	u.restart()
	u.started = false
}

func (u *Upmixer) render(dst, src [][]float32) {
	u.started = true
	u.dialogue.BeginHop(src)
	switch {
	case u.remix == nil:
		u.upmix.Render(dst, src)
	case u.upmix == nil:
		u.remix.Render(dst, src)
	default:
		u.renderEither(dst, src)
	}
	u.dialogue.EndHop(dst)
	u.trims.render(dst)
}

// renderEither plays the remix, or the upmix of the front pair while that is all
// there is. The output lags src by a hop, so a fade ends before surround returns.
func (u *Upmixer) renderEither(dst, src [][]float32) {
	from, to := u.hiddenStereo.Update(src)
	if from+to == 0 {
		u.remix.Render(dst, src)
		return
	}
	if from == 0 {
		u.upmix.Reset()
	}
	u.upmix.Render(u.upmixed, src[:2])
	u.dialogue.DiscardLevels() // the remix measures the same again
	u.remix.Render(dst, src)
	for c, plane := range dst {
		vec.Blend(plane, u.upmixed[c], from, to)
	}
}
