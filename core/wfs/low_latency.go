package wfs

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// precursorLength is how long a pre-filter may sound before its main pulse, in frames at 48 kHz: 5.3 ms.
// That of a focused source is a point source's backwards, so it needs some.
const precursorLength = 256

// lowLatency is the front end that filters each block as it comes, by overlap-save over the last hop of each input.
type lowLatency struct {
	*backEnd
	convolver *convolve.OverlapSave
	design    *fft.FFT // of two hops, as the pre-filters are
	precursor int
	window    []float32 // cuts a pre-filter to the length that overlap-save allows
	states    []inputState
	done      int // blocks since the start of the hop

	halfLate       vec.Spectrum
	response, taps []float32
}

// inputState is what the front end keeps of one input.
type inputState struct {
	signal          *convolve.Input
	silent          int                // frames at its end that are zero, up to a hop
	filters, former [2]convolve.Filter // on time and half a frame late
	fading          *delayLine         // plays the former filters in this hop; it may be the source's own
}

func newLowLatency(b *backEnd, design *fft.FFT) *lowLatency {
	precursor := stft.Scaled(precursorLength, b.rate)
	length := b.hop - b.block + 1
	f := &lowLatency{
		backEnd:   b,
		convolver: convolve.NewOverlapSave(b.hop, b.block, 1),
		design:    design,
		precursor: precursor,
		window:    make([]float32, length),
		states:    make([]inputState, len(b.inputs)),
		halfLate:  vec.NewSpectrum(design.Bins()),
		response:  make([]float32, 2*b.hop),
		taps:      make([]float32, length),
	}
	for n := range f.window {
		// The outer half of each side fades. The scale undoes that of the inverse transform.
		edge := min(float64(n+1)/float64(precursor+1), float64(length-n)/float64(length-precursor), 0.5)
		f.window[n] = float32((0.5 - 0.5*math.Cos(2*math.Pi*edge)) / float64(len(f.response)))
	}
	for i := range f.states {
		in := &f.states[i]
		in.signal = f.convolver.NewInput(0)
		for phase := range in.filters {
			in.filters[phase], in.former[phase] = f.convolver.NewFilter(), f.convolver.NewFilter()
		}
	}
	b.reserve(len(b.inputs))
	return f
}

func (f *lowLatency) latency() int { return f.precursor }

func (f *lowLatency) configure(*Config) bool { return false }

func (f *lowLatency) prepare() {}

func (f *lowLatency) reset() {
	for i := range f.states {
		in := &f.states[i]
		in.signal.Reset()
		in.silent = f.hop
		in.fading = nil
	}
	f.done = 0
}

func (f *lowLatency) feed(src [][]float32) {
	if f.done == 0 {
		f.sounding = f.sounding[:0]
	}
	for i, x := range src {
		in, source := &f.states[i], &f.sources[i]
		in.signal.Write(x)
		in.silent = min(in.silent+f.block, f.hop)
		if vec.Peak(x) > 0 {
			in.silent = 0
		}
		if f.done == 0 || in.silent == f.hop {
			f.endFade(in)
		}
		if in.silent < f.hop {
			f.play(in, source)
		} else if source.line != nil {
			f.mixer.stop(source.line)
		}
	}
	f.done = (f.done + 1) % f.steps()
}

func (f *lowLatency) endFade(in *inputState) {
	if in.fading != nil && in.fading.source == nil {
		f.mixer.stop(in.fading)
	}
	in.fading = nil
}

func (f *lowLatency) play(in *inputState, s *virtualSource) {
	if f.done == 0 || s.line == nil {
		f.renewFilters(in, s)
	}
	hop := f.convolver.Transform(in.signal, 0)
	if f.done == 0 {
		f.report(s, float64(vec.Dot(hop, hop))/float64(f.hop))
	}
	from, to := float32(f.done)/float32(f.steps()), float32(f.done+1)/float32(f.steps())
	for phase, filter := range in.filters {
		plane := s.line.planes[phase]
		copy(plane, f.convolver.Convolve(in.signal, filter))
		if in.fading == nil {
			continue
		}
		former := f.convolver.Convolve(in.signal, in.former[phase])
		if in.fading == s.line {
			vec.Blend(plane, former, 1-from, 1-to)
		} else {
			vec.Ramp(plane, from, to)
			vec.Ramp(former, 1-from, 1-to)
			copy(in.fading.planes[phase], former)
		}
	}
}

// renewFilters begins a fade to new filters, if the source's design has changed.
func (f *lowLatency) renewFilters(in *inputState, s *virtualSource) {
	before := s.line
	changed := f.mixer.prepare(s)
	if !changed {
		return
	}
	in.filters, in.former = in.former, in.filters
	in.fading = before
	f.loadCausal(in.filters[onTime], s.prefilter)
	f.halfLate.Product(s.prefilter, f.designer.equalizer.halfDelay)
	f.loadCausal(in.filters[halfFrameLate], f.halfLate)
}

// loadCausal makes a causal filter of a pre-filter, whose response wraps around its transform.
func (f *lowLatency) loadCausal(dst convolve.Filter, prefilter vec.Spectrum) {
	f.design.Inverse(f.response, prefilter)
	vec.Multiply(f.taps[:f.precursor], f.response[len(f.response)-f.precursor:], f.window)
	vec.Multiply(f.taps[f.precursor:], f.response, f.window[f.precursor:])
	f.convolver.Load(dst, f.taps)
}
