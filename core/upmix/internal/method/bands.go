package method

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

const (
	perOctave  = 16            // bands
	linearBins = 2 * perOctave // up to this bin, each bin is a band
	bandBlur   = 0.08          // the share that a band takes from each neighbour
)

// bands is a logarithmic scale of overlapping triangles. Each octave has half
// the resolution of the one below, so both directions are runs of vector loops.
type bands struct {
	bins, count int
	octaves     [2][]float32 // take turns; indexed by frequency, in their own steps
	padded      []float32    // the bands before blurring, with a spare value at each end
}

func newBands(bins int) *bands {
	count := linearBins + 1
	for top := bins / 2; top >= linearBins; top /= 2 {
		count += perOctave
	}
	b := &bands{bins: bins, count: count, octaves: [2][]float32(vec.Planes(2, bins/2+2))}
	b.padded = make([]float32, len(b.newPlane())+2)
	return b
}

// newPlane returns room for one value a band, in whole vectors, so that kernels leave no remainder.
func (b *bands) newPlane() []float32 {
	return make([]float32, (b.count+stage.Padding-1)/stage.Padding*stage.Padding)
}

// at is the band nearest below a bin.
func (b *bands) at(bin int) (band int) {
	for ; bin >= linearBins; bin /= 2 {
		band += perOctave
	}
	return min(band+bin, b.count-1)
}

// average sets dst to each band's mean of perBin, which needs one spare value at its end.
func (b *bands) average(dst, perBin []float32) {
	unblurred := b.padded[1:]
	copy(unblurred, perBin[:linearBins+1])
	fine, coarse, spare := perBin, b.octaves[0], b.octaves[1]
	firstBand := linearBins
	for top := b.bins / 2; top >= linearBins; top /= 2 {
		fine[2*top+1] = fine[2*top-1]
		vec.Halve(coarse[perOctave:top+1], fine[linearBins-1:2*top+2])
		copy(unblurred[firstBand:], coarse[perOctave:linearBins+1])
		firstBand += perOctave
		fine = coarse
		coarse, spare = spare, coarse
	}
	b.blurPadded(dst, bandBlur)
}

// blur mixes each band with its neighbours, by a share of each.
func (b *bands) blur(x []float32, share float32) {
	copy(b.padded[1:], x)
	b.blurPadded(x, share)
}

func (b *bands) blurPadded(dst []float32, share float32) {
	b.padded[0] = b.padded[1]
	for i := b.count + 1; i < len(b.padded); i++ {
		b.padded[i] = b.padded[b.count]
	}
	mixNeighbours(dst, b.padded, share)
}

func mixNeighbours(dst, padded []float32, share float32) {
	for k := mixNeighboursLanes(dst, padded, share); k < len(dst); k++ {
		dst[k] = (1-2*share)*padded[k+1] + share*(padded[k]+padded[k+2])
	}
}

// interpolate sets each bin of dst on the line between the values of its two bands.
func (b *bands) interpolate(dst, perBand []float32) {
	firstBand := b.count - 1 - perOctave
	coarse, fine := b.octaves[0], b.octaves[1]
	copy(coarse[perOctave:], perBand[firstBand:b.count])
	for top := linearBins; top < b.bins-1; top *= 2 {
		if 2*top == b.bins-1 {
			fine = dst
		}
		firstBand -= perOctave
		copy(fine[perOctave:linearBins], perBand[firstBand:])
		vec.Double(fine[linearBins:2*top], coarse[perOctave:top+1])
		fine[2*top] = coarse[top]
		coarse, fine = fine, coarse
	}
	copy(dst, perBand[:min(linearBins+1, b.bins)])
}
