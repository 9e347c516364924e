package pipelines

import (
	"errors"

	"github.com/gst-soundstage/soundstage/core/leveller"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// Report describes a track that Upmix or Render has written, as a player decodes it. A figure that it does not have is NaN or -Inf.
type Report struct {
	// Path is the output. Track counts its new tracks from 1.
	Path  string
	Track int
	// Loudness is in LUFS, LoudnessRange in LU, and the rest in dB.
	Loudness, LoudnessRange, TruePeak float64
	// DownmixError is the difference between the output and the input once both are folded down as in ITU-R BS.775.
	DownmixError float64
	// Gain is the one for the whole file, and GainReduction the most that a limiter took off.
	Gain, GainReduction float64
}

func (c Conversion) reporter() func(convert.Result) {
	if c.Report == nil {
		return nil
	}
	return func(r convert.Result) {
		c.Report(Report{r.Path, r.Track, r.Loudness, r.Range, r.TruePeak, r.DownmixError, r.Gain, r.GainReduction})
	}
}

// levellerSettings reads settings of leveller. Nil gives nil.
func (s Settings) levellerSettings() (*catalog.Leveller, error) {
	if s == nil {
		return nil, nil
	}
	settings := setting.Defaults[catalog.Leveller]()
	if err := setting.Of[catalog.Leveller]().Apply(&settings, s); err != nil {
		return nil, err
	}
	return &settings, settings.Validate()
}

// spec is what the outputs must meet.
func (c Conversion) spec() (delivery.Spec, error) {
	wanted := c.Leveller
	if wanted == nil && c.Ride {
		wanted = Settings{}
	}
	settings, err := wanted.levellerSettings()
	if settings == nil || err != nil || settings.Bypass {
		return delivery.Spec{}, err
	}
	defaults := leveller.DefaultConfig()
	if !c.Ride && (settings.Anchor != defaults.Anchor || settings.Range != 0 && settings.Range != defaults.Range) {
		return delivery.Spec{}, errors.New("anchor and range are for a gain that moves: add --ride")
	}
	return delivery.Spec{Leveller: &settings.Config, Ride: c.Ride}, nil
}

// withoutLimiter leaves the limiting to the delivery's, which comes after its gain. Nil stays nil.
func withoutLimiter(settings Settings) Settings {
	if settings == nil {
		return nil
	}
	return effect.Merge(Settings{"limiter": "false"}, settings)
}
