// Package speech finds speech in two channels, with a small recurrent network.
// docs/dialogue.md says how that is made.
package speech

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// blockSize is the power of two whose length is nearest to that of the blocks which the network learnt on.
func blockSize(rate int) int {
	return max(fft.MinSize, 1<<int(math.Round(math.Log2(2048*float64(rate)/48000))))
}

// Finder follows one pair of channels.
type Finder struct {
	// Mid and Side are the share of each bin that is speech, from 0 to 1.
	Mid, Side []float32
	// Speech and Rest are mean squares of the latest block, summed over both channels.
	Speech, Rest float32
	// Expected is Speech as the network saw it, before the last seconds gave the masks their contrast.
	Expected float32
	// Makeup is how much more speech there has lately been than Mid and Side let through: 1 or a little more.
	Makeup float32

	features *Features
	network  *network
	contrast contrast
	heard    [2]vec.Spectrum // mid and side
	masks    [2][]float32    // by band
	size     int             // of the network's blocks
	reframer *reframer       // nil where the caller's blocks have that size
}

// NewFinder returns a finder for the spectra of an stft.Transform with the given hop.
func NewFinder(rate, hop int) *Finder {
	f := &Finder{
		Mid: make([]float32, hop+1), Side: make([]float32, hop+1), features: NewFeatures(), network: newNetwork(),
		heard: [2]vec.Spectrum(vec.NewSpectra(2, Bins)), masks: [2][]float32(vec.Planes(2, Bands)), size: blockSize(rate),
	}
	if 2*hop != f.size {
		f.reframer = newReframer(f.size)
	}
	return f
}

// Reset forgets all audio.
func (f *Finder) Reset() {
	f.Speech, f.Rest, f.Expected, f.Makeup, f.contrast = 0, 0, 0, 1, contrast{}
	vec.Clear(f.Mid, f.Side)
	f.features.Reset()
	f.network.reset()
	if f.reframer != nil {
		f.reframer.reset()
	}
}

// Listen takes the newest hop of left and right, and the spectra that end with it. Call Load first.
func (f *Finder) Listen(spectra [2]vec.Spectrum, left, right []float32) {
	if f.reframer != nil {
		f.reframer.listen(f, left, right)
		return
	}
	f.judge(spectra)
	spread(f.Mid, f.masks[0])
	spread(f.Side, f.masks[1])
}

// judge runs the network on one of its own blocks.
func (f *Finder) judge(x [2]vec.Spectrum) {
	bins := min(Bins, f.size/2)
	for i, sign := range [2]float32{1, -1} {
		f.heard[i].Slice(0, bins).Mix(x[0], x[1], math.Sqrt2/2, sign*math.Sqrt2/2)
	}
	f.features.Update(f.heard[0], f.heard[1])
	odds := f.network.run(f.masks[0], f.masks[1], f.features.All)
	low, high := f.contrast.follow(f.powers(rumbleBands), odds)
	speech := stretch(f.masks[1], f.features.Side, low, high, stretch(f.masks[0], f.features.Mid, low, high, yield{}))
	f.Makeup = f.contrast.makeup(speech)
	found := f.powers(0)
	meanSquare := 4 / float32(f.size*f.size) // Parseval, for half the spectrum under a sine window
	f.Speech, f.Rest, f.Expected = meanSquare*found.speech, meanSquare*max(found.all-found.speech, 0), meanSquare*speech.expected
}

// powers sums mid and side, from the first band up.
func (f *Finder) powers(first int) powers {
	return weigh(f.features.Side[first:], f.masks[1][first:], weigh(f.features.Mid[first:], f.masks[0][first:], powers{}))
}
