package speech

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// reframer serves a caller whose blocks are shorter or longer than the network's. It cuts the
// network's own blocks from the sound. A bin of the caller's then gets the share of speech in
// all the power that it covers, in time and in frequency.
type reframer struct {
	transform     *stft.Transform
	previous, hop [][]float32
	filled        int
	spectra       [2]vec.Spectrum
	now, before   [2]powerSums // for mid and side: over the caller's last hop, and the one before
	perBin        powerSums
}

// powerSums are those of speech, and of all sound.
type powerSums struct{ speech, all []float32 }

func newPowerSums(length int) powerSums {
	return powerSums{make([]float32, length), make([]float32, length)}
}

func newReframer(size int) *reframer {
	t := stft.New(size)
	return &reframer{
		transform: t, previous: vec.Planes(2, t.Hop), hop: vec.Planes(2, t.Hop), spectra: [2]vec.Spectrum(vec.NewSpectra(2, t.Bins())),
		now:    [2]powerSums{newPowerSums(Bands), newPowerSums(Bands)},
		before: [2]powerSums{newPowerSums(Bands), newPowerSums(Bands)},
		perBin: newPowerSums(t.Bins()),
	}
}

func (r *reframer) reset() {
	r.filled = 0
	vec.Clear(r.previous...)
	for _, t := range r.now {
		vec.Clear(t.speech, t.all)
	}
}

func (r *reframer) update(e *Estimator, left, right []float32) {
	if r.filled+len(left) < r.transform.Hop {
		r.fill(left, right)
		return
	}
	r.now, r.before = r.before, r.now
	for _, t := range r.now {
		vec.Clear(t.speech, t.all)
	}
	for done := 0; done < len(left); {
		done += r.fill(left[done:], right[done:])
		r.filled = 0
		for i, x := range r.spectra {
			r.transform.Analyze(x, r.previous[i], r.hop[i])
		}
		e.estimate(r.spectra)
		for i, power := range [2][]float32{e.features.Mid, e.features.Side} {
			vec.MultiplyAdd(r.now[i].speech, e.masks[i], power, r.now[i].speech)
			vec.Mix(r.now[i].all, r.now[i].all, power, 1, 1)
		}
	}
	for i, dst := range [2][]float32{e.Mid, e.Side} {
		if len(left) > r.transform.Hop {
			r.toLongBlocks(dst, r.now[i], r.before[i])
		} else {
			r.toShortBlocks(dst, r.now[i])
		}
	}
}

func (r *reframer) fill(left, right []float32) int {
	copy(r.hop[0][r.filled:], left)
	n := copy(r.hop[1][r.filled:], right)
	r.filled += n
	return n
}

// toLongBlocks is for longer blocks, which have more bins. It overwrites before.
func (r *reframer) toLongBlocks(dst []float32, now, before powerSums) {
	shares, factor := before.speech, (len(dst)-1)/r.transform.Hop
	for band := range shares {
		shares[band] = (now.speech[band] + before.speech[band]) / (now.all[band] + before.all[band] + vec.Tiny)
	}
	expand(r.perBin.speech, shares)
	for k := range dst {
		dst[k] = r.perBin.speech[(k+factor/2)/factor]
	}
}

// toShortBlocks is for shorter blocks, each of whose bins overlaps half of the next.
func (r *reframer) toShortBlocks(dst []float32, now powerSums) {
	expand(r.perBin.speech, now.speech)
	expand(r.perBin.all, now.all)
	factor := r.transform.Hop / (len(dst) - 1)
	for k := range dst {
		low, high := max((k-1)*factor+1, 0), min((k+1)*factor, len(r.perBin.all))
		dst[k] = total(r.perBin.speech[low:high]) / (total(r.perBin.all[low:high]) + vec.Tiny)
	}
}
