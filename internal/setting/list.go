package setting

import "github.com/gst-soundstage/soundstage/core"

// List is a setting with one number for each loudspeaker.
type List struct {
	Name      string
	Low, High float64
	Unit      string
}

// SpeakerAngles says where the loudspeakers stand.
var SpeakerAngles = List{"speaker-angles", -180, 180, "degrees"}

// Parse reads the numbers, and returns them with what check says of them.
func (l List) Parse(text string, check func([]float64) error) ([]float64, error) {
	numbers, err := Numbers(text)
	if err != nil {
		return nil, &core.SettingError{Setting: l.Name, Err: err}
	}
	return numbers, check(numbers)
}

// Check names the first entry that is out of range, or NaN.
func (l List) Check(numbers []float64) error {
	for i, number := range numbers {
		if !(number >= l.Low && number <= l.High) {
			return Errorf(l.Name, "entry %d, %v, is not from %v to %v %s", i+1, number, l.Low, l.High, l.Unit)
		}
	}
	return nil
}

// CheckCount refuses a list that is neither empty nor as long as there are channels.
func (l List) CheckCount(numbers []float64, channels int) error {
	if len(numbers) == 0 || len(numbers) == channels {
		return nil
	}
	return Errorf(l.Name, "has %d entries for %d output channels", len(numbers), channels)
}
