package binaural

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
)

// sideCheck counts the measurements from a side in which the nearer ear is clearly
// the earlier and the louder one, as it must be, and those in which the other is.
type sideCheck struct{ lag, level tally }

type tally struct{ correct, wrong int }

func (t *tally) count(nearEarsLead, threshold float64) {
	if nearEarsLead >= threshold {
		t.correct++
	} else if nearEarsLead <= -threshold {
		t.wrong++
	}
}

func (t tally) wrongShare() float64 { return float64(t.wrong) / float64(max(t.correct+t.wrong, 1)) }

func (t tally) mirrored() tally { return tally{t.wrong, t.correct} }

func (s *sideCheck) count(direction r3.Vec, c *hrtf.Cues) {
	const (
		minSide          = 0.4       // the sine of 24°
		minLag, minLevel = 100e-6, 2 // s and dB; a head has more than twice those there
		first, last      = 16, 64    // of the levels: 1.5 to 6 kHz, where a head casts a shadow
	)
	if math.Abs(direction.Y) < minSide {
		return
	}
	var louder float64
	for k := first; k < last; k++ {
		louder += float64(c.Levels[0][k]-c.Levels[1][k]) / (last - first)
	}
	side := math.Copysign(1, direction.Y)
	s.lag.count(side*c.Lag, minLag)
	s.level.count(side*louder, minLevel)
}

func (s sideCheck) mirrored() sideCheck { return sideCheck{s.lag.mirrored(), s.level.mirrored()} }

// String says how the ears contradict the directions, or is empty.
func (s sideCheck) String() string {
	const some, most = 0.25, 0.75 // shares of the measurements; a few wrong ones are noise
	lag, level := s.lag.wrongShare(), s.level.wrongShare()
	mirrorHelps := max(s.lag.mirrored().wrongShare(), s.level.mirrored().wrongShare()) < some
	switch {
	case max(lag, level) > most && mirrorHelps:
		return "left and right seem exchanged, as the ears' lag and level contradict the stated directions: " +
			"the property mirror exchanges them"
	case lag > some && level > some:
		return "the ears' lag and level contradict many of the stated directions"
	case lag > some:
		return "the lag between the ears contradicts the stated directions: the left and right delays may be exchanged"
	case level > some:
		return "the ears' levels contradict the stated directions: the far ear is the louder one"
	}
	return ""
}
