package speech

import (
	"math"

	"github.com/gst-soundstage/soundstage/internal/simd"
)

// denseTile is how many outputs a dense layer sums at once. The kernel knows it.
const denseTile = 64

// dense is a layer in which every input reaches every output. Most of the time goes into fetching its
// weights, so they stay in 16 bits. For each tile and each input there are denseTile/2 words, each
// with the weights to outputs k, in its low half, and k + denseTile/2.
type dense struct {
	words []uint32
	bias  []float32
}

func (l *dense) apply(dst, src []float32) {
	const half = denseTile / 2
	copy(dst, l.bias)
	for first := 0; first < len(l.bias); first += denseTile {
		sums, words := (*[denseTile]float32)(dst[first:]), l.words[first/2*len(src):][:half*len(src)]
		if simd.Enabled {
			denseVector(len(src), &sums[0], &src[0], &words[0])
			continue
		}
		for k := 0; k < half; k += 4 {
			addWords((*[4]float32)(sums[k:]), (*[4]float32)(sums[half+k:]), src, words[k:])
		}
	}
}

// addWords is the portable loop. Its eight sums stay in registers.
func addWords(low, high *[4]float32, src []float32, words []uint32) {
	l0, l1, l2, l3, h0, h1, h2, h3 := low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]
	for i, x := range src {
		if math.Float32bits(x) == 0 { // as many are after a ReLU
			continue
		}
		w := (*[4]uint32)(words[i*denseTile/2:])
		l0, h0 = l0+x*lowHalf(w[0]), h0+x*highHalf(w[0])
		l1, h1 = l1+x*lowHalf(w[1]), h1+x*highHalf(w[1])
		l2, h2 = l2+x*lowHalf(w[2]), h2+x*highHalf(w[2])
		l3, h3 = l3+x*lowHalf(w[3]), h3+x*highHalf(w[3])
	}
	*low, *high = [4]float32{l0, l1, l2, l3}, [4]float32{h0, h1, h2, h3}
}

// A weight is a bfloat16: the upper half of a float32.
func lowHalf(word uint32) float32  { return math.Float32frombits(word << 16) }
func highHalf(word uint32) float32 { return math.Float32frombits(word &^ 0xffff) }
