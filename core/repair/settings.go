package repair

import "github.com/gst-soundstage/soundstage/internal/setting"

// Mode says what to do about a fault.
type Mode int

// The modes.
const (
	Cancel Mode = iota // mend it
	Detect             // only report it
)

// Channel chooses among the two channels.
type Channel int

// The choices.
const (
	Both Channel = iota
	Left
	Right
)

// String is the choice's name as a value of the property, such as "left".
func (c Channel) String() string { return channelChoices[c].Nick }

// index is that of Left or Right among the planes.
func (c Channel) index() int { return int(c - Left) }

// Config holds a Repairer's settings. The zero value is the default.
type Config struct {
	Mode Mode
	// Channel, unless it is Both, plays that one on both outputs, whatever the mode and the fault.
	Channel Channel
}

// DefaultConfig returns the settings of a new stereorepair element.
func DefaultConfig() Config { return Config{} }

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error { return settings.Check(&c) }

var channelChoices = setting.Choices(
	"both", "Each on its own side",
	"left", "The left one on both sides",
	"right", "The right one on both sides",
)

var settings = setting.Define("stereorepair", DefaultConfig(), []setting.Setting{
	{Name: "mode", Field: "Mode", Group: setting.Common, Description: "What to do about a fault", Choices: setting.Choices(
		"cancel", "Mend it",
		"detect", "Report it and leave it in the audio",
	)},
	{Name: "channel", Field: "Channel", Choices: channelChoices, Controllable: true, Group: setting.Common,
		Description: "Which channels to play, as where they carry two languages"},
})
