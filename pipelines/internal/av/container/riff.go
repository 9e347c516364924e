package container

import (
	"bytes"
	"encoding/binary"
	"math"
)

// WAV, RF64, Wave64, AIFF and AU. All of this is still needed in FFmpeg 9.

var plainSamples = Quirks{ShortLastPacket: true, GuessesDTS: true}

// isBFormat looks for the sub-format of WAV with Ambisonics, without its first field.
func isBFormat(head []byte) bool {
	return bytes.Contains(head, []byte("\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"))
}

// riffIsCutShort compares the file with the size that it states, which libavformat
// does not. Some programs count the first 8 bytes in that size, so it leaves them out.
func riffIsCutShort(f file) bool {
	// A program that writes to a pipe states about the most that fits in 31, 32 or 63 bits.
	const leastUnknown = 0x7f000000
	exceeds := func(stated uint32) bool { return int64(stated) > f.size && stated&math.MaxInt32 < leastUnknown }
	switch string(f.head[:4]) {
	case "RIFF":
		return exceeds(binary.LittleEndian.Uint32(f.head[4:]))
	case "FORM":
		return exceeds(binary.BigEndian.Uint32(f.head[4:]))
	case "RF64": // in its ds64 chunk
		return int64(binary.LittleEndian.Uint64(f.head[20:])) > f.size
	default: // Wave64, after its GUID
		stated := int64(binary.LittleEndian.Uint64(f.head[16:]))
		return stated > f.size && stated < math.MaxInt64
	}
}
