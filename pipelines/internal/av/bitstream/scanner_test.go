package bitstream

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func sound(words int) []uint16 { return slices.Repeat([]uint16{0x1234}, words) }

func silence(words int) []uint16 { return make([]uint16, words) }

// dts is a frame of 14-bit words.
func dts(words int) []uint16 { return append([]uint16{0x1fff, 0xe800, 0x07f1}, sound(words-3)...) }

// burst has a payload of three words, whose length is given as the data type counts it.
func burst(dataType, length uint16, words int) []uint16 {
	return append([]uint16{0xf872, 0x4e1f, dataType, length, 0x0b77, 0x0102, 0x0304}, silence(words-7)...)
}

// scan joins neighbours that are both Plain or both a Gap, as those depend on the size of the pieces.
func scan(words []uint16, piece int) (spans []Span) {
	s := Scanner{HoldsLeadIn: true}
	drain := func() {
		for span, ok := s.Next(); ok; span, ok = s.Next() {
			switch last := len(spans) - 1; {
			case span.End == 0 || last >= 0 && spans[last].End == span.End:
			case last >= 0 && spans[last].Kind == span.Kind && (span.Kind == Plain || span.Kind == Gap):
				spans[last] = span
			default:
				spans = append(spans, span)
			}
		}
	}
	for part := range slices.Chunk(words, piece) {
		s.Write(part)
		drain()
	}
	s.End()
	drain()
	return spans
}

func describe(spans []Span) string {
	var names []string
	for _, span := range spans {
		name := map[Kind]string{Plain: "plain", Gap: "gap", Frame: span.Codec, Unsupported: "no " + span.Codec}[span.Kind]
		names = append(names, fmt.Sprint(name, " ", span.End))
	}
	return strings.Join(names, ", ")
}

func TestWordsAreCutIntoSpans(t *testing.T) {
	two := slices.Concat(dts(1000), dts(1000))
	for want, parts := range map[string][][]uint16{
		"plain 100000":                                    {sound(100000)},
		"plain 2000000":                                   {silence(2000000)},
		"plain 52000":                                     {dts(1000), sound(50000), dts(1000)},
		"dts 1000, dts 2000":                              {two},
		"dts 1000, dts 2000, dts 2300":                    {two, dts(300)},
		"gap 700, dts 1700, dts 2700":                     {sound(700), two},
		"gap 200000, dts 201000, dts 202000":              {silence(199500), sound(500), two},
		"plain 99000, gap 100000, dts 101000, dts 102000": {sound(100000), two},
		"dts 1000, dts 2000, gap 52000, plain 53000":      {two, silence(50000), sound(1000)},
		"ac3 100, gap 110, eac3 210":                      {burst(1, 48, 100), burst(3, 32, 10), burst(21, 6, 100)},
		"no data of type 14 100, no TrueHD 200":           {burst(14, 48, 100), burst(22, 6, 100)},
	} {
		for _, piece := range []int{333, 1 << 22} {
			expect.Equal(t, fmt.Sprint("in pieces of ", piece), describe(scan(slices.Concat(parts...), piece)), want)
		}
	}
}

func TestABurstGivesItsPayload(t *testing.T) {
	spans := scan(slices.Concat(burst(1, 40, 100), burst(21, 6, 100)), 7)
	expect.Equal(t, "40 bits of AC-3", string(spans[0].Data), "\x0b\x77\x01\x02\x03")
	expect.Equal(t, "6 bytes of E-AC-3", string(spans[1].Data), "\x0b\x77\x01\x02\x03\x04")
}

// FuzzScanner wants spans that cover every word once, however the words are written.
func FuzzScanner(f *testing.F) {
	seed := slices.Concat(sound(5), dts(9), dts(9), silence(9), burst(1, 48, 9), burst(dtsHDType, 6, 9))
	f.Add(new(framing).bytes(seed), uint8(0))
	f.Add(new(framing).bytes(seed[23:]), uint8(4))
	f.Fuzz(func(t *testing.T, data []byte, piece uint8) {
		words := make([]uint16, len(data)/2)
		for i := range words {
			words[i] = binary.BigEndian.Uint16(data[2*i:])
		}
		spans := scan(words, int(piece)+1)
		expect.Equal(t, "spans of pieces", describe(spans), describe(scan(words, len(words)+1)))
		var end int64
		for _, span := range spans {
			expect.Equal(t, "a span follows the last", span.End > end, true)
			end = span.End
		}
		expect.Equal(t, "words in spans", end, int64(len(words)))
	})
}
