package dialogue

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// RoutedEnhancer is an Enhancer for one channel, or two, that otherwise stay in the time domain.
// Only the change goes through the transform, which makes it one hop late.
type RoutedEnhancer struct {
	enhancer                    *Enhancer
	transform                   *stft.Transform
	previous, overlaps, changes [][]float32
	spectra                     []vec.Spectrum
}

// NewRoutedEnhancer takes the Bass that these channels feed, or nil.
func NewRoutedEnhancer(control *Control, bass *Bass, channels int, t *stft.Transform) *RoutedEnhancer {
	return &RoutedEnhancer{
		enhancer: NewEnhancer(control, bass), transform: t, spectra: vec.NewSpectra(channels, t.Bins()),
		previous: vec.Planes(channels, t.Hop), overlaps: vec.Planes(channels, t.Hop), changes: vec.Planes(channels, t.Hop),
	}
}

// Reset forgets all audio.
func (r *RoutedEnhancer) Reset() { r.enhancer.Reset() }

// Changes takes a hop of each channel, and returns what is to be added to the hop before it, or nil.
// With one channel, left and right are the same.
func (r *RoutedEnhancer) Changes(left, right []float32) [][]float32 {
	e := r.enhancer
	if !e.running && !e.control.active {
		return nil
	}
	if !e.running {
		vec.Clear(r.previous...)
		vec.Clear(r.overlaps...)
	}
	hops := [2][]float32{left, right}
	for i, spectrum := range r.spectra {
		r.transform.Analyze(spectrum, r.previous[i], hops[i])
	}
	channels := len(r.spectra)
	x := [2]vec.Spectrum{r.spectra[0], r.spectra[channels-1]}
	e.analyze(x, left, right, float32(channels)/2)
	var gain float32 // in the hop after it has stopped, only the overlap is left to play
	if e.running {
		gain = e.maskGain - 1
	}
	addSpeech(x[0], x[1], e.masks(), 0, gain)
	for i, spectrum := range r.spectra {
		r.transform.Synthesize(r.changes[i], r.overlaps[i], spectrum)
	}
	return r.changes
}
