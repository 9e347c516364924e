package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/measure"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/pipelines/internal/calibrate"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/playback"
)

// The peak of a test signal, in dB against full scale. The default is quiet, as nobody knows yet how loud the room is.
const (
	defaultTestLevel           = -30
	minTestLevel, maxTestLevel = -60, -6
)

// Calibration says what Calibrate, WriteCalibrationSignal and Identify do.
type Calibration struct {
	// One of these describes the loudspeakers, as the property of that name does.
	Layout, SpeakerAngles, Array string
	// Device and ChannelMap are as in a Playback.
	Device, ChannelMap string
	// Recording is a file of the signal as a microphone got it. Without one, the signal is played, and Microphone, an ALSA device, records.
	Recording, Microphone string
	// Level is the signal's peak, from -60 to -6 dB against full scale. 0 is the default of -30.
	Level float64
	// Save, unless empty, names a preset of upmix for the corrections or, for an array, a copy of its file.
	Save string
	// Force replaces a file or a preset that exists.
	Force bool
	Observer
}

// SpeakerCorrection makes one loudspeaker arrive with the others, and as loud.
type SpeakerCorrection struct {
	// Channel counts from 1.
	Channel int     `json:"channel"`
	Name    string  `json:"name"`
	Delay   float64 `json:"delay"` // ms
	Gain    float64 `json:"gain"`  // dB
	// Inverted is against most of the others. A silent one gets no correction, and a subwoofer only a delay.
	Inverted  bool `json:"inverted"`
	Silent    bool `json:"silent"`
	Subwoofer bool `json:"subwoofer"`
}

func (c Calibration) level() float64 { return cmp.Or(c.Level, defaultTestLevel) }

func (c Calibration) setup() (calibrate.Setup, error) {
	if level := c.level(); !(level >= minTestLevel && level <= maxTestLevel) {
		return calibrate.Setup{}, fmt.Errorf("level: %v is not from %d to %d dB", level, minTestLevel, maxTestLevel)
	}
	return calibrate.NewSetup(c.Layout, c.SpeakerAngles, c.Array)
}

// WriteCalibrationSignal writes the signal that Calibrate judges, as a WAV file at 48 kHz.
func WriteCalibrationSignal(ctx context.Context, c Calibration, path string) error {
	setup, err := c.setup()
	if err != nil {
		return err
	}
	if err := output.CheckWaveName(path); err != nil {
		return fileerr.About(path, err)
	}
	sweeps := setup.Sweeps(c.level())
	produce := func(write func([]byte) error) error {
		return sweeps.Write(ctx, measure.SignalRate, c.turnProgress(setup), write)
	}
	return fileerr.About(path, output.WriteWave(ctx, path, output.NewPolicy(c.Force, c.Array), sweeps.Format(measure.SignalRate), produce))
}

// turnProgress reports the share of the sweeps that have begun.
func (c Calibration) turnProgress(setup calibrate.Setup) func(calibrate.Speaker) {
	turns := 0
	return func(calibrate.Speaker) {
		turns++
		c.progress(float64(turns) / float64(2*len(setup.Speakers)))
	}
}

// Identify plays a burst of noise on each loudspeaker in turn, and first announces its channel, from 1, and its name.
func Identify(ctx context.Context, c Calibration, announce func(channel int, name string)) error {
	setup, err := c.setup()
	if err != nil {
		return err
	}
	return c.play(ctx, setup.Bursts(c.level()), func(s calibrate.Speaker) { announce(s.Channel+1, s.Name) })
}

func (c Calibration) play(ctx context.Context, signal calibrate.Signal, announce func(calibrate.Speaker)) error {
	format := signal.Format(measure.SignalRate)
	out := playback.Output{ALSADevice: c.Device, ChannelMap: c.ChannelMap, Unpositioned: format.Mask == 0 && format.Layout != core.Mono}
	return out.PlaySignal(ctx, format, func(format pcm.Format, write func([]byte) error) error {
		return signal.Write(ctx, format.Rate, announce, write)
	})
}

// Calibrate finds each loudspeaker's delay, level and polarity at a microphone.
// If only the saving fails, it returns the corrections with the error.
func Calibrate(ctx context.Context, c Calibration) ([]SpeakerCorrection, error) {
	setup, err := c.setup()
	if err != nil {
		return nil, err
	}
	if err := c.checkSave(); err != nil {
		return nil, err
	}
	source := cmp.Or(c.Recording, c.Microphone)
	recording, err := c.record(ctx, setup)
	if err != nil {
		return nil, fileerr.About(source, err)
	}
	corrections, err := setup.Correct(recording.Samples, recording.Rate)
	if err != nil {
		return nil, fileerr.About(source, err)
	}
	var speakers []SpeakerCorrection
	for _, s := range corrections {
		speakers = append(speakers, SpeakerCorrection{s.Channel + 1, s.Name, s.Delay, s.Gain, s.Inverted, s.Silent, s.Subwoofer})
	}
	switch {
	case c.Save == "":
		return speakers, nil
	case c.Array != "":
		return speakers, fileerr.About(c.Save, c.saveArray(corrections))
	default:
		return speakers, c.savePreset(corrections)
	}
}

func (c Calibration) record(ctx context.Context, setup calibrate.Setup) (calibrate.Recording, error) {
	if c.Recording != "" {
		return setup.ReadRecording(ctx, c.Recording, c.warnAbout(c.Recording))
	}
	return setup.Record(ctx, c.Microphone, func(ctx context.Context) error {
		return c.play(ctx, setup.Sweeps(c.level()), c.turnProgress(setup))
	})
}

func (c Calibration) savePolicy() output.Policy {
	return output.NewPolicy(c.Force, c.Array, c.Recording)
}

// checkSave refuses before the sweeps what would be refused after them.
func (c Calibration) checkSave() error {
	if c.Save == "" {
		return nil
	}
	if c.Array != "" {
		_, err := c.savePolicy().Resolve(c.Save)
		return fileerr.About(c.Save, err)
	}
	_, err := preset.Load(effect.Upmix.Name, c.Save)
	switch {
	case errors.Is(err, preset.ErrUnknown):
		return nil
	case err == nil && !c.Force:
		return fmt.Errorf("preset %q: %w", c.Save, output.ErrExists)
	}
	return err
}

func (c Calibration) saveArray(corrections []calibrate.Correction) error {
	text, err := calibrate.CorrectedArray(c.Array, corrections)
	if err != nil {
		return err
	}
	file, err := output.Create(c.Save, c.savePolicy())
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.WriteString(text); err != nil {
		return err
	}
	return file.Commit()
}

func (c Calibration) savePreset(corrections []calibrate.Correction) error {
	values := calibrate.Trims(corrections)
	if c.Layout != "" {
		values["layout"] = c.Layout
	} else {
		values["speaker-angles"] = c.SpeakerAngles
	}
	if err := effect.Upmix.Part(values).Check(); err != nil {
		return err
	}
	for _, s := range corrections {
		if s.Inverted {
			c.warn(fmt.Errorf("channel %d, %s, is inverted, which a preset cannot correct: exchange its two wires", s.Channel+1, s.Name))
		}
	}
	return preset.Save(effect.Upmix.Name, c.Save, values)
}
