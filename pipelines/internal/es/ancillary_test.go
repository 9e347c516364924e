package es

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// withTail returns an MP2 frame that has lost its upper subbands, and ends in some bytes.
func withTail(t *testing.T, frame []byte, tail string) []byte {
	w := open(t, frame).repackHeader(frame)
	sound := parseMP2(frame)
	open(t, frame).writeCRC(w.data, sound.write(w, len(sound.cells)/2))
	return append(w.data[:len(frame)-len(tail)], tail...)
}

func TestMatrixSurroundIsReadFromDVBsAncillaryData(t *testing.T) {
	mp2 := encode(t, 0, "-b:a 192k -f mp2")[2]
	for tail, want := range map[string]CopyReason{
		"\x00\x63\xbc\x00\x00":             MatrixSurround, // backwards, as the standard has it
		"\x1f\x40\x64\xbc\x80\x20":         MatrixSurround, // with a dialogue level
		"\x00\x00\xbc\x63\x00":             MatrixSurround, // forwards
		"\x00\x00\xbc\xa3\x44\x9f\x01\x80": MatrixSurround,
		"\x00\x53\xbc\x00\x00":             {}, // stated not to be
		"\x00\x00\xbc\x63\x00 and text":    {},
	} {
		expect.Equal(t, fmt.Sprintf("MP2 that ends in % x", tail), open(t, withTail(t, mp2, tail)).CopyReason, want)
	}
	aac := encode(t, 0, "-f adts")[2]
	for data, want := range map[int]CopyReason{0xbce000: MatrixSurround, 0xbcd000: {}, 0xbcc000: {}, 0xade000: {}} {
		element := new(bitWriter).write(dataElement, 3).write(1, 5).write(3, 8).write(data, 24)
		expect.Equal(t, fmt.Sprintf("AAC with % x", data), open(t, rewrapped(aac, element, false)).CopyReason, want)
	}
}

// The frames' starts are from TwoLAME 0.4.0 in its mode for DAB, and so is what it wrote into the frame before each.
func TestTheCRCOfScaleFactorsIsTwoLAMEs(t *testing.T) {
	for _, c := range []struct{ start, crc string }{
		{"fffc8404fb1a22322212121112211222110092402082400000000000acbc88000c803174504114554903d449449741245649141549" +
			"15933d944e4d045545258f39648f4905d445059045649159245649048e5924504cf41125389a214cb3add52c18316ceb5eab7f4ae3", "33fc3a6f"},
		{"fffc8444aa0733322323323343225125100000acbc88000c8c03006704504114554903d44944974124564914154915933d944e4d04" +
			"5545258f39648f4905d44505904534964d159245649159241245545259339648f5114504133d045059141548d16215a214cb3a77a3", "93a23a6f"},
		{"fffc64040bbe334371b6d36daacbc88004504114554903d44944974124564914154915933d944e4d04554506491a22674fa9de5432" +
			"de239de336b44e302ef78da9e5123094a6e7fcd322504a3231ae5e333715959d95db959319d9e57d0d56dea9edaabab7d25b16c777", "3a6f"},
	} {
		start, err := hex.DecodeString(c.start)
		expect.NoError(t, err)
		frame := make([]byte, parseMPEG(start).Size)
		copy(frame, start)
		expect.Equal(t, "CRC", hex.EncodeToString(CRCField{descending: true}.Value(frame)), c.crc)
	}
}

func TestTheCRCOfScaleFactorsIsFoundWhereverItStands(t *testing.T) {
	for _, bitrate := range []string{"192k", "96k"} {
		plain := encode(t, 0, "-f mp2 -b:a "+bitrate)
		for _, want := range []CRCField{{}, {InPrevious: true, FromEnd: 6, descending: true}, {FromEnd: 9}} {
			var frames [][]byte
			for i, frame := range plain {
				frames = append(frames, withTail(t, frame, "some data."))
				holder := i
				if want.InPrevious {
					holder--
				}
				if want.FromEnd > 0 && holder >= 0 {
					copy(frames[holder][len(frame)-want.FromEnd:], want.Value(frames[i]))
				}
			}
			var reader Reader
			for i, frame := range frames {
				f, err := reader.Open(frame)
				expect.NoError(t, err)
				if i >= 3 { // a CRC of two bytes takes some frames to be sure of
					expect.Equal(t, bitrate+": field", f.ScaleFactorCRC, want)
				}
			}
		}
	}
}

func TestACRCOfZerosKeepsItsPlaceFromTheNewSound(t *testing.T) {
	field := CRCField{FromEnd: 6}
	loud := encode(t, 0, "-f mp2 -b:a 192k")[3]
	first := withTail(t, loud, "")
	copy(first[len(first)-field.FromEnd:], field.Value(first))
	silent := slices.Concat(loud[:4], make([]byte, len(loud)-4))
	var reader Reader
	_, err := reader.Open(first)
	expect.NoError(t, err)
	f, err := reader.Open(silent)
	expect.NoError(t, err)
	expect.Equal(t, "field", f.ScaleFactorCRC, field)
	frame, err := f.Repack(loud)
	expect.NoError(t, err)
	expect.Equal(t, "the sound ends before it", bytes.HasSuffix(parseMP2(frame).tail(), make([]byte, field.FromEnd)), true)
}
