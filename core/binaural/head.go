package binaural

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	longestLag = 0.0015 // s; twice a human head's
	// The cues are taken from so many seconds after the sound arrives: of a head, and in a room.
	headTime, directTime = 0.05, 0.003
)

// Head is a measured head. In a free field, it is reduced to each ear's level at each
// frequency and the lag between the ears. In a room, its responses are kept whole.
// It never changes, so renderers may share it.
type Head struct {
	directions directions
	measured   []hrtf.Cues
	room       *room   // nil in a free field
	distance   float64 // m
	sideCheck  sideCheck
	leftOut    string // which measurements were unusable, if any
}

// NewHead analyses responses of up to LongestResponse, at a rate in Hz. Of a set with several distances
// it takes the farthest, and of several from one direction the first. It leaves out unusable
// measurements, unless those are half or more. It keeps no reference to the set.
func NewHead(rate float64, set []Measurement) (*Head, error) {
	if !(rate >= core.MinRate && rate <= core.MaxRate) {
		return nil, fmt.Errorf("the rate %v is not from %d to %d Hz", rate, core.MinRate, core.MaxRate)
	}
	if len(set) == 0 {
		return nil, errors.New("there are no responses")
	}
	faults := make([]error, len(set))
	for i, m := range set {
		if err := checkLength(float64(m.frames()), rate); err != nil {
			return nil, fmt.Errorf("measurement %d %w", i+1, err)
		}
		faults[i] = m.check(rate)
	}
	h := analyzeHead(rate, set, faults)
	if err := h.checkFaults(faults); err != nil {
		return nil, err
	}
	if h.room != nil {
		h.room.gain = loudnessGain(h.room)
	} else {
		h.restoreBass()
	}
	return h, nil
}

// analyzeHead uses the measurements that have no fault yet, and enters the faults that it finds.
func analyzeHead(rate float64, set []Measurement, faults []error) *Head {
	selected := selectMeasurements(rate, set, faults)
	inRoom := selected.inRoom
	h := &Head{distance: selected.farthest}
	a := newAnalyzer(rate, set, selected.indices, inRoom)
	if inRoom {
		h.room = newRoom(rate)
	}
	for _, i := range selected.indices {
		m := set[i]
		c := a.cues(m)
		if !inRoom && !(math.Abs(c.Lag) <= longestLag) {
			faults[i] = fmt.Errorf("has the ears %.3g ms apart, and the limit is %v ms", 1000*math.Abs(c.Lag), 1000*longestLag)
			continue
		}
		direction := r3.Unit(m.place())
		h.directions = append(h.directions, direction)
		h.sideCheck.count(direction, &c)
		if inRoom {
			h.room.add(direction, m.delayed(rate))
		} else {
			h.measured = append(h.measured, c)
		}
	}
	return h
}

// checkFaults notes a few faulty measurements, and refuses many.
func (h *Head) checkFaults(faults []error) error {
	var first error
	var count int
	for i, fault := range faults {
		if fault != nil {
			first = cmp.Or(first, fmt.Errorf("measurement %d %w", i+1, fault))
			count++
		}
	}
	if 2*count >= len(faults) || len(h.directions) == 0 {
		return first
	}
	if count > 0 {
		h.leftOut = fmt.Sprintf("%d of the %d measurements are left out, as %v", count, len(faults), first)
	}
	return nil
}

// warnings lists what may be wrong with the measurements.
func (h *Head) warnings() []string {
	return slices.DeleteFunc([]string{h.sideCheck.String(), h.leftOut}, func(warning string) bool { return warning == "" })
}

// mirrored returns a head whose directions have left and right exchanged, if asked to.
func (h *Head) mirrored(asked bool) *Head {
	if h == nil || !asked {
		return h
	}
	image := *h
	image.directions = slices.Clone(h.directions)
	image.sideCheck = h.sideCheck.mirrored()
	for i := range image.directions {
		image.directions[i].Y *= -1
	}
	if h.room != nil {
		reflected := *h.room
		reflected.directions = image.directions
		image.room = &reflected
	}
	return &image
}

// restoreBass replaces what the measuring loudspeaker could not play. Long waves
// pass a head unchanged, so all levels meet at their mean.
func (h *Head) restoreBass() {
	const lowest = 3 // the first of the levels to trust, at 281 Hz
	var mean float32
	for i := range h.measured {
		mean += (h.measured[i].Levels[0][lowest] + h.measured[i].Levels[1][lowest]) / float32(2*len(h.measured))
	}
	for i := range h.measured {
		for ear := range hrtf.EarSides {
			levels := &h.measured[i].Levels[ear]
			for k := range lowest {
				levels[k] = mean + (levels[lowest]-mean)*float32(k*k)/(lowest*lowest)
			}
		}
	}
}

// cues interpolates for a direction: from the nearest measurement, it moves twice
// towards one beyond. A nil Head is the model.
func (h *Head) cues(direction r3.Vec) hrtf.Cues {
	if h == nil {
		return hrtf.Model(direction)
	}
	first := h.directions.nearest(direction)
	c := h.measured[first]
	miss := h.directions.offset(first, direction)
	for range 2 {
		next, share, remaining := h.directions.beyond(direction, miss)
		if next < 0 {
			break
		}
		miss = remaining
		c.Lag += share * (h.measured[next].Lag - c.Lag)
		for ear := range hrtf.EarSides {
			vec.Mix(c.Levels[ear][:], c.Levels[ear][:], h.measured[next].Levels[ear][:], float32(1-share), float32(share))
		}
	}
	return c
}

// nearFieldGain is the gain at an ear for a source at a distance other than that of the measurements.
func (h *Head) nearFieldGain(direction r3.Vec, distance float64, ear int) float64 {
	if h == nil {
		return hrtf.NearGain(direction, distance, ear)
	}
	return hrtf.NearGain(direction, distance, ear) / hrtf.NearGain(direction, h.distance, ear)
}
