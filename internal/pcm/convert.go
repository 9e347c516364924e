package pcm

import (
	"math"
	"unsafe"
)

// aligned reports whether data can be taken as samples of a format. A buffer may
// start at any byte, and 32-bit ARM cannot move a float to or from such a place.
func aligned(data []byte, f Format) bool {
	return uintptr(unsafe.Pointer(unsafe.SliceData(data)))%uintptr(f.Bytes()) == 0
}

// view needs aligned data.
func view[T any](data []byte, count int) []T {
	data = data[:count*int(unsafe.Sizeof(*new(T)))]
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), count)
}

func bytesOf(samples []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), len(samples)*F32.Bytes())
}

// decode reads len(dst) consecutive samples.
func (f Format) decode(dst []float32, data []byte) {
	switch scale := float32(1 / formats[f].fullScale); {
	case f == F32:
		copy(bytesOf(dst), data[:len(dst)*f.Bytes()])
	case f == S32 && aligned(data, f):
		fromInt32(dst, view[int32](data, len(dst)), scale, 1)
	case f == S24In32 && aligned(data, f):
		fromInt32(dst, view[int32](data, len(dst)), scale/(1<<8), 1<<8) // shifts out the top byte, which may hold anything
	case f == S16 && aligned(data, f):
		fromInt16(dst, view[int16](data, len(dst)), scale)
	default:
		for i := range dst {
			dst[i] = float32(f.Get(data[i*f.Bytes():]))
		}
	}
}

// encode writes consecutive samples, which are finite.
func (f Format) encode(data []byte, src []float32) {
	switch scale := float32(formats[f].fullScale); {
	case f == F32:
		copy(data[:len(src)*f.Bytes()], bytesOf(src))
	case f == S32 && aligned(data, f):
		toInt32(view[int32](data, len(src)), src, scale, belowOne*scale)
	case f == S24In32 && aligned(data, f):
		toInt32(view[int32](data, len(src)), src, scale, scale-1)
	case f == S16 && aligned(data, f):
		toInt16(view[int16](data, len(src)), src, scale, scale-1)
	default:
		for i, x := range src {
			if f == S32 && x > belowOne {
				x = belowOne
			}
			f.Put(data[i*f.Bytes():], float64(x))
		}
	}
}

// belowOne is where S32 clamps, as 2³¹ - 1 is no float32.
const belowOne = 1 - 1.0/(1<<24)

func fromInt16(dst []float32, src []int16, scale float32) {
	for i := fromInt16Lanes(dst, src, scale); i < len(dst); i++ {
		dst[i] = float32(src[i]) * scale
	}
}

func fromInt32(dst []float32, src []int32, scale float32, factor int32) {
	for i := fromInt32Lanes(dst, src, scale, factor); i < len(dst); i++ {
		dst[i] = float32(src[i]*factor) * scale
	}
}

//kernel:inputs 1 200
func toInt16(dst []int16, src []float32, scale, top float32) {
	for i := toInt16Lanes(dst, src, scale, top); i < len(dst); i++ {
		dst[i] = int16(rounded(clamped(src[i]*scale, -scale, top)))
	}
}

//kernel:inputs 1 200
func toInt32(dst []int32, src []float32, scale, top float32) {
	for i := toInt32Lanes(dst, src, scale, top); i < len(dst); i++ {
		dst[i] = int32(rounded(clamped(src[i]*scale, -scale, top)))
	}
}

func clamped(x, low, high float32) float32 {
	if x < low {
		x = low
	}
	if x > high {
		x = high
	}
	return x
}

// rounded is the nearest whole number, and the even one of two. From 2²³ up, a float32 has no fraction.
func rounded(x float32) float32 {
	const whole = 1 << 23
	if x <= -whole || x >= whole {
		return x
	}
	shift := math.Float32frombits(math.Float32bits(x)&(1<<31) | math.Float32bits(whole))
	return x + shift - shift
}
