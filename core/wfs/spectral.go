package wfs

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/separate"
)

// spectral is the front end that separates and filters in frames. The frames'
// windows fade each source in and out, and from one pre-filter to the next.
type spectral struct {
	*backEnd
	transform         *stft.Transform
	previous, current [][]float32 // for each input, two hops
	filled            int
	spectra           []vec.Spectrum
	overlaps          []overlap // for each delay line
	window            []float32 // of synthesis, with the inverse transform's scale
	late              vec.Spectrum

	separator  *separate.Separator
	separating bool
	laplacians int             // for each pair
	between    []virtualSource // for each pair, each cell but the first and the last
	// For each input, what its pairs leave at its own place. Playing that as one source costs less.
	own    []vec.Spectrum
	hasOwn []bool
}

// overlap is a delay line's last two frames, each on time and half a frame late.
// They are windowed a block at a time, which spreads the work.
type overlap struct {
	latest, former       [][]float32
	hasLatest, hasFormer bool
}

const innerCells = separate.LastCell - 1

func newSpectral(b *backEnd, t *stft.Transform, channels []core.Channel) *spectral {
	f := &spectral{
		backEnd:   b,
		transform: t,
		previous:  vec.Planes(len(b.inputs), t.Hop),
		current:   vec.Planes(len(b.inputs), t.Hop),
		spectra:   vec.NewSpectra(len(b.inputs), t.Bins()),
		window:    stft.Sine(2 * t.Hop),
		late:      vec.NewSpectrum(t.Bins()),
		separator: separate.New(channels, t.Bins(), b.seconds(t.Hop)),
		own:       vec.NewSpectra(len(channels), t.Bins()),
		hasOwn:    make([]bool, len(channels)),
	}
	vec.Scale(f.window, f.window, 1/float32(len(f.window)))
	for pair := range f.separator.Pairs() {
		ends := f.separator.Channels(pair)
		from, to := &b.inputs[ends[0]], &b.inputs[ends[1]]
		for cell := 1; cell < separate.LastCell; cell++ {
			share := float64(separate.Position(cell))
			f.between = append(f.between, newVirtualSource(from, to, share, t.Bins(), len(b.designer.array)))
		}
	}
	lines := b.reserve(len(b.inputs) + f.separator.Pairs()*separate.MaxSources)
	f.overlaps = make([]overlap, lines)
	for i := range f.overlaps {
		f.overlaps[i] = overlap{latest: vec.Planes(2, 2*t.Hop), former: vec.Planes(2, 2*t.Hop)}
	}
	return f
}

func (f *spectral) latency() int { return 2*f.hop - f.block }

// configure reports whether sources are separated.
func (f *spectral) configure(cfg *Config) bool {
	separating := cfg.Separation && f.separator.Pairs() > 0
	if separating && (!f.separating || cfg.Sources != f.laplacians) {
		f.separator.Reset(cfg.Sources)
	}
	f.separating = separating
	f.laplacians = cfg.Sources
	f.separator.Iterations = cfg.Iterations
	return separating
}

// prepare designs every source that may sound, so that no frame has to design many.
func (f *spectral) prepare() {
	if f.separating {
		for i := range f.between {
			f.designer.refresh(&f.between[i])
		}
	}
}

func (f *spectral) reset() {
	vec.Clear(f.previous...)
	for _, line := range f.mixer.playing {
		o := &f.overlaps[line.index]
		o.hasLatest, o.hasFormer = false, false
	}
	f.filled = 0
	if f.separating {
		f.separator.Reset(f.laplacians)
	}
}

func (f *spectral) feed(src [][]float32) {
	for c, x := range src {
		copy(f.current[c][f.filled:], x)
	}
	f.filled += f.block
	if f.filled == f.hop {
		f.filled = 0
		f.frame()
	}
	rise, fall := f.filled, f.hop+f.filled
	for _, line := range f.mixer.playing {
		o := &f.overlaps[line.index]
		for phase, plane := range line.planes[:oneFrameLate] {
			switch {
			case !o.hasFormer:
				vec.Multiply(plane, o.latest[phase][rise:], f.window[rise:])
			case !o.hasLatest:
				vec.Multiply(plane, o.former[phase][fall:], f.window[fall:])
			default:
				overlapAdd(plane, o.latest[phase][rise:], f.window[rise:], o.former[phase][fall:], f.window[fall:])
			}
		}
	}
}

func overlapAdd(dst, a, windowA, b, windowB []float32) {
	for i := overlapAddLanes(dst, a, windowA, b, windowB); i < len(dst); i++ {
		dst[i] = a[i]*windowA[i] + b[i]*windowB[i]
	}
}

// frame gives each delay line its next hop.
func (f *spectral) frame() {
	for i := len(f.mixer.playing) - 1; i >= 0; i-- {
		line := f.mixer.playing[i]
		o := &f.overlaps[line.index]
		*o = overlap{latest: o.former, former: o.latest, hasFormer: o.hasLatest}
		if !o.hasFormer {
			f.mixer.stop(line)
		}
	}
	f.sounding = f.sounding[:0]
	for c, spectrum := range f.spectra {
		f.transform.Analyze(spectrum, f.previous[c], f.current[c])
	}
	clear(f.hasOwn)
	if f.separating {
		f.separator.Separate(f.spectra, f.collect)
	}
	for c, spectrum := range f.spectra {
		if f.separating && c < len(f.hasOwn) && f.separator.Paired(c) {
			if f.hasOwn[c] {
				f.play(&f.sources[c], f.own[c])
			}
		} else if spectrum.Dot(spectrum) > 0 {
			f.play(&f.sources[c], spectrum)
		}
	}
	for _, line := range f.mixer.playing {
		if !f.overlaps[line.index].hasLatest {
			line.detach()
		}
	}
}

// collect plays a separated source, or adds it to its input's own if it lies at an end of the pair.
func (f *spectral) collect(pair, cell int, source vec.Spectrum) {
	if cell > 0 && cell < separate.LastCell {
		f.play(&f.between[pair*innerCells+cell-1], source)
		return
	}
	c := f.separator.Channels(pair)[cell/separate.LastCell]
	if f.hasOwn[c] {
		f.own[c].Mix(f.own[c], source, 1, 1)
	} else {
		f.own[c].Scale(source, 1)
		f.hasOwn[c] = true
	}
}

// play adds one frame of a source to its delay line. It overwrites the spectrum.
func (f *spectral) play(s *virtualSource, spectrum vec.Spectrum) {
	f.mixer.prepare(s)
	energy := prefilter(spectrum, f.late, s.prefilter, f.designer.equalizer.halfDelay)
	f.report(s, float64(energy)/float64(f.hop)/float64(f.hop))
	o := &f.overlaps[s.line.index]
	f.transform.Inverse(o.latest[onTime], spectrum)
	f.transform.Inverse(o.latest[halfFrameLate], f.late)
	o.hasLatest = true
}

// prefilter filters x, sets late to the result through a delay, and returns the energy that x had.
func prefilter(x, late, filter, delay vec.Spectrum) (energy float32) {
	for k := prefilterLanes(x, late, filter, delay, &energy); k < len(x.Re); k++ {
		bin := x.At(k)
		energy += bin.Power()
		bin = bin.Times(filter.At(k))
		x.Set(k, bin)
		late.Set(k, bin.Times(delay.At(k)))
	}
	return energy
}
