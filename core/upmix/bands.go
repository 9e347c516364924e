package upmix

import "github.com/gst-soundstage/soundstage/core/internal/vec"

const (
	perOctave = 16   // bands; below twice as many bins, each bin is a band
	bandBlur  = 0.08 // the share that a band takes from each neighbour
	lanes     = 8    // bands are padded to a multiple, so that kernels leave no remainder
)

// bands is a logarithmic scale of overlapping triangles. Each octave has half
// the resolution of the one below, so both directions are runs of vector loops.
type bands struct {
	bins, count int
	octaves     [2][]float32 // take turns; indexed by frequency, in their own steps
	sharp       []float32    // with a spare value at each end
}

func newBands(bins int) *bands {
	count := 2*perOctave + 1
	for top := bins / 2; top >= 2*perOctave; top /= 2 {
		count += perOctave
	}
	b := &bands{bins: bins, count: count, octaves: [2][]float32(vec.Planes(2, bins/2+2))}
	b.sharp = make([]float32, len(b.plane())+2)
	return b
}

// plane returns room for one value a band.
func (b *bands) plane() []float32 { return make([]float32, (b.count+lanes-1)/lanes*lanes) }

// at is the band nearest below a bin.
func (b *bands) at(bin int) (band int) {
	for ; bin >= 2*perOctave; bin /= 2 {
		band += perOctave
	}
	return min(band+bin, b.count-1)
}

// gather sets dst to each band's mean of perBin, which needs one spare value at its end.
func (b *bands) gather(dst, perBin []float32) {
	sharp, fine := b.sharp[1:], perBin
	copy(sharp, fine[:2*perOctave+1])
	for top, first, turn := b.bins/2, 2*perOctave, 0; top >= 2*perOctave; top, first, turn = top/2, first+perOctave, 1-turn {
		coarse := b.octaves[turn]
		fine[2*top+1] = fine[2*top-1]
		vec.Halve(coarse[perOctave:top+1], fine[2*perOctave-1:2*top+2])
		copy(sharp[first:], coarse[perOctave:2*perOctave+1])
		fine = coarse
	}
	b.blurSharp(dst, bandBlur)
}

// blur mixes each band with its neighbours, by a share of each.
func (b *bands) blur(x []float32, share float32) {
	copy(b.sharp[1:], x)
	b.blurSharp(x, share)
}

func (b *bands) blurSharp(dst []float32, share float32) {
	b.sharp[0] = b.sharp[1]
	for i := b.count + 1; i < len(b.sharp); i++ {
		b.sharp[i] = b.sharp[b.count]
	}
	mixNeighbours(dst, b.sharp, share)
}

func mixNeighbours(dst, padded []float32, share float32) {
	for k := mixNeighboursLanes(dst, padded, share); k < len(dst); k++ {
		dst[k] = (1-2*share)*padded[k+1] + share*(padded[k]+padded[k+2])
	}
}

// spread sets each bin of dst on the line between the values of its two bands.
func (b *bands) spread(dst, perBand []float32) {
	first := b.count - 1 - perOctave
	coarse := b.octaves[0]
	copy(coarse[perOctave:], perBand[first:b.count])
	for top, turn := 2*perOctave, 1; top < b.bins-1; top, turn = 2*top, 1-turn {
		fine := b.octaves[turn]
		if 2*top == b.bins-1 {
			fine = dst
		}
		first -= perOctave
		copy(fine[perOctave:2*perOctave], perBand[first:])
		vec.Double(fine[2*perOctave:2*top], coarse[perOctave:top+1])
		fine[2*top], coarse = coarse[top], fine
	}
	copy(dst, perBand[:min(2*perOctave+1, b.bins)])
}
