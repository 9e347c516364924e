package soundbar

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxDrivers is the most drivers in a bar.
const MaxDrivers = 32

// Config holds a Renderer's settings. Start from DefaultConfig.
type Config struct {
	// Drivers are places along the bar, in metres from its point nearest to the listener, and positive to the left.
	// They are in the order of the outputs. Empty stands for a television's two, at 0.4 and -0.4.
	Drivers  []float64
	Distance float64 // m, to the listener
	// Strength runs from 0, a plain downmix, to 1.
	Strength float64
	// Subwoofer adds a last output, which takes the bass from the drivers.
	Subwoofer bool
	// LFECutoff is in Hz. The drivers get nothing below it. At 0, it is 120 with a subwoofer, and off without one.
	LFECutoff     float64
	Gain, LFEGain float64 // dB
	Limiter       bool
}

// DefaultConfig returns the settings of a new soundbar element.
func DefaultConfig() Config { return Config{Distance: 2.5, Strength: 1, Limiter: true} }

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error { return cmp.Or(settings.Check(&c), checkDrivers(c.drivers())) }

// Layout is that of the output. Two drivers are left and right, and more have no positions.
func (c Config) Layout() core.Layout {
	drivers := len(c.drivers())
	switch {
	case drivers == 2 && c.Subwoofer:
		return core.Surround21
	case drivers == 2:
		return core.Stereo
	case c.Subwoofer:
		return core.Layout{Channels: drivers + 1}
	}
	return core.Layout{Channels: drivers}
}

var television = []float64{0.4, -0.4}

func (c Config) drivers() []float64 {
	if len(c.Drivers) == 0 {
		return television
	}
	return c.Drivers
}

// crossover returns the frequency in Hz, and whether the drivers lose what is below it.
func (c Config) crossover() (cutoff float64, active bool) {
	if c.LFECutoff == 0 {
		return bass.DefaultCutoff, c.Subwoofer
	}
	return max(c.LFECutoff, bass.MinCutoff), true
}

// The limits of the bar keep the difference between the ways to the listener within the filters' length.
var driverPlaces = setting.List{Name: "drivers", Low: -2, High: 2, Unit: "m"}

// ParseDrivers reads Drivers from a list such as "0.45,0.2,0,-0.2,-0.45".
func ParseDrivers(text string) ([]float64, error) { return driverPlaces.Parse(text, checkDrivers) }

func checkDrivers(places []float64) error {
	if len(places) < 2 || len(places) > MaxDrivers {
		return setting.Errorf(driverPlaces.Name, "needs 2 to %d places with commas between them, and has %d", MaxDrivers, len(places))
	}
	if err := driverPlaces.Check(places); err != nil {
		return err
	}
	for i, place := range places {
		for j, earlier := range places[:i] {
			if math.Abs(place-earlier) < geometry.SamePlace {
				return setting.Errorf(driverPlaces.Name, "entry %d, %v, coincides with entry %d", i+1, place, j+1)
			}
		}
	}
	return nil
}

var settings = setting.Define("soundbar", DefaultConfig(), []setting.Setting{
	{Name: "drivers", Field: "Drivers", Parse: setting.Parser(ParseDrivers), Unit: "m", Group: setting.Loudspeakers,
		Description: fmt.Sprintf(
			`The places of 2 to %d drivers along the bar, in metres, positive to the left; empty is "0.4,-0.4"`, MaxDrivers)},
	{Name: "distance", Field: "Distance", Min: 0.5, Max: 20, Unit: "m", Group: setting.Loudspeakers,
		Description: "Distance from the listener to the bar, in metres"},
	{Name: "strength", Field: "Strength", Max: 1, Controllable: true, Group: setting.Common,
		Description: "How far the loudspeakers of the input are simulated; 0 is a plain downmix"},
	{Name: "subwoofer", Field: "Subwoofer", Group: setting.Bass, Description: "Add a last channel, which takes the bass from the drivers"},
	{Name: "lfe-cutoff", Field: "LFECutoff", Max: bass.MaxCutoff, Unit: "Hz", Group: setting.Bass,
		Description: fmt.Sprintf(
			"The drivers get nothing below this, in Hz; 0 is %d with a subwoofer, and off without one", bass.DefaultCutoff)},
	setting.Gain(setting.Setting{Name: "gain", Field: "Gain", Group: setting.Common, Description: "Gain of all outputs"}),
	setting.Gain(setting.Setting{Name: "lfe-gain", Field: "LFEGain", Group: setting.Bass, Description: "Gain of the LFE channel"}),
	setting.Limiter(0),
})
