package bass

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Shaper weights the spectrum of a Late's bass, within the block that it waits. It works at a lower rate
// too, and its bins are the first ones of an stft.Transform whose hop is that block.
type Shaper struct {
	late           *Late
	transform      *stft.Transform
	upsampler      upsampler
	previous, tail []float32
	spectrum       vec.Spectrum
	advance        vec.Spectrum // takes out the lag of both upsamplers
}

// NewShaper needs blocks of at least half of fft.MinSize.
func NewShaper(l *Late) *Shaper {
	size := max(len(l.mains[0]), fft.MinSize/2)
	t := stft.New(2 * size)
	s := &Shaper{
		late: l, transform: t, upsampler: newUpsampler(size, l.block), previous: make([]float32, size), tail: make([]float32, size),
		spectrum: vec.NewSpectrum(t.Bins()), advance: vec.NewSpectrum(t.Bins()),
	}
	for k := range t.Bins() {
		s.advance.Set(k, vec.Unit(math.Pi*float64(k*(l.upsampler.lag()+s.upsampler.lag()))/float64(l.block)))
	}
	return s
}

// Bins is how many gains Shape takes.
func (s *Shaper) Bins() int { return s.transform.Bins() }

// Reset forgets all audio.
func (s *Shaper) Reset() {
	vec.Clear(s.previous, s.tail)
	s.upsampler.reset()
}

// Shape follows a Gather. It sets dst to the same bass, with the gains for the frame that ends with the newest block.
func (s *Shaper) Shape(dst, gains []float32) {
	s.late.line.Read(dst, len(dst))
	coarse := s.upsampler.input()
	step := len(dst) / len(coarse)
	for i := range coarse {
		coarse[i] = dst[i*step]
	}
	s.transform.Analyze(s.spectrum, s.previous, coarse)
	s.spectrum.Weight(s.spectrum, gains)
	s.spectrum.Product(s.spectrum, s.advance)
	s.transform.Synthesize(coarse, s.tail, s.spectrum)
	s.upsampler.upsample(dst)
}
