package frame

import "slices"

var aacRates = [16]int{96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350}

const (
	aacSamples       = 1024
	aacLowComplexity = 2 // an audio object type
	aacStereo        = 2 // a channel configuration
)

func parseADTS(r *bitReader) Header {
	const singleChannelElement = 0
	unprotected, rate, channels := r.skip(15).read(1), aacRates[r.skip(2).read(4)], r.skip(1).read(3)
	size, blocks := r.skip(4).read(13), r.skip(11).read(2)+1
	if rate == 0 {
		return Header{}
	}
	first := r.skip(16 * (1 - unprotected)).read(3)
	return Header{Codec: ADTS, Size: size, Samples: aacSamples * blocks, Rate: rate, Stereo: channels == aacStereo && first != singleChannelElement}
}

// parseLATM reads a frame of the LOAS audio sync stream. Any multiplex but the
// plain one, of one frame of one programme, is not taken for stereo.
func parseLATM(r *bitReader, previous Header) Header {
	h := Header{Codec: LATM, Size: 3 + r.skip(11).read(13), Samples: aacSamples}
	if sameConfiguration := r.read(1) == 1; sameConfiguration {
		if previous.Codec == LATM {
			h.Rate, h.Stereo = previous.Rate, previous.Stereo
		}
	} else if r.read(1) == 0 && r.skip(1).read(13) == 0 {
		h.Rate, h.Stereo = aacRates[r.skip(5).read(4)], r.read(4) == aacStereo
		h.Stereo = h.Stereo && h.Rate != 0
	}
	return h
}

type bitWriter struct {
	data []byte
	at   int
}

func (w *bitWriter) write(value, bits int) *bitWriter {
	for ; bits > 0; bits, w.at = bits-1, w.at+1 {
		if w.at%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.at/8] |= byte(value>>(bits-1)&1) << (7 - w.at%8)
	}
	return w
}

// WrapADTS makes a frame of a raw block of AAC-LC, with one of the channel configurations 1 to 6.
func WrapADTS(block []byte, rate, channels int) []byte {
	const variableRate = 0x7ff
	w := new(bitWriter).write(0xfff1, 16).write(aacLowComplexity-1, 2).write(slices.Index(aacRates[:], rate), 4)
	w.write(channels, 4).write(0, 4).write(7+len(block), 13).write(variableRate, 11).write(0, 2)
	return append(w.data, block...)
}

// WrapLATM makes a frame of a raw block of stereo AAC-LC. Each has the configuration, so that a receiver can start anywhere.
func WrapLATM(block []byte, rate int) []byte {
	w := new(bitWriter).write(0, 2).write(1, 1).write(0, 13)                                               // one frame, programme and layer
	w.write(aacLowComplexity, 5).write(slices.Index(aacRates[:], rate), 4).write(aacStereo, 4).write(0, 3) // AudioSpecificConfig
	w.write(0, 3).write(0xff, 8).write(0, 2)                                                               // variable length and rate; no CRC
	for left := len(block); left >= 0; left -= 255 {
		w.write(min(left, 255), 8)
	}
	for _, b := range block {
		w.write(int(b), 8)
	}
	return append(new(bitWriter).write(0x2b7, 11).write(len(w.data), 13).data, w.data...)
}
