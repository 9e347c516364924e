package bass

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// upsampler doubles the rate of bass some times, or not at all.
type upsampler struct {
	// From the lowest rate up, to the last below the output's: the last three samples and then a block.
	steps [][]float32
	block int
}

func newUpsampler(from, to int) upsampler {
	r := upsampler{steps: [][]float32{make([]float32, 3+from)}, block: to}
	for size := 2 * from; size < to; size *= 2 {
		r.steps = append(r.steps, make([]float32, 3+size))
	}
	return r
}

func (r upsampler) reset() { vec.Clear(r.steps...) }

// input is the place for the next block.
func (r upsampler) input() []float32 { return r.steps[0][3:] }

// lag is in frames of the output. Each doubling takes four samples at its higher rate.
func (r upsampler) lag() int { return 4 * (r.block/len(r.input()) - 1) }

func (r upsampler) upsample(dst []float32) {
	if len(r.input()) == r.block {
		copy(dst, r.input())
		return
	}
	for i, coarse := range r.steps {
		fine := dst
		if i+1 < len(r.steps) {
			fine = r.steps[i+1][3:]
		}
		interpolate(fine, coarse)
		copy(coarse, coarse[len(coarse)-3:])
	}
}

// interpolate doubles the rate with a cubic, whose images of bass are over 100 dB down.
// src has three more values than half of dst.
func interpolate(dst, src []float32) {
	for k := interpolateLanes(dst, src); k < len(dst)/2; k++ {
		here := src[k+1]
		dst[2*k], dst[2*k+1] = here, (9*(here+src[k+2])-(src[k]+src[k+3]))/16
	}
}
