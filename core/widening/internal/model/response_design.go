package model

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

const (
	// maxInverseGain limits an inverse's gain, against that at which the response passes all sound: 30 dB.
	maxInverseGain = 32
	// The common filter is cut where -50 dB of its energy is left. It may last as
	// long as commonEchoes of the response, within limits in frames at 44.1 kHz.
	commonTail, commonEchoes   = 1e-5, 12
	usualCommon, longestCommon = 16384, 65536
	shortestCommon             = 64 // frames
)

// designer loads a convolver with a response at some amount, or with its inverse.
// It works on the audio path, so in steps, each of which is a transform or two.
//
// The inverse is the adjugate, times a filter common to all paths: the minimum-phase
// one with the size of 1 / determinant. Both are causal, so there is no latency. Where
// the determinant is not minimum phase, an all-pass on both channels stays.
type designer struct {
	model  *Measured
	length int // of the filters
	steps  []func()
	next   int

	target *convolve.ZeroLatency
	amount float64

	transform         *fft.FFT
	frame             []float32
	path, other       vec.Spectrum
	determinant, term vec.Spectrum
	power             []float32 // of all paths
	common            int       // taps
}

func newDesigner(m *Measured, inverse bool) *designer {
	d := &designer{model: m, length: m.frames()}
	if inverse {
		d.allocate(max(commonLength(m), shortestCommon))
		d.steps = append(d.commonSteps(), d.cutCommon)
	} else {
		d.frame = make([]float32, d.length)
	}
	for out := range 2 {
		for in := range 2 {
			if in == out || m.Crosses() {
				design := func() { d.makePath(out, in, inverse) }
				load := func() { d.target.Load(in, out, d.frame[:d.length]) }
				d.steps = append(d.steps, design, load)
			}
		}
	}
	d.cancel()
	return d
}

// commonLength tries the common filter at full length. It rings longest at a high amount.
func commonLength(m *Measured) (taps int) {
	d := &designer{model: m}
	d.allocate(min(max(commonEchoes*m.frames(), stft.Scaled(usualCommon, m.rate)), stft.Scaled(longestCommon, m.rate)))
	for _, amount := range [...]float64{0.7, 1} {
		d.amount = amount
		for _, step := range d.commonSteps() {
			step()
		}
		_, end, _ := extent(commonTail, d.frame[:d.common])
		taps = max(taps, end)
	}
	return min(taps+taps/4, d.common) // with room to fade
}

func (d *designer) allocate(common int) {
	d.common, d.length = common, d.model.frames()+common
	// The cepstrum is longer than the filter, and must not wrap.
	size := powerOfTwo(max(d.length, 2*common, 4096))
	d.transform, d.frame, d.power = fft.New(size), make([]float32, size), make([]float32, size/2+1)
	work := vec.NewSpectra(4, d.transform.Bins())
	d.path, d.other, d.determinant, d.term = work[0], work[1], work[2], work[3]
}

func (d *designer) start(target *convolve.ZeroLatency, amount float64) {
	d.target, d.amount, d.next = target, amount, 0
}

func (d *designer) busy() bool { return d.next < len(d.steps) }

func (d *designer) cancel() { d.next = len(d.steps) }

func (d *designer) step() {
	d.steps[d.next]()
	d.next++
}

// commonSteps leave the common filter's taps in the frame.
func (d *designer) commonSteps() []func() {
	return []func(){
		func() {
			vec.Clear(d.power, d.determinant.Re, d.determinant.Im)
			d.addTerm(mid, 1)
		},
		func() { d.addTerm(side, -1) },
		d.findCepstrum,
		d.findCommon,
	}
}

func (d *designer) spectrumOf(dst vec.Spectrum, out, in int) {
	d.model.mix(d.frame, out, in, d.amount, true)
	d.transform.Forward(dst, d.frame)
}

// addTerm adds one of the determinant's two products.
func (d *designer) addTerm(in int, sign float32) {
	d.spectrumOf(d.path, mid, in)
	d.spectrumOf(d.other, side, 1-in)
	d.term.Product(d.path, d.other)
	d.determinant.Mix(d.determinant, d.term, 1, sign)
	for _, x := range [...][]float32{d.path.Re, d.path.Im, d.other.Re, d.other.Im} {
		vec.MultiplyAdd(d.power, x, x, d.power)
	}
}

// findCepstrum takes the size of the common filter for 1 / √(|det|² + P P̄ / G² + floor), with the
// paths' power P and its mean P̄ for a channel. So the inverse's gain stays below G / √P̄.
func (d *designer) findCepstrum() {
	level := dsp.Sum(d.power)/float32(2*len(d.power)) + 1e-9
	size := d.term.Re
	vec.Power(size, d.determinant)
	vec.Mix(size, size, d.power, 1, level/(maxInverseGain*maxInverseGain))
	vec.Log(size, size, 1e-4*level*level) // the floor spares a band that the response has cut off
	vec.Scale(size, size, -0.5/float32(len(d.frame)))
	clear(d.term.Im)
	d.transform.Inverse(d.frame, d.term)
}

// findCommon folds the cepstrum onto its causal half, which gives the minimum phase.
func (d *designer) findCommon() {
	half := len(d.frame) / 2
	vec.Scale(d.frame[1:half], d.frame[1:half], 2)
	clear(d.frame[half+1:])
	d.transform.Forward(d.term, d.frame)
	exponentiate(d.term)
	d.path.Product(d.term, d.determinant)
	polarity := float32(math.Copysign(1, float64(dsp.Sum(d.path.Re))))
	d.term.Scale(d.term, polarity/float32(len(d.frame)))
	d.transform.Inverse(d.frame, d.term)
}

// exponentiate sets z to exp(z), as the 64th power of a series for exp(z / 64).
func exponentiate(z vec.Spectrum) {
	for k := exponentiateLanes(z); k < len(z.Re); k++ {
		x, y := z.At(k).Scaled(1.0/64), vec.Bin{Re: 1, Im: 0}
		for i := range 6 {
			y = x.Times(y).Scaled(1 / float32(6-i))
			y.Re++
		}
		for range 6 {
			y = y.Times(y)
		}
		z.Set(k, y)
	}
}

// cutCommon cuts the common filter alone. Whatever that changes, it changes for both channels alike.
func (d *designer) cutCommon() {
	vec.Ramp(d.frame[d.common-d.common/5:d.common], 1, 0)
	clear(d.frame[d.common:])
	d.transform.Forward(d.term, d.frame)
}

// makePath leaves one filter in the frame.
func (d *designer) makePath(out, in int, inverse bool) {
	if !inverse {
		d.model.mix(d.frame, out, in, d.amount, false)
		return
	}
	gain := 1 / float32(len(d.frame))
	if out == in {
		d.spectrumOf(d.path, 1-out, 1-in)
	} else {
		d.spectrumOf(d.path, out, in)
		gain = -gain
	}
	d.path.Product(d.path, d.term)
	d.path.Scale(d.path, gain)
	d.transform.Inverse(d.frame, d.path)
}
