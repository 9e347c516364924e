package upmix

import (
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
)

// ParseAngles reads SpeakerAngles from a list such as "90,45,0,-45,-90".
func ParseAngles(text string) ([]float64, error) { return speakerAngles.parse(text, checkAngles) }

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
