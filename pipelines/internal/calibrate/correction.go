package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/measure"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// Correction is what makes one loudspeaker arrive with the others, and as loud.
type Correction struct {
	Speaker
	Delay float64 // ms
	Gain  float64 // dB
	// A silent loudspeaker gets no correction, and a subwoofer only a delay.
	Inverted, Silent, Subwoofer bool
}

// Correct judges a recording of the sweeps. It delays each loudspeaker to the latest, and
// brings it to the level of the median one. What an array's distances explain is left alone.
func (s Setup) Correct(recording []float32, rate int) ([]Correction, error) {
	found, err := measure.Speakers(recording, rate, len(s.Speakers))
	if err != nil {
		return nil, err
	}
	latest := math.Inf(-1)
	var levels []float64
	for i := range found {
		f := &found[i]
		if distance := s.Speakers[i].distance; distance > 0 {
			f.Arrival -= distance / wfs.DefaultConfig().SpeedOfSound
			f.Level += 20 * math.Log10(distance)
		}
		if !f.Silent {
			latest = max(latest, f.Arrival)
		}
		if f.IsFullRange() {
			levels = append(levels, f.Level)
		}
	}
	slices.Sort(levels)
	medianLevel := levels[(len(levels)-1)/2]

	corrections := make([]Correction, len(found))
	for i, f := range found {
		c := Correction{Speaker: s.Speakers[i], Inverted: f.Inverted, Silent: f.Silent, Subwoofer: f.Subwoofer}
		if !f.Silent {
			c.Delay = scalar.Round(1000*(latest-f.Arrival), 3)
		}
		if f.IsFullRange() {
			c.Gain = scalar.Round(medianLevel-f.Level, 2)
		}
		corrections[i] = c
	}
	return corrections, nil
}

// Trims returns the settings of upmix that apply the delays and the gains.
func Trims(corrections []Correction) effect.Settings {
	var delays, gains []string
	for _, c := range corrections {
		delays = append(delays, fmt.Sprint(c.Delay))
		gains = append(gains, fmt.Sprint(c.Gain))
	}
	return effect.Settings{"speaker-delays": strings.Join(delays, ","), "speaker-gains": strings.Join(gains, ",")}
}
