package binaural

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// LongestResponse is the most seconds that a measured response may last.
const LongestResponse = 2

// room has whole responses from some directions to the ears, which are played as they are. It never changes.
type room struct {
	rate       float64
	directions directions
	responses  [][2][]float32
	gain       float64
	// Of all responses, in frames: the longest, and the latest at which the sound arrives.
	length, arrival int
	flat            bool // all directions are near ear height
}

func newRoom(rate float64) *room { return &room{rate: rate, gain: 1, flat: true} }

func (r *room) add(direction r3.Vec, responses [2][]float32) {
	const nearEarHeight = 0.2 // the sine of 12°
	r.directions = append(r.directions, direction)
	r.responses = append(r.responses, responses)
	r.length = max(r.length, len(responses[0]), len(responses[1]))
	r.arrival = max(r.arrival, onset(responses))
	r.flat = r.flat && math.Abs(direction.Z) < nearEarHeight
}

// onset is the first frame at which either ear is within 20 dB of their peak.
func onset(ears [2][]float32) int {
	threshold := max(vec.Peak(ears[0]), vec.Peak(ears[1])) / 10
	for n := range max(len(ears[0]), len(ears[1])) {
		for _, ear := range ears {
			if n < len(ear) && vec.Abs(ear[n]) >= threshold {
				return n
			}
		}
	}
	return 0
}

// panning is one or two of a room's responses, with their gains.
type panning [2]struct {
	response int
	gain     float64
}

// pan finds the responses for a direction. Mixing two gives a comb, so a near one
// plays alone. Otherwise two share the power, as real loudspeakers would.
func (r *room) pan(azimuth, elevation float64) panning {
	const near = 8 // degrees
	if r.flat {
		elevation = 0
	}
	direction := hrtf.Toward(azimuth, elevation)
	first := r.directions.nearest(direction)
	if r3.Dot(r.directions[first], direction) > math.Cos(near*degree) {
		return panning{{first, 1}}
	}
	second, share, _ := r.directions.beyond(direction, r.directions.offset(first, direction))
	if second < 0 {
		return panning{{first, 1}}
	}
	other, own := math.Sincos(share * math.Pi / 2)
	return panning{{first, own}, {second, other}}
}

// loudnessGain is the one factor at which the front loudspeakers give pink noise
// its own power in the ears, over the band that has most of music's.
func loudnessGain(r *room) float64 {
	const low, high = 100, 5000 // Hz
	transform := fft.NewPrecise(powerOfTwoAbove(max(r.length, int(r.rate/low)*2, fft.MinSize)))
	spectrum := vec.NewSpectrum(transform.Bins())
	binWidth := r.rate / float64(transform.Size())
	var power, weights float64
	for _, azimuth := range sourceReference.azimuths {
		for _, response := range r.responses[r.directions.nearest(hrtf.Toward(azimuth, 0))] {
			transform.Forward(spectrum, response)
			for k := int(low/binWidth) + 1; k < min(int(high/binWidth), transform.Bins()); k++ {
				power += float64(spectrum.At(k).Power()) / float64(k)
				weights += 0.5 / float64(k) // each ear is due half
			}
		}
	}
	return math.Sqrt(weights / (power + vec.Tiny))
}
