package wfs

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxInputs is the most input channels that a Renderer takes.
const MaxInputs = 64

// FarthestSource is the greatest distance of a source along each axis, in metres.
const FarthestSource = 1000

// Wave is the kind of wave that a source sends.
type Wave int

// The kinds of wave.
const (
	PointWave Wave = iota // from the source's place; focused if that is inside the array
	PlaneWave             // from its direction
)

// InputWave is the kind of wave of one input.
type InputWave int

// The choices. A sound that is found between two inputs takes the wave of the first.
const (
	CommonWave     InputWave = iota // that of the Config
	InputPointWave                  // as PointWave
	InputPlaneWave                  // as PlaneWave
)

func (w InputWave) or(common Wave) Wave {
	switch w {
	case InputPointWave:
		return PointWave
	case InputPlaneWave:
		return PlaneWave
	default:
		return common
	}
}

// Bass says what the subwoofers get beside the LFE channel.
type Bass = bass.Mode

// The kinds of bass management.
const (
	BassCopy     = bass.Copy     // a copy of the bass; the array stays full range
	BassRedirect = bass.Redirect // the bass, which a crossover takes from the array
	BassOff      = bass.Off      // nothing
)

// Input holds one input channel's own settings. The zero value changes nothing.
type Input struct {
	// X and Y replace those of Config.Positions or of the circle, if it has them.
	Point
	HasX, HasY bool
	Gain       float64 // dB, from core.MinGain to core.MaxGain
	Mute       bool
	Wave       InputWave
}

// Config holds a Renderer's settings. Start from DefaultConfig.
type Config struct {
	// Array replaces the line of Speakers, Spacing and Distance (in metres).
	Array             Array
	Speakers          int
	Spacing, Distance float64
	// Radius of the circle of virtual loudspeakers; 0 chooses one behind the array.
	Radius float64
	// Separation finds the sources between pairs of channels. Without it, or
	// where the input's channels have no positions, each is one source.
	Separation bool
	// Positions, one for each input channel, replace the circle.
	Positions    []Point
	Wave         Wave
	Sources      int // Laplacians for each pair, from 1 to 8
	Iterations   int // the most EM steps for a frame, from 1 to 200
	SpeedOfSound float64
	Gain         float64 // dB, from core.MinGain to core.MaxGain
	Limiter      bool
	// Bass and LFECutoff act where the array has subwoofers.
	Bass      Bass
	LFECutoff float64 // Hz, from 20 to 500; 0 is the default of 120
	// LowLatency filters in short blocks, not in frames. It needs Separation off.
	LowLatency bool
	// Attenuation, from 0 to 4, is the exponent of 1/distance for sources that
	// are further away than the nearest loudspeaker.
	Attenuation float64
	Inputs      [MaxInputs]Input
}

// DefaultConfig returns the settings of a new wfsrender element.
func DefaultConfig() Config {
	line := array.DefaultLine
	return Config{
		Speakers: line.Speakers, Spacing: line.Spacing, Distance: line.Distance,
		Separation: true, Sources: 4, Iterations: 40, SpeedOfSound: 343, Limiter: true, LFECutoff: bass.DefaultCutoff,
	}
}

// Loudspeakers returns Array, or else the line. The Config must be valid.
func (c Config) Loudspeakers() Array {
	if len(c.Array) > 0 {
		return c.Array
	}
	return c.line().Array()
}

func (c *Config) line() array.Line {
	return array.Line{Speakers: c.Speakers, Spacing: c.Spacing, Distance: c.Distance}
}

// Validate returns a *core.SettingError for the first impossible setting.
func (c Config) Validate() error {
	c.LFECutoff = c.cutoff()
	if len(c.Array) > 0 { // the line is not in use, and may be anything
		c.Speakers, c.Spacing, c.Distance = array.DefaultLine.Speakers, array.DefaultLine.Spacing, array.DefaultLine.Distance
	}
	return cmp.Or(settings.Check(&c), array.Validate(c.Array, c.line()), checkPositions(c.Positions), c.checkLatency())
}

func (c *Config) cutoff() float64 { return cmp.Or(c.LFECutoff, bass.DefaultCutoff) }

func (c *Config) checkLatency() error {
	if c.LowLatency && c.Separation {
		return setting.Errorf("low-latency", "needs separation=false, as separation works on frames of 43 ms")
	}
	return nil
}

// places reports whether each of some input channels is given a place.
func (c *Config) places(channels int) bool {
	return len(c.Positions) > 0 || !slices.ContainsFunc(c.Inputs[:channels], func(in Input) bool { return !in.placed() })
}

// ParsePositions reads Positions from a list such as "2,0.5;2,-0.5".
func ParsePositions(list string) ([]Point, error) {
	var points []Point
	for entry := range strings.SplitSeq(strings.TrimSuffix(strings.TrimSpace(list), ";"), ";") {
		xy, err := setting.Numbers(entry)
		if err != nil || len(xy) != 2 {
			return nil, setting.Errorf("positions", `entry %d, %q, is not "x,y" in metres with decimal points`, len(points)+1, entry)
		}
		points = append(points, Point{X: xy[0], Y: xy[1]})
	}
	return points, checkPositions(points)
}

func checkPositions(points []Point) error {
	if len(points) > MaxInputs {
		return setting.Errorf("positions", "has %d entries, and the limit is %d", len(points), MaxInputs)
	}
	for i, p := range points {
		if !(math.Abs(p.X) <= FarthestSource && math.Abs(p.Y) <= FarthestSource) {
			return setting.Errorf("positions", "entry %d is more than %d m away", i+1, FarthestSource)
		}
	}
	return nil
}
