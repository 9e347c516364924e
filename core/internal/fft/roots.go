package fft

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// roots holds exp(-2πj k / size) for a quarter of the circle. All tables of a transform follow from it.
type roots []vec.Bin

func newRoots(size int) roots {
	r := make(roots, size/4)
	for k := range r {
		r[k] = vec.Unit(-2 * math.Pi * float64(k) / float64(size))
	}
	return r
}

func (r roots) at(k int) vec.Bin {
	w := r[k&(len(r)-1)]
	for ; k >= len(r); k -= len(r) {
		w = vec.Bin{Re: w.Im, Im: -w.Re}
	}
	return w
}

// twiddle is the factor for result k of butterfly i in the complex transform.
func (r roots) twiddle(i, k int) vec.Bin { return r.at(2 * i * k) }

func (r roots) twiddles(i int) [3]vec.Bin {
	return [3]vec.Bin{r.twiddle(i, 1), r.twiddle(i, 2), r.twiddle(i, 3)}
}

// untangler is T[k] in X[k] = A/2 + T[k] B, where A, B = Z[k] ± conj(Z[size/2-k]).
func (r roots) untangler(k int) vec.Bin { return r.at(len(r) + k).Scaled(0.5) }

// tangler is T[k] in 2 Z[k] = A + T[k] B, where A, B = X[k] ± conj(X[size/2-k]).
func (r roots) tangler(k int) vec.Bin { return conjugate(r.at(len(r) + k)) }

func conjugate(x vec.Bin) vec.Bin { return vec.Bin{Re: x.Re, Im: -x.Im} }

func table[T any](length int, entry func(i int) T) []T {
	entries := make([]T, length)
	for i := range entries {
		entries[i] = entry(i)
	}
	return entries
}
