package binaural

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Limits on measured responses.
const (
	lowestHeadRate, highestHeadRate = 16000, 768000
	longestResponse                 = 1 << 16 // frames
	longestLag                      = 0.0015  // s; twice a human head's
	// A head has fallen silent this long after the sound arrives, but for a share
	// of its energy. What rings on is a room.
	ringingTime, ringingShare = 0.012, 0.1
)

// Measurement is a head's response to a source at one place.
type Measurement struct {
	// X, Y and Z are in metres from the middle of the head: front, left and up.
	X, Y, Z float64
	// Responses are the impulse responses of the left ear and the right one.
	Responses [2][]float32
	// Delays, in frames, come before them.
	Delays [2]float64
}

func (m Measurement) place() r3.Vec { return r3.Vec{X: m.X, Y: m.Y, Z: m.Z} }

// Head is a measured head, reduced to each ear's level at each frequency and the
// lag between the ears. It never changes, so renderers may share it.
type Head struct {
	directions []r3.Vec
	measured   []cues
	distance   float64 // m
}

// NewHead analyses responses that were measured without echoes, at a rate in Hz.
// Of a set with several distances it takes the farthest.
func NewHead(rate float64, set []Measurement) (*Head, error) {
	if !(rate >= lowestHeadRate && rate <= highestHeadRate) {
		return nil, fmt.Errorf("the rate %v is not from %d to %d Hz", rate, lowestHeadRate, highestHeadRate)
	}
	if len(set) == 0 {
		return nil, errors.New("there are no responses")
	}
	h, longest := new(Head), 0
	for i, m := range set {
		if err := m.check(); err != nil {
			return nil, fmt.Errorf("measurement %d %w", i+1, err)
		}
		h.distance = max(h.distance, r3.Norm(m.place()))
		longest = max(longest, len(m.Responses[0]), len(m.Responses[1]))
	}
	a := newAnalyzer(rate, longest)
	var ringing float64
	for i, m := range set {
		const sameDistance = 0.8
		if r3.Norm(m.place()) < sameDistance*h.distance {
			continue
		}
		c := a.cues(m)
		if !(math.Abs(c.lag) <= longestLag) {
			return nil, fmt.Errorf("measurement %d has the ears %.3g ms apart, and the limit is %v ms", i+1, 1000*math.Abs(c.lag), 1000*longestLag)
		}
		h.directions, h.measured = append(h.directions, r3.Unit(m.place())), append(h.measured, c)
		ringing += (lateShare(m.Responses[0], rate) + lateShare(m.Responses[1], rate)) / 2
	}
	if ringing /= float64(len(h.measured)); ringing > ringingShare {
		return nil, fmt.Errorf("the responses are of a room, and not of a head alone: %.0f%% of their energy comes after %v ms", 100*ringing, 1000*ringingTime)
	}
	h.restoreBass()
	return h, nil
}

func (m Measurement) check() error {
	if distance := r3.Norm(m.place()); !(distance > 0) || math.IsInf(distance, 0) {
		return errors.New("has no direction")
	}
	for _, response := range m.Responses {
		if len(response) > longestResponse {
			return fmt.Errorf("has %d frames, and the limit is %d", len(response), longestResponse)
		}
		if energy := vec.Dot(response, response); !(energy > vec.Tiny && energy < 1/vec.Tiny) {
			return errors.New("is silent, or has samples that are out of range")
		}
	}
	return nil
}

// lateShare is the share of a response's energy that comes after ringingTime.
func lateShare(response []float32, rate float64) float64 {
	threshold := vec.Peak(response) / 10
	onset := slices.IndexFunc(response, func(x float32) bool { return vec.Abs(x) >= threshold })
	late := response[min(onset+int(ringingTime*rate), len(response)):]
	return float64(vec.Dot(late, late) / vec.Dot(response, response))
}

// restoreBass replaces what the measuring loudspeaker could not play. Long waves
// pass a head unchanged, so all levels meet at their mean.
func (h *Head) restoreBass() {
	const lowest = 3 // the first grid point to trust, at 281 Hz
	var mean float32
	for i := range h.measured {
		mean += (h.measured[i].levels[0][lowest] + h.measured[i].levels[1][lowest]) / float32(2*len(h.measured))
	}
	for i := range h.measured {
		for ear := range sides {
			levels := &h.measured[i].levels[ear]
			for k := range lowest {
				levels[k] = mean + (levels[lowest]-mean)*float32(k*k)/(lowest*lowest)
			}
		}
	}
}

