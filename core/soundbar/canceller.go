package soundbar

import (
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/geometry"
)

// ears is a value at the left ear and at the right one.
type ears [2]complex128

func squared(z complex128) float64 { return geometry.Dot(z, z) }

func (e ears) power() float64 { return squared(e[0]) + squared(e[1]) }

// plant is the response of the ears to each driver, at one frequency. It is H in the equations.
type plant []ears

// hear returns H feeds.
func (h plant) hear(feeds []complex128) (heard ears) {
	for driver, response := range h {
		heard[0] += response[0] * feeds[driver]
		heard[1] += response[1] * feeds[driver]
	}
	return heard
}

// correct sets dst to the feeds that come nearest to giving the ears a target, while they stay near the panned ones:
//
//	dst = panned + Hᴴ (H Hᴴ + β I)⁻¹ (target - H panned)
//
// That is Tikhonov's regularisation. A larger β cancels less, and boosts less.
func (h plant) correct(dst, panned []complex128, target ears, beta float64) {
	left, right, cross := beta, beta, complex128(0)
	for _, response := range h {
		left += squared(response[0])
		right += squared(response[1])
		cross += response[0] * cmplx.Conj(response[1])
	}
	heard := h.hear(panned)
	missing := ears{target[0] - heard[0], target[1] - heard[1]}
	inverse := complex(1/(left*right-squared(cross)), 0)
	weights := ears{
		inverse * (complex(right, 0)*missing[0] - cross*missing[1]),
		inverse * (complex(left, 0)*missing[1] - cmplx.Conj(cross)*missing[0]),
	}
	for driver, response := range h {
		dst[driver] = panned[driver] + cmplx.Conj(response[0])*weights[0] + cmplx.Conj(response[1])*weights[1]
	}
}

// cancel is correct with the least β that keeps the feeds' power within designBoost.
func (h plant) cancel(dst, panned []complex128, target ears) {
	const step = 1.25 // of β; it changes the boost by 1 dB at most
	beta := leastRegularisation * float64(len(h))
	h.correct(dst, panned, target, beta)
	for powerOf(dst) > designBoost {
		beta *= step
		h.correct(dst, panned, target, beta)
	}
}

func powerOf(feeds []complex128) (power float64) {
	for _, feed := range feeds {
		power += squared(feed)
	}
	return power
}
