// Package upmix turns mono or stereo into any loudspeaker layout.
//
// In each frame a method takes the spectra apart into direct sound and
// ambience. The stage pans the first and the room spreads the second, in the
// same way whatever the method.
package upmix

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

// stereo holds the left spectrum, then the right.
type stereo = [2]vec.Spectrum

func newStereo(bins int) stereo { return stereo(vec.NewSpectra(2, bins)) }

type method interface {
	// split puts the direct sound of x on the stage and returns what is left
	// for the room, or nil. It may overwrite x.
	split(x stereo, s *stage) *ambience
	configure(cfg Config)
	reset()
}

// Upmixer is a core.Processor.
type Upmixer struct {
	cfg       Config
	transform *stft.Transform
	framer    *stft.Framer
	input     [][]float32 // two planes, for mono too
	previous  [][]float32
	spectra   stereo
	methods   [CenterV + 1]method
	stage     *stage
	room      *room
	bass      *subwoofer
	channels  []channel
	started   bool // until then, settings apply without a ramp
}

// channel is an output channel with its gain, which ramps to target in one hop.
type channel struct {
	core.Channel
	role         role
	gain, target float32
}

type role int

const (
	frontRole role = iota
	centerRole
	surroundRole
	bassRole
)

// New returns an Upmixer from one or two channels to out. With
// cfg.SpeakerAngles, out must have one channel for each angle. A single output
// channel gets the equal-power average, whatever the method.
func New(cfg Config, rate int, in, out core.Layout) (*Upmixer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	if in.Channels != 1 && in.Channels != 2 {
		return nil, fmt.Errorf("upmix takes 1 or 2 channels, not %d", in.Channels)
	}
	channels, err := describe(out, cfg.SpeakerAngles)
	if err != nil {
		return nil, err
	}
	t := stft.New(max(64, stft.Scaled(cfg.BlockSize, rate)))
	u := &Upmixer{
		transform: t, channels: channels,
		input: vec.Planes(2, t.Hop), previous: vec.Planes(2, t.Hop), spectra: newStereo(t.Bins()),
		stage: newStage(channels, len(cfg.SpeakerAngles) > 0, t),
	}
	u.framer = stft.NewFramer(rate, t.Hop, in.Channels, len(channels), u.render)
	u.room = newRoom(channels, u.stage, rate, t)
	u.bass = newSubwoofer(channels, rate, t.Hop)
	u.methods = newMethods(len(channels), t.Bins(), float64(t.Hop)/float64(rate))
	u.cfg.SpeakerAngles = slices.Clone(cfg.SpeakerAngles)
	u.configure(cfg)
	return u, nil
}

func newMethods(channels, bins int, hopSeconds float64) [CenterV + 1]method {
	if channels == 1 {
		m := newEqualPower(bins, hopSeconds)
		return [...]method{m, m, m, m, m}
	}
	model := newMidSide(bins)
	return [...]method{
		Adaptive: newAdaptive(model, bins, hopSeconds),
		MidSide:  model,
		Beamform: newBeamformer(bins, hopSeconds),
		CenterU:  &centerExtractor{centerU, vec.NewSpectrum(bins)},
		CenterV:  &centerExtractor{centerV, vec.NewSpectrum(bins)},
	}
}

// describe gives each output channel its angle and role.
func describe(out core.Layout, angles []float64) ([]channel, error) {
	described, widestFront := out.Describe(), 60.0
	if len(angles) > 0 {
		if len(angles) != out.Channels {
			return nil, setting.Errorf("speaker-angles", "has %d angles for %d channels", len(angles), out.Channels)
		}
		described, widestFront = make([]core.Channel, len(angles)), 90
		for i, angle := range angles {
			described[i].Azimuth = angle
		}
	}
	channels, fronts := make([]channel, len(described)), 0
	for i, c := range described {
		channels[i].Channel = c
		switch {
		case c.Bass:
			channels[i].role = bassRole
		case c.Raised || math.Abs(c.Azimuth) > widestFront:
			channels[i].role = surroundRole
		default:
			fronts++
		}
	}
	if fronts < 2 && out.Channels != 1 {
		if len(angles) == 0 {
			return nil, setting.Errorf("layout", "%d channels with the mask %#x have no front pair", out.Channels, out.Mask)
		}
		for i := range channels {
			channels[i].role = frontRole
		}
	}
	return channels, nil
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Upmixer: BlockSize and SpeakerAngles do.
func (u *Upmixer) Update(cfg Config) bool {
	if cfg.BlockSize != u.cfg.BlockSize || !slices.Equal(cfg.SpeakerAngles, u.cfg.SpeakerAngles) || cfg.Validate() != nil {
		return false
	}
	if cfg.Method != u.cfg.Method {
		u.methods[cfg.Method].reset()
	}
	u.configure(cfg)
	return true
}

func (u *Upmixer) configure(cfg Config) {
	cfg.SpeakerAngles = u.cfg.SpeakerAngles
	u.cfg = cfg
	u.framer.Limit = cfg.Limiter
	u.methods[cfg.Method].configure(cfg)
	u.stage.configure(cfg)
	u.room.configure(cfg)
	u.bass.Configure(cfg.LFECutoff, cfg.Bass == BassRedirect)
	gains := [...]float64{centerRole: cfg.CenterGain, surroundRole: cfg.SurroundGain, bassRole: cfg.LFEGain}
	for i := range u.channels {
		c := &u.channels[i]
		c.target = vec.Decibels(gains[c.role])
		if c.role == bassRole && cfg.Bass == BassOff {
			c.target = 0
		}
	}
	if !u.started {
		u.settle()
	}
}

// settle ends all ramps.
func (u *Upmixer) settle() {
	u.room.settle()
	u.bass.Settle()
	for i := range u.channels {
		u.channels[i].gain = u.channels[i].target
	}
}

// Process implements core.Processor.
func (u *Upmixer) Process(dst, src [][]float32) { u.framer.Process(dst, src) }

// Latency implements core.Processor: one block and the limiter's look-ahead.
func (u *Upmixer) Latency() int { return u.transform.Hop + u.framer.Latency() }

// Reset implements core.Processor.
func (u *Upmixer) Reset() {
	u.framer.Reset()
	vec.Clear(u.previous...)
	u.methods[u.cfg.Method].reset()
	u.stage.reset()
	u.room.reset()
	u.bass.reset()
	u.settle()
	u.started = false
}

func (u *Upmixer) render(dst, src [][]float32) {
	u.started = true
	if len(src) == 1 {
		gain := float32(math.Sqrt2 / 2) // a centred source of the same power
		if len(dst) == 1 {
			gain = 1
		}
		vec.Scale(u.input[0], src[0], gain)
		copy(u.input[1], u.input[0])
		src = u.input
	}
	u.bass.render(dst, src)
	for side, spectrum := range u.spectra {
		u.transform.Analyze(spectrum, u.previous[side], src[side])
	}
	rest := u.methods[u.cfg.Method].split(u.spectra, u.stage)
	u.room.fillCorners(rest)
	u.stage.render(dst)
	u.room.renderSurrounds(dst, rest)
	for i := range u.channels {
		c := &u.channels[i]
		vec.Ramp(dst[i], c.gain, c.target)
		c.gain = c.target
	}
}