// analyzer takes the cues from measurements.
type analyzer struct {
	rate      float64
	transform *fft.FFT
	frame     []float32
	spectra   []vec.Spectrum
}

func newAnalyzer(rate float64, longest int) *analyzer {
	size := 1 << bits.Len(uint(max(longest, int(2*rate/gridStep))-1))
	transform := fft.New(size)
	return &analyzer{rate, transform, make([]float32, size), vec.NewSpectra(2, transform.Bins())}
}

func (a *analyzer) cues(m Measurement) (c cues) {
	binWidth := a.rate / float64(len(a.frame))
	top := min(18000, 0.45*a.rate) // Hz; above it are the measurement's own filters
	for ear, spectrum := range a.spectra {
		clear(a.frame[copy(a.frame, m.Responses[ear]):])
		a.transform.Forward(spectrum, a.frame)
		for k := range c.levels[ear] {
			bin, part := math.Modf(min(gridStep*float64(k), top) / binWidth)
			power := (1-part)*float64(spectrum.At(int(bin)).Power()) + part*float64(spectrum.At(int(bin)+1).Power())
			c.levels[ear][k] = float32(10 * math.Log10(power+vec.Tiny*vec.Tiny))
		}
	}
	c.lag = phaseLag(a.spectra, binWidth) + (m.Delays[1]-m.Delays[0])/a.rate
	return c
}

// phaseLag is the mean phase delay of the right ear against the left from lagLow
// to lagHigh, in seconds.
func phaseLag(ears []vec.Spectrum, binWidth float64) float64 {
	first, last := int(lagLow/binWidth)+1, int(lagHigh/binWidth)
	var phase, sum float64
	for k := first; k <= last; k++ {
		cross := ears[0].At(k).TimesConjugate(ears[1].At(k))
		phase += math.Remainder(math.Atan2(float64(cross.Im), float64(cross.Re))-phase, 2*math.Pi)
		sum += phase / (2 * math.Pi * binWidth * float64(k))
	}
	return sum / float64(last-first+1)
}

// cues interpolates for a direction. From the nearest measurement it moves, twice,
// on the line to the nearest one beyond the direction, as close as that line comes.
// This is linear on a ring, and needs no regular grid. A nil Head is the model.
func (h *Head) cues(direction r3.Vec) cues {
	if h == nil {
		return modelCues(direction)
	}
	offset := func(i int) r3.Vec { // in the plane that touches the sphere at direction
		return r3.Sub(h.directions[i], r3.Scale(r3.Dot(h.directions[i], direction), direction))
	}
	first := h.nearest(direction, func(int) bool { return true })
	c, miss := h.measured[first], offset(first)
	for range 2 {
		next := h.nearest(direction, func(i int) bool { return r3.Dot(offset(i), miss) < -1e-9 })
		if next < 0 || r3.Dot(h.directions[next], direction) <= 0 {
			break
		}
		line := r3.Sub(offset(next), miss)
		share := -r3.Dot(miss, line) / r3.Norm2(line)
		miss = r3.Add(miss, r3.Scale(share, line))
		c.lag += share * (h.measured[next].lag - c.lag)
		for ear := range sides {
			vec.Mix(c.levels[ear][:], c.levels[ear][:], h.measured[next].levels[ear][:], float32(1-share), float32(share))
		}
	}
	return c
}

// nearest is the index of the eligible measurement nearest to a direction, or -1.
func (h *Head) nearest(direction r3.Vec, eligible func(int) bool) int {
	best, closeness := -1, math.Inf(-1)
	for i, measured := range h.directions {
		if cos := r3.Dot(measured, direction); cos > closeness && eligible(i) {
			best, closeness = i, cos
		}
	}
	return best
}

// gap is the angle from a direction to the nearest measurement, in degrees.
func (h *Head) gap(direction r3.Vec) float64 {
	if h == nil {
		return 0
	}
	nearest := h.directions[h.nearest(direction, func(int) bool { return true })]
	return math.Acos(min(r3.Dot(nearest, direction), 1)) * 180 / math.Pi
}

// nearness is the gain at an ear for a source at a distance other than that of the measurements.
func (h *Head) nearness(direction r3.Vec, distance float64, ear int) float64 {
	if h == nil {
		return nearGain(direction, distance, ear)
	}
	return nearGain(direction, distance, ear) / nearGain(direction, h.distance, ear)
}
