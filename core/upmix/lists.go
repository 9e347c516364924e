package upmix

import (
	"cmp"
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

// list is a setting with one number for each loudspeaker.
type list struct {
	name      string
	low, high float64
	unit      string
}

var (
	speakerAngles = list{"speaker-angles", -180, 180, "degrees"}
	speakerDelays = list{"speaker-delays", 0, maxDelay, "ms"}
	speakerGains  = list{"speaker-gains", minGain, maxGain, "dB"}
)

// ParseAngles reads SpeakerAngles from a list such as "90,45,0,-45,-90".
func ParseAngles(text string) ([]float64, error) { return speakerAngles.parse(text, checkAngles) }

// ParseDelays reads SpeakerDelays from a list such as "0,0,5,0,0,0".
func ParseDelays(text string) ([]float64, error) {
	return speakerDelays.parse(text, speakerDelays.check)
}

// ParseGains reads SpeakerGains from a list such as "0,0,-3,0,0,0".
func ParseGains(text string) ([]float64, error) { return speakerGains.parse(text, speakerGains.check) }

func (l list) parse(text string, check func([]float64) error) ([]float64, error) {
	numbers, err := setting.Numbers(text)
	if err != nil {
		return nil, &core.SettingError{Setting: l.name, Err: err}
	}
	return numbers, check(numbers)
}

func (l list) check(numbers []float64) error {
	for i, number := range numbers {
		if !(number >= l.low && number <= l.high) {
			return setting.Errorf(l.name, "entry %d, %v, is not from %v to %v %s", i+1, number, l.low, l.high, l.unit)
		}
	}
	return nil
}

func (l list) checkCount(numbers []float64, channels int) error {
	if len(numbers) == 0 || len(numbers) == channels {
		return nil
	}
	return setting.Errorf(l.name, "has %d entries for %d output channels", len(numbers), channels)
}

func (c Config) checkTrims(channels int) error {
	return cmp.Or(speakerDelays.checkCount(c.SpeakerDelays, channels), speakerGains.checkCount(c.SpeakerGains, channels))
}

func checkAngles(angles []float64) error {
	const closest = 0.01
	if len(angles) == 1 || len(angles) > maxSpeakers {
		return setting.Errorf(speakerAngles.name, "needs 2 to %d angles, and has %d", maxSpeakers, len(angles))
	}
	if err := speakerAngles.check(angles); err != nil {
		return err
	}
	for i, angle := range angles {
		for j, earlier := range angles[:i] {
			if gap := math.Abs(angle - earlier); min(gap, 360-gap) < closest {
				return setting.Errorf(speakerAngles.name, "entry %d, %v, is a duplicate of entry %d", i+1, angle, j+1)
			}
		}
	}
	return nil
}
