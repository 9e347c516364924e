// Package pcm converts between buffers of little-endian samples and planar float32.
package pcm

import (
	"encoding/binary"
	"math"
	"slices"
)

// Format is a sample format.
type Format int

// The formats, in the order of preference for output.
const (
	F32 Format = iota
	F64
	S32
	S24In32
	S24
	S16
)

// Formats lists them all in that order.
var Formats = []Format{F32, F64, S32, S24In32, S24, S16}

var formats = [...]struct {
	name        string
	bytes, bits int
	fullScale   float64
}{
	F32: {"F32LE", 4, 24, 1}, F64: {"F64LE", 8, 53, 1}, S32: {"S32LE", 4, 32, 1 << 31},
	S24In32: {"S24_32LE", 4, 24, 1 << 23}, S24: {"S24LE", 3, 24, 1 << 23}, S16: {"S16LE", 2, 16, 1 << 15},
}

// ParseFormat returns the format with a name in caps.
func ParseFormat(name string) (f Format, isKnown bool) {
	i := slices.IndexFunc(Formats, func(f Format) bool { return f.String() == name })
	return Formats[max(i, 0)], i >= 0
}

// String is the format's name in caps.
func (f Format) String() string { return formats[f].name }

// Bytes is the size of one sample.
func (f Format) Bytes() int { return formats[f].bytes }

// Bits is the longest word that a sample holds exactly.
func (f Format) Bits() int { return formats[f].bits }

// Get reads the sample at the start of data, exactly, with full scale at ±1.
func (f Format) Get(data []byte) float64 {
	switch f {
	case F32:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(data)))
	case F64:
		return math.Float64frombits(binary.LittleEndian.Uint64(data))
	case S32:
		return float64(int32(binary.LittleEndian.Uint32(data))) / (1 << 31)
	case S16:
		return float64(int16(binary.LittleEndian.Uint16(data))) / (1 << 15)
	default:
		return float64(int32(data[0])|int32(data[1])<<8|int32(int8(data[2]))<<16) / (1 << 23)
	}
}

// Put writes a sample at the start of data. Integers are rounded and clamped.
func (f Format) Put(data []byte, x float64) {
	switch f {
	case F32:
		binary.LittleEndian.PutUint32(data, math.Float32bits(float32(x)))
	case F64:
		binary.LittleEndian.PutUint64(data, math.Float64bits(x))
	default:
		scale := formats[f].fullScale
		word := quantize(x, scale, scale-1)
		for i := range data[:f.Bytes()] {
			data[i] = byte(word >> (8 * i))
		}
	}
}

func quantize(x, scale, top float64) int32 {
	x *= scale
	switch {
	case x >= top:
		return int32(top)
	case x >= -scale:
		return int32(math.RoundToEven(x))
	case x < -scale:
		return int32(-scale)
	}
	return 0 // NaN
}
