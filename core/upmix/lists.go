package upmix

import (
	"cmp"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

var (
	speakerDelays = setting.List{Name: "speaker-delays", High: maxDelay, Unit: "ms"}
	speakerGains  = setting.List{Name: "speaker-gains", Low: core.MinGain, High: core.MaxGain, Unit: "dB"}
)

// ParseAngles reads SpeakerAngles from a list such as "90,45,0,-45,-90".
func ParseAngles(text string) ([]float64, error) {
	return setting.SpeakerAngles.Parse(text, checkAngles)
}

// ParseDelays reads SpeakerDelays from a list such as "0,0,5,0,0,0".
func ParseDelays(text string) ([]float64, error) {
	return speakerDelays.Parse(text, speakerDelays.Check)
}

// ParseGains reads SpeakerGains from a list such as "0,0,-3,0,0,0".
func ParseGains(text string) ([]float64, error) { return speakerGains.Parse(text, speakerGains.Check) }

func (c Config) checkTrims(channels int) error {
	return cmp.Or(speakerDelays.CheckCount(c.SpeakerDelays, channels), speakerGains.CheckCount(c.SpeakerGains, channels))
}

func checkAngles(angles []float64) error {
	const closest = 0.01
	if len(angles) == 1 || len(angles) > maxSpeakers {
		return setting.Errorf(setting.SpeakerAngles.Name, "needs 2 to %d angles, and has %d", maxSpeakers, len(angles))
	}
	if err := setting.SpeakerAngles.Check(angles); err != nil {
		return err
	}
	for i, angle := range angles {
		for j, earlier := range angles[:i] {
			if gap := math.Abs(angle - earlier); min(gap, 360-gap) < closest {
				return setting.Errorf(setting.SpeakerAngles.Name, "entry %d, %v, is a duplicate of entry %d", i+1, angle, j+1)
			}
		}
	}
	return nil
}
