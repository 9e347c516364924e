package fft

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

// stockham is the transform of the vector kernels. Its radix-4 passes go back
// and forth between two buffers, and need no bit reversal.
type stockham struct {
	points int // of the complex transform
	// In these, a vector of real parts is followed by one of their imaginary parts.
	a, b             []float32
	narrow           [3][]float32 // the twiddles of the strides 1, 4 and 16
	tangle, untangle []float32

	wide [][3]vec.Bin // the twiddles of every 64th element, for all longer strides
}

const leastWide = 64

func newStockham(size int) *stockham {
	s := &stockham{points: size / 2}
	// The padding keeps the buffers and their halves out of each other's cache sets.
	length := size + 160
	work := make([]float32, 2*length)
	s.a, s.b = work[:length], work[length:]

	r, quarter := newRoots(size), s.points/4
	for pass, stride := range [3]int{1, 4, 16} {
		step := max(stride, simd.Width)
		s.narrow[pass] = vectors(3*(quarter/step), func(i, lane int) vec.Bin { return r.twiddle((i/3*step+lane)&-stride, 1+i%3) })
	}
	s.wide = table(quarter/leastWide, func(i int) [3]vec.Bin { return r.twiddles(i * leastWide) })
	s.untangle = vectors(s.points/2/simd.Width, func(i, lane int) vec.Bin { return r.untangler(i*simd.Width + lane) })
	s.tangle = vectors(s.points/2/simd.Width, func(i, lane int) vec.Bin { return r.tangler(i*simd.Width + lane) })
	return s
}

func vectors(count int, value func(i, lane int) vec.Bin) []float32 {
	parts := make([]float32, 2*simd.Width*count)
	for i := range count {
		for lane := range simd.Width {
			v := value(i, lane)
			parts[2*i*simd.Width+lane], parts[(2*i+1)*simd.Width+lane] = v.Re, v.Im
		}
	}
	return parts
}

// middle runs all passes but the first, which has written to a, and the last.
// It returns their result, the other buffer, and whether a pass of radix 4 is left, or one of 2.
func (s *stockham) middle() (src, spare []float32, radix4 bool) {
	quarter := s.points / 4
	src, spare = s.a, s.b
	stride := 4
	for ; 4*stride < s.points; stride *= 4 {
		switch stride {
		case 4:
			secondPassVector(quarter, &spare[0], &s.narrow[1][0], &src[0], &src[2*quarter], &src[4*quarter], &src[6*quarter])
		case 16:
			thirdPassVector(quarter, &spare[0], &s.narrow[2][0], &src[0], &src[2*quarter], &src[4*quarter], &src[6*quarter])
		default:
			for first := 0; first < quarter; first += stride {
				to, from := spare[8*first:], src[2*first:]
				widePassVector(stride, &to[0], &to[2*stride], &to[4*stride], &to[6*stride],
					&s.wide[first/leastWide][0].Re, &from[0], &from[2*quarter], &from[4*quarter], &from[6*quarter])
			}
		}
		src, spare = spare, src
	}
	return src, spare, stride == quarter
}

func (s *stockham) forward(dst vec.Spectrum, src []float32) {
	quarter, half := s.points/4, s.points/2
	firstPassOfSamplesVector(quarter, &s.a[0], &s.narrow[0][0], &src[0], &src[2*quarter], &src[4*quarter], &src[6*quarter])
	x, spare, radix4 := s.middle()
	z := halves(spare)
	if radix4 {
		lastPassToBinsVector(quarter,
			&z.Re[0], &z.Im[0], &z.Re[quarter], &z.Im[quarter], &z.Re[half], &z.Im[half], &z.Re[3*quarter], &z.Im[3*quarter],
			&x[0], &x[2*quarter], &x[4*quarter], &x[6*quarter])
	} else {
		halfPassToBinsVector(half, &z.Re[0], &z.Im[0], &z.Re[half], &z.Im[half], &x[0], &x[2*half])
	}
	z.Set(s.points, z.At(0))
	s.exchange(dst, z, s.untangle, 0.5)
	dst.Re[half], dst.Im[half] = z.Re[half], -z.Im[half]
}

// inverse swaps real and imaginary parts on both sides, which turns the DFT into its inverse.
func (s *stockham) inverse(dst []float32, src vec.Spectrum) {
	quarter, half := s.points/4, s.points/2
	z := halves(s.b)
	s.exchange(z, src, s.tangle, 1)
	z.Re[0], z.Im[0] = src.Re[0]+src.Re[s.points], src.Re[0]-src.Re[s.points]
	z.Re[half], z.Im[half] = 2*src.Re[half], -2*src.Im[half]
	firstPassOfBinsVector(quarter, &s.a[0], &s.narrow[0][0],
		&z.Im[0], &z.Re[0], &z.Im[quarter], &z.Re[quarter], &z.Im[half], &z.Re[half], &z.Im[3*quarter], &z.Re[3*quarter])
	x, _, radix4 := s.middle()
	if radix4 {
		lastPassToSamplesVector(quarter, &dst[0], &dst[2*quarter], &dst[4*quarter], &dst[6*quarter],
			&x[0], &x[2*quarter], &x[4*quarter], &x[6*quarter])
	} else {
		halfPassToSamplesVector(half, &dst[0], &dst[2*half], &x[0], &x[2*half])
	}
}

func halves(buffer []float32) vec.Spectrum {
	return vec.Spectrum{Re: buffer[:len(buffer)/2], Im: buffer[len(buffer)/2:]}
}

// exchange tangles or untangles all bins but the middle one, from both ends inwards.
func (s *stockham) exchange(dst, src vec.Spectrum, twiddles []float32, scale float32) {
	back := s.points + 1 - simd.Width
	untangleVector(s.points/2, &dst.Re[0], &dst.Im[0], &dst.Re[back], &dst.Im[back],
		&src.Re[0], &src.Im[0], &src.Re[back], &src.Im[back], &twiddles[0], scale)
}
