package bitstream

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/gst-soundstage/soundstage/internal/nonpcm"
)

// headerWords is the number of words that tell a header.
const headerWords = 4

// framing is one of the ways in which frames lie in 16-bit words.
type framing struct {
	nonpcm.Header
	// swapped has the two bytes of each word exchanged.
	swapped bool
}

// framings has each header of 16 bits, in both byte orders.
var framings = func() (all []framing) {
	for _, h := range nonpcm.Headers {
		if h.Bits == 16 {
			all = append(all, framing{Header: h}, framing{Header: h, swapped: true})
		}
	}
	return all
}()

// startsHeader has the first word of each framing, so that plain sound costs one look-up for each sample.
var startsHeader [1 << 16]bool

func init() {
	for _, f := range framings {
		startsHeader[f.word(uint16(f.Sync[0]))] = true
	}
}

// word changes between the carrier's byte order and the codec's.
func (f *framing) word(w uint16) uint16 {
	if f.swapped {
		return bits.ReverseBytes16(w)
	}
	return w
}

// begins takes at least headerWords.
func (f *framing) begins(words []uint16) bool {
	for i, sync := range f.Sync {
		if uint32(f.word(words[i]))&f.Mask[i] != sync {
			return false
		}
	}
	return true
}

// findHeader returns the place of the first whole header and its framing. If there is none,
// that is nil, and the place is the first at which one may yet begin.
func findHeader(words []uint16) (int, *framing) {
	starts := words[:max(0, len(words)-headerWords+1)]
	for at, word := range starts {
		if !startsHeader[word] {
			continue
		}
		for i := range framings {
			if framings[i].begins(words[at:]) {
				return at, &framings[i]
			}
		}
	}
	return len(starts), nil
}

// period returns the distance from the header that the words begin with to the next, or 0 if none is in reach.
func (f *framing) period(words []uint16) int {
	for at := headerWords; at <= min(maxPeriod, len(words)-headerWords); at++ {
		if f.begins(words[at:]) {
			return at
		}
	}
	return 0
}

func (f *framing) bytes(words []uint16) []byte {
	data := make([]byte, 0, 2*len(words))
	for _, word := range words {
		data = binary.BigEndian.AppendUint16(data, f.word(word))
	}
	return data
}

// The data types of IEC 61937 that need more than a codec's name.
const nullType, pauseType, dtsHDType, eac3Type, trueHDType = 0, 3, 17, 21, 22

// burstCodecs has libavcodec's decoder for each data type that can be read.
var burstCodecs = map[int]string{
	1: "ac3", 4: "mp1", 5: "mp3", 6: "mp3", 7: "aac", 8: "mp1", 9: "mp3", 10: "mp3", // the decoder of MP3 takes MP2 too
	11: "dts", 12: "dts", 13: "dts", dtsHDType: "dts", 19: "aac", eac3Type: "eac3",
}

// unpack reads the frame that the words begin with. It also returns the number of words that are known to belong to it.
func (f *framing) unpack(words []uint16) (Span, int) {
	if !f.Burst {
		return Span{Kind: Frame, Codec: "dts", Data: f.bytes(words)}, headerWords
	}
	const typeMask = 0x1f
	dataType := int(f.word(words[2]) & typeMask)
	size := int(f.word(words[3]))
	if dataType != dtsHDType && dataType != eac3Type { // the others count bits
		size = (size + 7) / 8
	}
	end := min(len(words), headerWords+(size+1)/2)
	data := f.bytes(words[headerWords:end])
	data = data[:min(size, len(data))]

	switch codec := burstCodecs[dataType]; {
	case dataType == nullType || dataType == pauseType:
		return Span{Kind: Gap}, end
	case dataType == trueHDType:
		return Span{Kind: Unsupported, Codec: "TrueHD"}, end
	case codec == "":
		return Span{Kind: Unsupported, Codec: fmt.Sprint("data of type ", dataType)}, end
	case dataType == dtsHDType:
		return Span{Kind: Frame, Codec: codec, Data: unwrapDTSHD(data)}, end
	default:
		return Span{Kind: Frame, Codec: codec, Data: data}, end
	}
}

// unwrapDTSHD drops the start code and the length that come before a frame of DTS-HD.
func unwrapDTSHD(data []byte) []byte {
	const wrappingBytes = 12
	return data[min(wrappingBytes, len(data)):]
}
