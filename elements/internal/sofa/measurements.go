package sofa

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/gst-soundstage/soundstage/core/binaural"
)

const maxMeasurements = 1 << 17

// measurements lists each emitter of each measurement, as the listener sees it.
func (d dataset) measurements() (rate float64, set []binaural.Measurement, err error) {
	r, err := d.responses()
	if err != nil {
		return 0, nil, err
	}
	receivers, _ := d.points(receiverPosition, "RCI", "RCM")
	count := d.size('R')
	if count != 2 && (count < 2 || !receivers.beginWithEars()) {
		return 0, nil, fmt.Errorf("its number of receivers is %d, and they are not two ears", count)
	}
	s, err := d.placement(r.byEmitter)
	if err != nil {
		return 0, nil, err
	}
	emitters := 1
	if r.byEmitter {
		emitters = d.size('E')
	}
	if d.size('M') > maxMeasurements/emitters {
		return 0, nil, fmt.Errorf("it has more than the limit of %d measurements", maxMeasurements)
	}
	delays, err := d.table(broadbandDelays, "", "IR", "MR", "IRE", "MRE")
	if err != nil && slices.ContainsFunc(d.variables[broadbandDelays].values, func(delay float32) bool { return delay != 0 }) {
		return 0, nil, err
	}
	for _, m := range s.straightestFirst(d.size('M')) {
		for e := range emitters {
			place := s.relativePlace(index{m: m, e: e})
			next := binaural.Measurement{X: place.X, Y: place.Y, Z: place.Z}
			for ear := range next.Responses {
				next.Responses[ear] = r.at(index{m, ear, e})
				if delays.values != nil {
					next.Delays[ear] = delays.at(index{m, ear, e}, 0)
				}
			}
			set = append(set, next)
		}
	}
	// Many files state the right ear first by mistake, so the sound must agree.
	if receivers.point(index{}).Y < 0 && secondIsLeft(set) {
		for i := range set {
			slices.Reverse(set[i].Responses[:])
			slices.Reverse(set[i].Delays[:])
		}
	}
	return r.rate, set, nil
}

// straightestFirst orders the measurements by how far the listener has turned. Where
// several loudspeakers come to lie in one direction, the one that belongs there then counts.
func (s placement) straightestFirst(count int) []int {
	order := make([]int, count)
	for m := range order {
		order[m] = m
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.ahead(index{m: b}).X, s.ahead(index{m: a}).X) })
	return order
}

// beginWithEars reports whether the first two receivers are on opposite sides of a head, as with further microphones on hearing aids.
func (p points) beginWithEars() bool {
	a, b := p.point(index{r: 0}), p.point(index{r: 1})
	const narrowest, widest = 0.1, 0.25 // m between the ears of any head
	apart := math.Abs(a.Y - b.Y)
	return a.Y*b.Y < 0 && apart > narrowest && apart < widest
}

// secondIsLeft reports whether the second receiver is, on the whole, the louder one for sound from the left.
func secondIsLeft(set []binaural.Measurement) bool {
	size := func(x []float32) float32 { return blas32.Nrm2(blas32.Vector{N: len(x), Inc: 1, Data: x}) }
	var votes float64
	for _, m := range set {
		louder := size(m.Responses[1]) - size(m.Responses[0])
		if float64(louder)*m.Y > 0 {
			votes++
		} else if float64(louder)*m.Y < 0 {
			votes--
		}
	}
	return votes > 0
}
