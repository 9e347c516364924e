package findings

import (
	"math"

	"github.com/gst-soundstage/soundstage/internal/catalog"
)

// Fields are those of widencancel's messages that say something: the settings of other models are left out.
type Fields struct {
	Names   map[string]string
	Numbers map[string]float64
}

// Fields describes the segment's wideners.
func (s Segment) Fields() Fields {
	f := Fields{map[string]string{}, map[string]float64{}}
	if s.IsWidened() {
		catalog.DescribeFinding(f, s.Finding)
	}
	return f
}

// Name implements catalog.Message.
func (f Fields) Name(field, value string) {
	if value != "" && value != catalog.NoModel {
		f.Names[field] = value
	}
}

// Float implements catalog.Message.
func (f Fields) Float(field string, value float64) {
	if value != 0 && !math.IsNaN(value) && !math.IsInf(value, 0) {
		f.Numbers[field] = value
	}
}
