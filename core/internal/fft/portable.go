package fft

import (
	"math/bits"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// portable is the transform in plain Go. It has Pease's constant geometry:
// every pass reads four quarters and writes in one run, which needs few
// registers. The last pass puts the results in order.
type portable struct {
	a, b             []vec.Bin
	twiddles         [][3]vec.Bin
	order            []int32 // each number with its base-4 digits reversed
	tangle, untangle []vec.Bin
}

func newPortable(size int) *portable {
	points, r := size/2, newRoots(size)
	p := &portable{
		a: make([]vec.Bin, points), b: make([]vec.Bin, points),
		twiddles: table(points/4, r.twiddles), tangle: table(points/2, r.tangler), untangle: table(points/2, r.untangler),
	}
	digits := (bits.Len(uint(points)) - 2) / 2
	p.order = make([]int32, 1<<(2*digits))
	for i := range p.order {
		p.order[i] = p.order[i/4]/4 + int32(i%4)<<(2*digits-2)
	}
	return p
}

// asComplex takes the even samples as real parts, and the odd ones as imaginary parts.
func asComplex(samples []float32) []vec.Bin {
	return unsafe.Slice((*vec.Bin)(unsafe.Pointer(&samples[0])), len(samples)/2)
}

// passes runs all but the last, and returns their result and the other buffer. src may be b.
func (p *portable) passes(src []vec.Bin) (result, spare []vec.Bin) {
	dst, other := p.a, p.b
	for stride := 1; stride < len(p.order); stride *= 4 {
		pass(unsafe.Slice((*[4]vec.Bin)(dst), len(dst)/4), src, p.twiddles, stride)
		src, dst, other = dst, other, dst
	}
	return src, dst
}

// sumAndGap is a + b and a - b.
func sumAndGap(a, b vec.Bin) (sum, gap vec.Bin) {
	return vec.Bin{Re: a.Re + b.Re, Im: a.Im + b.Im}, vec.Bin{Re: a.Re - b.Re, Im: a.Im - b.Im}
}

// turnedSumAndGap is a - j b and a + j b.
func turnedSumAndGap(a, b vec.Bin) (sum, gap vec.Bin) {
	return vec.Bin{Re: a.Re + b.Im, Im: a.Im - b.Re}, vec.Bin{Re: a.Re - b.Im, Im: a.Im + b.Re}
}

// mirroredSumAndDifference is a + conj(b) and a - conj(b).
func mirroredSumAndDifference(a, b vec.Bin) (sum, gap vec.Bin) {
	return vec.Bin{Re: a.Re + b.Re, Im: a.Im - b.Im}, vec.Bin{Re: a.Re - b.Re, Im: a.Im + b.Im}
}

func pass(dst [][4]vec.Bin, src []vec.Bin, twiddles [][3]vec.Bin, stride int) {
	n := len(dst)
	a, b, c, d := src[:n], src[n:][:n], src[2*n:][:n], src[3*n:][:n]
	for i := range dst {
		y, w := &dst[i], &twiddles[i&-stride]
		evenSum, evenGap := sumAndGap(a[i], c[i])
		oddSum, oddGap := sumAndGap(b[i], d[i])
		y0, y2 := sumAndGap(evenSum, oddSum)
		y[0], y[2] = y0, y2.Times(w[1])
		y1, y3 := turnedSumAndGap(evenGap, oddGap)
		y[1] = y1.Times(w[0])
		y[3] = y3.Times(w[2])
	}
}

// lastPass has a radix of 4 or 2, and needs no twiddles.
func (p *portable) lastPass(dst, src []vec.Bin) {
	n := len(p.order)
	a, b := src[:n], src[n:][:n]
	if len(src) == 2*n {
		y0, y1 := dst[:n], dst[n:][:n]
		for k, i := range p.order {
			y0[k], y1[k] = sumAndGap(a[i], b[i])
		}
		return
	}
	c, d := src[2*n:][:n], src[3*n:][:n]
	y0, y1, y2, y3 := dst[:n], dst[n:][:n], dst[2*n:][:n], dst[3*n:][:n]
	for k, i := range p.order {
		evenSum, evenGap := sumAndGap(a[i], c[i])
		oddSum, oddGap := sumAndGap(b[i], d[i])
		y0[k], y2[k] = sumAndGap(evenSum, oddSum)
		y1[k], y3[k] = turnedSumAndGap(evenGap, oddGap)
	}
}

func (p *portable) forward(dst vec.Spectrum, src []float32) {
	x, z := p.passes(asComplex(src))
	p.lastPass(z, x)
	points := len(z)
	re, im := dst.Re, dst.Im[:len(dst.Re)]
	for k := 1; k < len(p.untangle); k++ {
		a, b := mirroredSumAndDifference(z[k], z[points-k])
		a = a.Scaled(0.5)
		b = b.Times(p.untangle[k])
		re[k], im[k] = a.Re+b.Re, a.Im+b.Im
		re[points-k], im[points-k] = a.Re-b.Re, b.Im-a.Im
	}
	dst.Set(0, vec.Bin{Re: z[0].Re + z[0].Im})
	dst.Set(points, vec.Bin{Re: z[0].Re - z[0].Im})
	dst.Set(points/2, conjugate(z[points/2]))
}

// inverse takes the bins backwards, which turns the DFT into its inverse.
func (p *portable) inverse(dst []float32, src vec.Spectrum) {
	z, points := p.b, len(p.b)
	re, im := src.Re, src.Im[:len(src.Re)]
	for k := 1; k < len(p.tangle); k++ {
		a, b := mirroredSumAndDifference(vec.Bin{Re: re[k], Im: im[k]}, vec.Bin{Re: re[points-k], Im: im[points-k]})
		b = b.Times(p.tangle[k])
		z[points-k] = a.Plus(b)
		z[k] = vec.Bin{Re: a.Re - b.Re, Im: b.Im - a.Im}
	}
	z[0] = vec.Bin{Re: re[0] + re[points], Im: re[0] - re[points]}
	z[points/2] = conjugate(src.At(points / 2)).Scaled(2)
	x, _ := p.passes(z)
	p.lastPass(asComplex(dst), x)
}
