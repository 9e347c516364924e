// Package vec has the element-wise loops that the processors share.
//
// The first slice sets the length, and a destination may be one of the sources.
// Cutting the others to that length spares the Go loop its bounds checks.
// A loop that starts with a call of nameLanes is a kernel: see docs/kernels.md.
package vec

import "math"

// Tiny keeps a divisor above zero, and a decaying power out of the denormal
// range, where many processors are slow. Its square is still a normal float32.
const Tiny = 1e-18

// The range of sample magnitudes that Sanitize keeps: -240 to +48 dBFS.
const (
	Floor   = 1e-12
	Ceiling = 256
)

// Planes returns count zeroed slices of the given length.
func Planes(count, length int) [][]float32 {
	planes := make([][]float32, count)
	for i := range planes {
		planes[i] = make([]float32, length)
	}
	return planes
}

// Clear zeroes every plane.
func Clear(planes ...[]float32) {
	for _, plane := range planes {
		clear(plane)
	}
}

// Abs is |x|.
func Abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// Min is a if that is less, or else b. On 32-bit ARM, Go's own min and max are slow calls.
func Min(a, b float32) float32 {
	if a < b {
		return a
	}
	return b
}

// Max is a if that is greater, or else b.
func Max(a, b float32) float32 {
	if a > b {
		return a
	}
	return b
}

// Clamp keeps x between low and high.
func Clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// Sqrt is the square root.
func Sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Decibels converts a gain in dB to an amplitude factor.
func Decibels(db float64) float32 { return float32(math.Pow(10, db/20)) }

// Sanitize copies samples, with zero for NaN and for all outside Floor to Ceiling.
func Sanitize(dst, src []float32) { sanitize(dst, src, Ceiling) }

// Flush zeroes what has decayed below Floor, before it gets denormal.
func Flush(x []float32) { sanitize(x, x, math.MaxFloat32) }

func sanitize(dst, src []float32, ceiling float32) {
	src = src[:len(dst)]
	for i := sanitizeLanes(dst, src, ceiling); i < len(dst); i++ {
		x := src[i]
		if size := Abs(x); !(size >= Floor && size <= ceiling) {
			x = 0
		}
		dst[i] = x
	}
}

// Multiply sets dst = a b.
func Multiply(dst, a, b []float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := multiplyLanes(dst, a, b); i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// MultiplyAdd sets dst = a b + c.
func MultiplyAdd(dst, a, b, c []float32) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	for i := multiplyAddLanes(dst, a, b, c); i < len(dst); i++ {
		dst[i] = a[i]*b[i] + c[i]
	}
}

// Scale sets dst = gain src.
func Scale(dst, src []float32, gain float32) {
	src = src[:len(dst)]
	for i := scaleLanes(dst, src, gain); i < len(dst); i++ {
		dst[i] = gain * src[i]
	}
}

// Mix sets dst = gainA a + gainB b.
func Mix(dst, a, b []float32, gainA, gainB float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := mixLanes(dst, a, b, gainA, gainB); i < len(dst); i++ {
		dst[i] = gainA*a[i] + gainB*b[i]
	}
}

// Halve smooths src and keeps every other value. src has 2 len(dst) + 1, and is not dst.
func Halve(dst, src []float32) {
	for k := halveLanes(dst, src); k < len(dst); k++ {
		dst[k] = (src[2*k+2]+src[2*k])/4 + src[2*k+1]/2
	}
}

// Double puts a mean between each two values of src, which has len(dst)/2 + 1, and is not dst.
func Double(dst, src []float32) {
	for k := doubleLanes(dst, src); k < len(dst)/2; k++ {
		next, here := src[k+1], src[k]
		dst[2*k+1], dst[2*k] = (here+next)/2, here
	}
}

// Ramp scales x by a gain that moves in a line from one value to another,
// which it reaches at the last sample.
func Ramp(x []float32, from, to float32) {
	if from == to {
		if to != 1 {
			Scale(x, x, to)
		}
		return
	}
	step := (from - to) / float32(len(x))
	for i := rampLanes(x, to, step); i < len(x); i++ {
		x[i] *= to + step*float32(len(x)-1-i)
	}
}

// Blend moves x towards other by a share that ramps from one value to another.
// It overwrites other.
func Blend(x, other []float32, from, to float32) {
	Ramp(x, 1-from, 1-to)
	Ramp(other, from, to)
	Mix(x, x, other, 1, 1)
}

// Peak is the largest magnitude in x.
func Peak(x []float32) (peak float32) {
	for i := peakLanes(x, &peak); i < len(x); i++ {
		if size := Abs(x[i]); size > peak {
			peak = size
		}
	}
	return peak
}

// Dot is the sum of a b.
func Dot(a, b []float32) (sum float32) {
	b = b[:len(a)]
	for i := dotLanes(a, b, &sum); i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// Log sets dst to the natural logarithm of src + floor, which must be positive
// and normal, within 1e-5. It sums three terms of 2 artanh((m - √2) / (m + √2))
// for the mantissa m.
func Log(dst, src []float32, floor float32) {
	for i := logarithmLanes(dst, src, floor); i < len(dst); i++ {
		word := math.Float32bits(src[i] + floor)
		mantissa := math.Float32frombits(word&0x007fffff | 0x3f800000)
		t := (mantissa - math.Sqrt2) / (mantissa + math.Sqrt2)
		dst[i] = (float32(int32(word>>23))-126.5)*math.Ln2 + t*(2+t*t*(2.0/3+t*t*(2.0/5)))
	}
}

// Exp sets dst = exp(src) within 2e-5 of its value, for src up to 1. Below
// -40 it stays at exp(-40). It splits src / ln 2 into a whole power of two and a rest.
func Exp(dst, src []float32) {
	for i := exponentialLanes(dst, src); i < len(dst); i++ {
		x := Max(src[i], -40)
		whole := int32(x*math.Log2E + 127.5)
		r := x - float32(whole-127)*math.Ln2
		dst[i] = math.Float32frombits(uint32(whole)<<23) * (1 + r*(1+r*(1.0/2+r*(1.0/6+r*(1.0/24+r*(1.0/120))))))
	}
}
