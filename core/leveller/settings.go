package leveller

import (
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Anchor says what is brought to the target.
type Anchor int

// The anchors.
const (
	Programme Anchor = iota // all the sound
	Speech                  // the dialogue, whose quiet lines are lifted too
)

// The highest Config.Range and the lowest Config.Ceiling, in dB.
const (
	MaxRange   = 30
	MinCeiling = -30
)

// Config holds a Leveller's settings. Start from DefaultConfig.
type Config struct {
	Target  float64 // LUFS
	Ceiling float64 // dB true peak
	// Range is the most gain either way, in dB. At 0, only the limiter works.
	Range  float64
	Anchor Anchor
}

// DefaultConfig returns the settings of a new leveller element, which are those of EBU R 128.
func DefaultConfig() Config { return Config{Target: -23, Ceiling: -1, Range: 15} }

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error { return settings.Check(&c) }

// prepare checks the settings, and loads what they need.
func (c Config) prepare() error {
	if err := c.Validate(); err != nil || c.Anchor != Speech {
		return err
	}
	return speech.Load()
}

var settings = setting.Define("leveller", DefaultConfig(), []setting.Setting{
	{Name: "target", Field: "Target", Min: -50, Max: -5, Unit: "LUFS", Controllable: true, Group: setting.Common,
		Description: "The loudness that programmes are brought to, in LUFS"},
	{Name: "ceiling", Field: "Ceiling", Min: MinCeiling, Max: 0, Unit: "dB", Controllable: true, Group: setting.Common,
		Description: "The highest true peak, in dB"},
	{Name: "range", Field: "Range", Max: MaxRange, Unit: "dB", Controllable: true, Group: setting.Common,
		Description: "The most gain either way, in dB; at 0 it is only a limiter"},
	{Name: "anchor", Field: "Anchor", Group: setting.Common, Description: "What is brought to the target", Choices: setting.Choices(
		"programme", "All the sound",
		"speech", "The dialogue, whose quiet lines are lifted too",
	)},
})
