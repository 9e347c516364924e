// Package convolve applies filters of finite length (FIR) by fast convolution.
//
// All of it is partitioned overlap-save. The types differ in how they cut up time:
//
//	OverlapSave   one input through one filter, a block at a time; the others are built on it
//	Matrix        many inputs into many outputs, a block at a time, with cross-fades between filters
//	Tail          the late part of long filters, beside a Matrix that has their start
//	ZeroLatency   many inputs into many outputs, any number of frames at a time
//
// Tail and ZeroLatency use longer blocks for later taps, which cost less (Gardner, "Efficient
// Convolution without Input-Output Delay").
//
// Taps are plain: the filter {1} passes its input unchanged, and no type adds a delay of its own.
// Only the functions and methods whose names start with New allocate. A value serves one goroutine at a time.
package convolve

import (
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

// OverlapSave convolves in blocks of one length, with filters that are cut into partitions of one block.
// For each block, Write it to an Input, Transform that, and Convolve it with any number of filters.
type OverlapSave struct {
	block, partitions int
	transform         *fft.FFT
	frame             []float32 // as long as the transform
	product           vec.Spectrum
}

// Filter has the spectrum of each partition of a filter's taps. A new one is silent.
type Filter []vec.Spectrum

// Input is a signal's past, as far back as the filters reach.
type Input struct {
	line    filter.Delay
	spectra []vec.Spectrum // of the latest frames, one for each partition, in a ring
	newest  int            // index into spectra
}

// NewOverlapSave takes the size of the transform, a power of two from fft.MinSize and from two blocks up.
// Filters may have up to (partitions - 2) block + size + 1 taps.
func NewOverlapSave(size, block, partitions int) *OverlapSave {
	o := &OverlapSave{block: block, partitions: partitions, transform: fft.New(size), frame: make([]float32, size)}
	o.product = vec.NewSpectrum(o.transform.Bins())
	return o
}

// newSpectra lie one after another in memory, as they are read, and are padded to whole vectors.
func (o *OverlapSave) newSpectra(count int) []vec.Spectrum {

	bins := blocksFor(o.transform.Bins(), simd.Width) * simd.Width
	memory := vec.NewSpectrum(count * bins)
	spectra := make([]vec.Spectrum, count)
	for i := range spectra {
		spectra[i] = memory.Slice(i*bins, (i+1)*bins)
	}
	return spectra
}

// NewFilter returns a silent filter.
func (o *OverlapSave) NewFilter() Filter { return o.newSpectra(o.partitions) }

// NewInput returns a silent input, which can be transformed with a delay of up to so many frames.
func (o *OverlapSave) NewInput(longestDelay int) *Input {
	return &Input{line: filter.NewDelay(len(o.frame) + longestDelay), spectra: o.newSpectra(o.partitions)}
}

// Load sets a filter to some taps, followed by zeros.
func (o *OverlapSave) Load(dst Filter, taps []float32) {
	last := len(dst) - 1
	for _, partition := range dst[:last] {
		count := min(o.block, len(taps))
		o.loadPartition(partition, taps[:count])
		taps = taps[count:]
	}
	o.loadPartition(dst[last], taps)
}

// loadPartition also takes out the gain of the inverse transform. The taps may lie at the start of o.frame.
func (o *OverlapSave) loadPartition(dst vec.Spectrum, taps []float32) {
	vec.Scale(o.frame[:len(taps)], taps, 1/float32(len(o.frame)))
	clear(o.frame[len(taps):])
	o.transform.Forward(dst, o.frame)
}

// Transform moves an input on by one block: to the one that ended delay frames before the last that was written.
// It returns the signal up to there, as long as the transform. The next call of any method overwrites that.
func (o *OverlapSave) Transform(in *Input, delay int) []float32 {
	in.newest++
	if in.newest == len(in.spectra) {
		in.newest = 0
	}
	in.line.Read(o.frame, len(o.frame)+delay)
	o.transform.Forward(in.spectra[in.newest], o.frame)
	return o.frame
}

// Convolve returns an input's current block through a filter. The next call of any method overwrites it.
func (o *OverlapSave) Convolve(in *Input, f Filter) []float32 {
	o.product.Product(in.spectrum(0), f[0])
	for age := 1; age < len(f); age++ {
		o.product.AddProduct(in.spectrum(age), f[age])
	}
	return o.inverse(o.product)
}

// inverse returns the block that a sum of products stands for. The rest of the frame has wrapped around.
func (o *OverlapSave) inverse(sum vec.Spectrum) []float32 {
	o.transform.Inverse(o.frame, sum)
	return o.frame[len(o.frame)-o.block:]
}

// Write appends up to one block to the signal.
func (in *Input) Write(x []float32) { in.line.Write(x) }

// Reset forgets the signal.
func (in *Input) Reset() {
	in.line.Reset()
	for _, spectrum := range in.spectra {
		spectrum.Clear()
	}
}

// spectrum is that of the frame so many blocks before the current one.
func (in *Input) spectrum(age int) vec.Spectrum {
	if age > in.newest {
		return in.spectra[in.newest-age+len(in.spectra)]
	}
	return in.spectra[in.newest-age]
}
