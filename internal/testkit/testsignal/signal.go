// Package testsignal makes and measures seeded audio for the tests and the demo.
package testsignal

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Rate is the sample rate of all that has a frequency here.
const Rate = 48000

// Audio is one slice a channel.
type Audio [][]float32

// Silence returns zeroed audio.
func Silence(channels, frames int) Audio {
	a := make(Audio, channels)
	for c := range a {
		a[c] = make([]float32, frames)
	}
	return a
}

// Noise returns independent Gaussian noise at -26 dBFS in each channel.
func Noise(channels, frames int, seed uint64) Audio {
	random, a := rand.New(rand.NewPCG(seed, 1)), Silence(channels, frames)
	for _, plane := range a {
		for i := range plane {
			plane[i] = float32(0.05 * random.NormFloat64())
		}
	}
	return a
}

// Tone returns a mono sine.
func Tone(hz, amplitude float64, frames int) Audio {
	a := Silence(1, frames)
	for i := range a[0] {
		a[0][i] = float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/Rate))
	}
	return a
}

// Frames is the length.
func (a Audio) Frames() int { return len(a[0]) }

// Cut returns a view of the frames from first up to end.
func (a Audio) Cut(first, end int) Audio {
	cut := make(Audio, len(a))
	for c, plane := range a {
		cut[c] = plane[first:end]
	}
	return cut
}

// From returns a view of the frames from first on.
func (a Audio) From(first int) Audio { return a.Cut(first, a.Frames()) }

// Then returns a followed by b.
func (a Audio) Then(b Audio) Audio {
	both := make(Audio, len(a))
	for c := range a {
		both[c] = slices.Concat(a[c], b[c])
	}
	return both
}

// Delayed returns a later by some frames, at the same length.
func (a Audio) Delayed(frames int) Audio { return Silence(len(a), frames).Then(a).Cut(0, a.Frames()) }

// Plus returns a + gain b.
func (a Audio) Plus(gain float64, b Audio) Audio {
	sum := Silence(len(a), a.Frames())
	for c, plane := range sum {
		x, y := a[c][:len(plane)], b[c][:len(plane)]
		for i := range plane {
			plane[i] = x[i] + float32(gain)*y[i]
		}
	}
	return sum
}

// Times returns gain a.
func (a Audio) Times(gain float64) Audio {
	scaled := Silence(len(a), a.Frames())
	for c, plane := range scaled {
		for i, x := range a[c][:len(plane)] {
			plane[i] += float32(gain) * x // adding it to zero leaves no negative zero
		}
	}
	return scaled
}

// Spread returns the first channel, once for each gain.
func (a Audio) Spread(gains ...float64) Audio {
	var spread Audio
	for _, gain := range gains {
		spread = append(spread, a[:1].Times(gain)[0])
	}
	return spread
}

// Pan places the first channel in stereo at constant power, from -1 (left) to 1 (right).
func (a Audio) Pan(position float64) Audio {
	norm := math.Hypot(1-position, 1+position)
	return a.Spread((1-position)/norm, (1+position)/norm)
}

// Pick returns some channels.
func (a Audio) Pick(channels ...int) Audio {
	var picked Audio
	for _, c := range channels {
		picked = append(picked, a[c])
	}
	return picked
}
