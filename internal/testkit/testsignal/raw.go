package testsignal

import (
	"encoding/binary"
	"math"
)

// Raw returns a as interleaved F32LE.
func (a Audio) Raw() (raw []byte) {
	for i := range a.Frames() * len(a) {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(a[i%len(a)][i/len(a)]))
	}
	return raw
}

// FromRaw reads the whole frames of interleaved F32LE.
func FromRaw[Bytes string | []byte](raw Bytes, channels int) Audio {
	data := []byte(raw)
	a := Silence(channels, len(data)/4/channels)
	for i := range a.Frames() * channels {
		a[i%channels][i/channels] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
	}
	return a
}
