package fft

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// sampleBytes converts lengths for the kernels, which count in bytes.
const sampleBytes = 4

// stockham takes the even and odd samples as one complex signal of half the
// length and transforms it in radix-4 passes between two buffers, which needs
// no bit reversal. A last step untangles the two halves' spectra.
type stockham struct {
	points           int         // of the complex transform
	twiddles         [][]float32 // for each radix-4 pass
	tangle, untangle []float32
	a, b             vec.Spectrum
}

func newStockham(size int) *stockham {
	s := &stockham{points: size / 2}
	// The padding keeps the four arrays out of each other's cache sets.
	length := s.points + 80
	work := make([]float32, 4*length)
	s.a = vec.Spectrum{Re: work[:length], Im: work[length : 2*length]}
	s.b = vec.Spectrum{Re: work[2*length : 3*length], Im: work[3*length:]}

	for stride := 1; 4*stride <= s.points; stride *= 4 {
		width := 1
		if stride < 8 {
			width = 8
		}
		var table []float32
		for first := 0; first < s.points/4; first += max(stride, 8) {
			for k := 1; k < 4; k++ {
				table = appendLanes(table, width, func(lane int) vec.Bin {
					return vec.Unit(-2 * math.Pi * float64(k*((first+lane)/stride*stride)) / float64(s.points))
				})
			}
		}
		s.twiddles = append(s.twiddles, table)
	}
	for first := 0; first < s.points/2; first += 8 {
		angle := func(lane int) float64 { return math.Pi/2 + math.Pi*float64(first+lane)/float64(s.points) }
		s.untangle = appendLanes(s.untangle, 8, func(lane int) vec.Bin { return vec.Unit(-angle(lane)).Scaled(0.5) })
		s.tangle = appendLanes(s.tangle, 8, func(lane int) vec.Bin { return vec.Unit(angle(lane)) })
	}
	return s
}

// appendLanes appends the real parts of width values, then their imaginary parts.
func appendLanes(table []float32, width int, value func(lane int) vec.Bin) []float32 {
	start := len(table)
	table = append(table, make([]float32, 2*width)...)
	for lane := range width {
		v := value(lane)
		table[start+lane], table[start+width+lane] = v.Re, v.Im
	}
	return table
}

// transform returns the complex DFT of src, which lies in src or in spare.
func (s *stockham) transform(src, spare vec.Spectrum) vec.Spectrum {
	stride, quarter := 1, s.points/4
	for _, twiddles := range s.twiddles {
		pass := passWideAVX2
		switch stride {
		case 1:
			pass = passStride1AVX2
		case 4:
			pass = passStride4AVX2
		case quarter:
			pass = passLast4AVX2
		}
		pass(&spare.Re[0], &spare.Im[0], &src.Re[0], &src.Im[0], &twiddles[0], quarter*sampleBytes, stride*sampleBytes)
		src, spare, stride = spare, src, 4*stride
	}
	if stride == s.points {
		return src
	}
	passLast2AVX2(&spare.Re[0], &spare.Im[0], &src.Re[0], &src.Im[0], stride*sampleBytes)
	return spare
}

func (s *stockham) forward(dst vec.Spectrum, src []float32) {
	half := s.points / 2
	unzipAVX2(&s.a.Re[0], &s.a.Im[0], &src[0], s.points*sampleBytes)
	z := s.transform(s.a, s.b)
	z.Set(s.points, z.At(0))
	untangleAVX2(&dst.Re[0], &dst.Im[0], &z.Re[0], &z.Im[0], &s.untangle[0], half*sampleBytes, 0.5)
	dst.Re[half], dst.Im[half] = z.Re[half], -z.Im[half]
}

func (s *stockham) inverse(dst []float32, src vec.Spectrum) {
	half := s.points / 2
	untangleAVX2(&s.a.Re[0], &s.a.Im[0], &src.Re[0], &src.Im[0], &s.tangle[0], half*sampleBytes, 1)
	s.a.Re[0], s.a.Im[0] = src.Re[0]+src.Re[s.points], src.Re[0]-src.Re[s.points]
	s.a.Re[half], s.a.Im[half] = 2*src.Re[half], -2*src.Im[half]
	// Swapping real and imaginary parts on both sides turns the DFT into its inverse.
	z := s.transform(vec.Spectrum{Re: s.a.Im, Im: s.a.Re}, s.b)
	zipAVX2(&dst[0], &z.Im[0], &z.Re[0], s.points*sampleBytes)
}
