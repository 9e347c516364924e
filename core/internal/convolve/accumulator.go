package convolve

import (
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Paths says which inputs reach which outputs. Nil stands for all.
type Paths func(input, output int) bool

// accumulator sums filtered inputs as spectra, so that each output needs one inverse transform.
type accumulator struct {
	*OverlapSave
	paths Paths
	sums  []vec.Spectrum // for each output
}

func newAccumulator(block, partitions, outputs int, paths Paths) accumulator {
	o := NewOverlapSave(max(2*block, fft.MinSize), block, partitions)
	return accumulator{o, paths, o.newSpectra(outputs)}
}

// newFilters returns an input's filter for each output, or nil where it has no path.
func (a *accumulator) newFilters(input int) []Filter {
	filters := make([]Filter, len(a.sums))
	for output := range filters {
		if a.paths == nil || a.paths(input, output) {
			filters[output] = a.NewFilter()
		}
	}
	return filters
}

// accumulate adds an input's current block, through its filter for each output.
// Where all paths exist, two outputs share each pass over the input's spectra.
func (a *accumulator) accumulate(in *Input, filters []Filter) {
	output := 0
	for ; a.paths == nil && output+1 < len(filters); output += 2 {
		first, second := filters[output], filters[output+1]
		for age := range first {
			addProducts(a.sums[output], a.sums[output+1], in.spectrum(age), first[age], second[age])
		}
	}
	for ; output < len(filters); output++ {
		sum := a.sums[output].Slice(0, a.transform.Bins())
		for age, partition := range filters[output] {
			sum.AddProduct(in.spectrum(age), partition)
		}
	}
}

// addProducts adds x filterA to sumA, and x filterB to sumB.
func addProducts(sumA, sumB, x, filterA, filterB vec.Spectrum) {
	for k := addProductsLanes(sumA, sumB, x, filterA, filterB); k < len(sumA.Re); k++ {
		bin := x.At(k)
		a := sumA.At(k).Plus(bin.Times(filterA.At(k)))
		b := sumB.At(k).Plus(bin.Times(filterB.At(k)))
		sumA.Set(k, a)
		sumB.Set(k, b)
	}
}

// finish writes an output's block, and clears its sum for the next.
func (a *accumulator) finish(dst []float32, output int) {
	copy(dst, a.inverse(a.sums[output]))
	a.sums[output].Clear()
}
