// Package speech estimates masks for the speech in two channels, with a small recurrent network.
// docs/dialogue.md says how that is made.
//
// A frame goes through features.go, network.go and postfilter.go.
package speech

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The network learnt on blocks of 43 ms.
const trainedBlock, trainedRate = 2048, 48000

// blockSize is the power of two whose length is nearest to that.
func blockSize(rate int) int {
	return max(fft.MinSize, 1<<int(math.Round(math.Log2(trainedBlock*float64(rate)/trainedRate))))
}

// Hop is the network's own hop at a rate, in frames.
func Hop(rate int) int { return blockSize(rate) / 2 }

// Estimator follows one pair of channels.
type Estimator struct {
	// Mid and Side are the share of each bin that is speech, from 0 to 1.
	Mid, Side []float32
	// Speech and Rest are mean squares of the latest block, summed over both channels.
	Speech, Rest float32
	// Expected is Speech by the network's own masks, before the post-filter.
	Expected float32
	// Makeup is how much more speech there has lately been than Mid and Side let through: 1 or a little more.
	Makeup float32

	features   *Features
	network    *network
	postFilter postFilter
	spectra    [2]vec.Spectrum // mid and side
	masks      [2][]float32    // likewise, by band
	size       int             // of the network's blocks
	reframer   *reframer       // nil where the caller's blocks have that size
}

// NewEstimator returns one for the spectra of an stft.Transform with the given hop.
func NewEstimator(rate, hop int) *Estimator {
	e := &Estimator{
		Mid: make([]float32, hop+1), Side: make([]float32, hop+1), features: NewFeatures(), network: newNetwork(),
		spectra: [2]vec.Spectrum(vec.NewSpectra(2, Bins)), masks: [2][]float32(vec.Planes(2, Bands)), size: blockSize(rate),
	}
	if 2*hop != e.size {
		e.reframer = newReframer(e.size)
	}
	return e
}

// Reset forgets all audio.
func (e *Estimator) Reset() {
	e.Speech, e.Rest, e.Expected = 0, 0, 0
	e.Makeup = 1
	vec.Clear(e.Mid, e.Side)
	e.features.Reset()
	e.network.reset()
	e.postFilter = postFilter{}
	if e.reframer != nil {
		e.reframer.reset()
	}
}

// Update takes the newest hop of left and right, and the spectra that end with it. Call Load first.
func (e *Estimator) Update(spectra [2]vec.Spectrum, left, right []float32) {
	if e.reframer != nil {
		e.reframer.update(e, left, right)
		return
	}
	e.estimate(spectra)
	expand(e.Mid, e.masks[0])
	expand(e.Side, e.masks[1])
}

// estimate runs the network on one of its own blocks.
func (e *Estimator) estimate(x [2]vec.Spectrum) {
	bins := min(Bins, e.size/2)
	for i, sign := range [2]float32{1, -1} {
		e.spectra[i].Slice(0, bins).Mix(x[0], x[1], math.Sqrt2/2, sign*math.Sqrt2/2)
	}
	e.features.Update(e.spectra[0], e.spectra[1])
	vad := e.network.run(e.masks[0], e.masks[1], e.features.All)

	low, high := e.postFilter.update(e.powers(rumbleBands), vad)
	speech := stretch(e.masks[0], e.features.Mid, low, high, speechPowers{})
	speech = stretch(e.masks[1], e.features.Side, low, high, speech)
	e.Makeup = e.postFilter.updateMakeup(speech)

	masked := e.powers(0)
	meanSquare := 4 / float32(e.size*e.size) // Parseval, for half the spectrum under a sine window
	e.Speech = meanSquare * masked.speech
	e.Rest = meanSquare * max(masked.all-masked.speech, 0)
	e.Expected = meanSquare * speech.expected
}

// powers sums mid and side, from the first band up.
func (e *Estimator) powers(first int) powers {
	mid := addPowers(e.features.Mid[first:], e.masks[0][first:], powers{})
	return addPowers(e.features.Side[first:], e.masks[1][first:], mid)
}
