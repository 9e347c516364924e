package soundbar

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix"
)

// Routing returns the gains of the plain downmix, by output and then input. It is that of ITU-R BS.775 on the
// outermost drivers, but the centre plays from the middle of the bar. An LFE channel goes to the subwoofer, if there is one.
func Routing(cfg Config, in core.Layout) ([][]float32, error) {
	if in.Channels < 1 || in.Channels > MaxInputs {
		return nil, fmt.Errorf("the soundbar takes 1 to %d channels, not %d", MaxInputs, in.Channels)
	}
	stereo, err := upmix.Routing(in, core.Stereo, nil)
	if err != nil {
		return nil, err
	}
	drivers := cfg.drivers()
	left, right := floats.MaxIdx(drivers), floats.MinIdx(drivers)
	gains := vec.Planes(cfg.Layout().Channels, in.Channels)
	for input, c := range in.Usual().Describe() {
		switch {
		case c.Bass && cfg.Subwoofer:
			gains[len(drivers)][input] = 1
		case isCenter(c):
			for driver, gain := range middleGains(drivers) {
				gains[driver][input] = float32(gain)
			}
		default:
			gains[left][input], gains[right][input] = stereo[0][input], stereo[1][input]
		}
	}
	return gains, nil
}

func isCenter(c core.Channel) bool { return c.Azimuth == 0 && !c.Bass }

// middleGains pan to the middle of the bar, between the nearest driver on each side. One that is near enough plays alone.
func middleGains(drivers []float64) []float64 {
	const nearEnough = 0.06 // m; under 1.5 degrees from the sofa, which is about what hearing can tell
	byDistance := slices.SortedFunc(slices.Values(drivers), func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	nearest := byDistance[0]
	opposite := slices.IndexFunc(byDistance, func(place float64) bool { return place*nearest < 0 })
	gains := make([]float64, len(drivers))
	if opposite < 0 || math.Abs(nearest) < nearEnough {
		gains[slices.Index(drivers, nearest)] = 1
		return gains
	}
	other := byDistance[opposite]
	gains[slices.Index(drivers, nearest)] = math.Abs(other) / math.Hypot(nearest, other)
	gains[slices.Index(drivers, other)] = math.Abs(nearest) / math.Hypot(nearest, other)
	return gains
}
