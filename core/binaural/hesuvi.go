package binaural

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// hesuviChannels are the channels of a HeSuVi file that hold each loudspeaker's left
// ear and right ear. Its second half is the mirror image of the first.
var hesuviChannels = map[core.Position][2]int{
	core.FrontLeft: {0, 1}, core.SideLeft: {2, 3}, core.RearLeft: {4, 5}, core.FrontCenter: {6, 13},
	core.FrontRight: {8, 7}, core.SideRight: {10, 9}, core.RearRight: {12, 11},
}

// Response is the ears' responses to the loudspeakers of 7.1. It never changes, so renderers may share it.
type Response struct{ room *room }

// NewResponse copies the channels of a HeSuVi file: 14, or the first 7 of a symmetric set.
func NewResponse(rate int, channels [][]float32) (*Response, error) {
	const half = 7
	if len(channels) != half && len(channels) != 2*half {
		return nil, fmt.Errorf("it has %d channels, and a HeSuVi file has %d or %d", len(channels), 2*half, half)
	}
	if err := setting.Rate(rate); err != nil {
		return nil, errors.Unwrap(err)
	}
	var energy float32
	for _, channel := range channels {
		if err := checkLength(float64(len(channel)), float64(rate)); err != nil {
			return nil, fmt.Errorf("it %w", err)
		}
		energy += vec.Dot(channel, channel)
	}
	// As with a processor's input, the ceiling keeps sums finite.
	if !(energy > vec.Tiny && energy < vec.Ceiling*vec.Ceiling*2*half) {
		return nil, fmt.Errorf("it %w", errOutOfRange)
	}
	r := newRoom(float64(rate))
	for _, c := range core.Surround71.Describe() {
		if ears, ok := hesuviChannels[c.Position]; ok {
			left, right := channels[ears[0]%len(channels)], channels[ears[1]%len(channels)]
			r.add(hrtf.Toward(c.Azimuth, 0), [2][]float32{slices.Clone(left), slices.Clone(right)})
		}
	}
	return &Response{r}, nil
}

// hesuviAzimuth is where a channel stands in 7.1, if it has a place there. So the surrounds of 5.1 go by their labels.
func hesuviAzimuth(c core.Channel) float64 {
	for _, known := range core.Surround71.Describe() {
		if known.Position == c.Position {
			return known.Azimuth
		}
	}
	return c.Azimuth
}
