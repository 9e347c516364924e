package speech

import "github.com/gst-soundstage/soundstage/internal/simd"

// The kernels know these.
const (
	gap       = 8 // zeros before each plane, which stand for the bands beyond both ends
	stride    = gap + Bands
	planeTile = 4 // outputs that are summed at once
	bandTile  = 24
)

// planes holds a value for every band in each of some planes, and ends with another gap.
type planes []float32

func newPlanes(count int) planes { return make(planes, count*stride+gap) }

func (p planes) count() int { return len(p) / stride }

func (p planes) first(count int) planes { return p[:count*stride+gap] }

func (p planes) at(i int) []float32 { return p[i*stride+gap:][:Bands] }

// convolution is a layer that is the same for all bands. With three taps, it takes in a band's neighbours too.
// Its weights are ordered by tile of outputs, input, tap, and output within the tile.
type convolution struct {
	weights []float32
	bias    []float32 // empty if it has none
	taps    int
}

func (l *convolution) apply(dst, src planes) {
	if len(l.bias) < dst.count() {
		clear(dst)
	}
	for i, bias := range l.bias {
		fill(dst.at(i), bias)
	}
	l.add(dst, src)
}

// add leaves out the bias.
func (l *convolution) add(dst, src planes) {
	inputs := src.count()
	for first := 0; first < dst.count(); first += planeTile {
		sums, weights := dst[first*stride:(first+planeTile)*stride], l.weights[first*inputs*l.taps:][:planeTile*inputs*l.taps]
		for k := gap; k < stride; k += bandTile {
			switch {
			case !simd.Enabled:
				for band := k; band < k+bandTile; band += 2 {
					addTaps(sums[band:], src[band-l.taps/2:], weights, l.taps)
				}
			case l.taps == 1:
				mixPlanesVector(inputs, &sums[k], &weights[0], &src[k])
			default:
				convolvePlanesVector(inputs, &sums[k], &weights[0], &src[k-1], &src[k], &src[k+1])
			}
		}
	}
}

// addTaps is the portable loop, for two bands. Its eight sums stay in registers.
func addTaps(dst, src, weights []float32, taps int) {
	sums := (*[3*stride + 2]float32)(dst)
	a0, a1, a2, a3 := sums[0], sums[stride], sums[2*stride], sums[3*stride]
	b0, b1, b2, b3 := sums[1], sums[stride+1], sums[2*stride+1], sums[3*stride+1]
	for at := 0; len(weights) > 0; at += stride {
		a := src[at]
		for _, b := range src[at+1 : at+1+taps] {
			w := (*[planeTile]float32)(weights)
			a0, b0 = a0+w[0]*a, b0+w[0]*b
			a1, b1 = a1+w[1]*a, b1+w[1]*b
			a2, b2 = a2+w[2]*a, b2+w[2]*b
			a3, b3 = a3+w[3]*a, b3+w[3]*b
			a = b
			weights = weights[planeTile:]
		}
	}
	sums[0], sums[stride], sums[2*stride], sums[3*stride] = a0, a1, a2, a3
	sums[1], sums[stride+1], sums[2*stride+1], sums[3*stride+1] = b0, b1, b2, b3
}
