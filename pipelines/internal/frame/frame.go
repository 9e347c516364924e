// Package frame reads the headers of compressed audio frames: MPEG audio, AAC in
// ADTS and LATM, AC-3 and E-AC-3. Their sync words differ, so one parser tells them apart.
package frame

import "time"

// Codec is a kind of frame.
type Codec string

// The kinds of frame.
const (
	MP1  Codec = "MP1"
	MP2  Codec = "MP2"
	MP3  Codec = "MP3"
	ADTS Codec = "AAC"
	LATM Codec = "AAC (LATM)"
	AC3  Codec = "AC-3"
	EAC3 Codec = "E-AC-3"
)

// HeaderSize is the number of bytes that Parse needs.
const HeaderSize = 10

// Header is what a frame says about itself.
type Header struct {
	Codec         Codec
	Size          int // in bytes, with the header
	Samples, Rate int // Rate is 0 in LATM until a frame has given the configuration
	// Stereo is left and right and nothing else. Two mono channels are not stereo.
	Stereo bool
	// Of AC-3 and E-AC-3: the dialogue level in dB, the kind of service, and
	// whether the frame only adds to another.
	Dialnorm, Service int
	Substream         bool
}

// Duration is how long the frame plays.
func (h Header) Duration() time.Duration {
	if h.Rate == 0 {
		return 0
	}
	return time.Duration(h.Samples) * time.Second / time.Duration(h.Rate)
}

// Bitrate is that of a stream of such frames, to the nearest kbit/s.
func (h Header) Bitrate() int { return (h.Size*8*(h.Rate/50)/h.Samples + 10) / 20 }

// Parse reads the header that b begins with. A LATM frame may refer to the previous one.
func Parse(b []byte, previous Header) (h Header, ok bool) {
	if len(b) < HeaderSize {
		return h, false
	}
	switch r := (&bitReader{data: b}); {
	case b[0] == 0xff && b[1]&0xf6 == 0xf0:
		h = parseADTS(r)
	case b[0] == 0xff && b[1]&0xe0 == 0xe0:
		h = parseMPEG(r)
	case b[0] == 0x56 && b[1]&0xe0 == 0xe0:
		h = parseLATM(r, previous)
	case b[0] == 0x0b && b[1] == 0x77 && b[5]>>3 <= 8:
		h = parseAC3(r)
	case b[0] == 0x0b && b[1] == 0x77 && b[5]>>3 <= 16:
		h = parseEAC3(r)
	}
	return h, h.Size >= 7
}

// Continues reports whether two frames can belong to one stream.
func (h Header) Continues(previous Header) bool {
	return h.Codec == previous.Codec && (h.Rate == previous.Rate || h.Codec == LATM)
}

type bitReader struct {
	data []byte
	at   int
}

func (r *bitReader) read(bits int) (value int) {
	for ; bits > 0; bits, r.at = bits-1, r.at+1 {
		value = value<<1 | int(r.data[r.at/8]>>(7-r.at%8)&1)
	}
	return value
}

func (r *bitReader) skip(bits int) *bitReader {
	r.at += bits
	return r
}

// mpegBitrates has a row for layers 1 to 3 of MPEG-1, then for layer 1 and for the others of MPEG-2.
var mpegBitrates = [5][16]int{
	{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}

func parseMPEG(r *bitReader) Header {
	const mpeg1, reserved, dualChannel = 3, 1, 2
	version, layer := r.skip(11).read(2), 4-r.read(2)
	bitrate, rate, padding, mode := r.skip(1).read(4), r.read(2), r.read(1), r.skip(1).read(2)
	if version == reserved || layer == 4 || rate == 3 {
		return Header{}
	}
	h := Header{
		Codec: [...]Codec{MP1, MP2, MP3}[layer-1], Samples: [...]int{384, 1152, 1152}[layer-1],
		Rate: [...]int{44100, 48000, 32000}[rate] / [...]int{4, 0, 2, 1}[version], Stereo: mode < dualChannel,
	}
	row := layer - 1
	if version != mpeg1 {
		row = min(row+3, 4)
		if layer == 3 {
			h.Samples /= 2
		}
	}
	slot := [...]int{4, 1, 1}[layer-1]
	h.Size = (h.Samples/8/slot*1000*mpegBitrates[row][bitrate]/h.Rate + padding) * slot
	return h
}

var ac3Rates = [4]int{48000, 44100, 32000}

const ac3Stereo = 2 // an audio coding mode; 0 is two mono channels

func dialnorm(code int) int {
	if code == 0 {
		return -31
	}
	return -code
}

func parseAC3(r *bitReader) Header {
	rate, size := ac3Rates[r.skip(32).read(2)], r.read(6)
	bitrates := [...]int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640}
	if rate == 0 || size/2 >= len(bitrates) {
		return Header{}
	}
	h := Header{Codec: AC3, Samples: 1536, Rate: rate, Size: bitrates[size/2] * 96000 / rate * 2, Service: r.skip(5).read(3)}
	if rate == 44100 {
		h.Size += size % 2 * 2
	}
	if r.read(3) == ac3Stereo {
		h.Stereo, h.Dialnorm = r.skip(2).read(1) == 0, dialnorm(r.read(5))
	}
	return h
}

func parseEAC3(r *bitReader) Header {
	const dependent = 1
	kind, substream, words := r.skip(16).read(2), r.read(3), r.read(11)+1
	rate, blocks, mode, lfe := ac3Rates[r.read(2)], [...]int{1, 2, 3, 6}[r.read(2)], r.read(3), r.read(1)
	if rate == 0 {
		return Header{}
	}
	return Header{
		Codec: EAC3, Size: 2 * words, Samples: 256 * blocks, Rate: rate, Stereo: mode == ac3Stereo && lfe == 0,
		Dialnorm: dialnorm(r.skip(5).read(5)), Substream: kind == dependent || substream != 0,
	}
}
