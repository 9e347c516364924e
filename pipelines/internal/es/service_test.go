package es

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// The fields are those of ATSC A/52, tables 5.2 and E1.2, and of ISO/IEC 11172-3, 2.4.1.3.
func TestAHeaderGivesDialnormAndDualMono(t *testing.T) {
	const (
		ac3  = "0000101101110111 0000000000000000 00 010100 01000 000 "
		eac3 = "0000101101110111 00 000 00101111111 00 11 "
		mp2  = "111111111111 1 10 1 1010 01 0 0 "
	)
	for fields, want := range map[string]string{
		ac3 + "000 0 10100":        "20 true",
		ac3 + "001 0 10101":        "21 false",
		ac3 + "010 11 0 10110":     "22 false",
		ac3 + "011 11 0 10111":     "23 false",
		ac3 + "110 11 1 11000":     "24 false",
		ac3 + "111 11 11 1 11001":  "25 false",
		eac3 + "000 0 10000 11010": "26 true",
		eac3 + "111 1 10000 11011": "27 false",
		mp2 + "10":                 "0 true",
		mp2 + "00":                 "0 false",
		mp2 + "01":                 "0 false",
		mp2 + "11":                 "0 false",
	} {
		w := &bitWriter{data: make([]byte, 16)}
		for _, digit := range fields {
			if digit != ' ' {
				w.write(int(digit-'0'), 1)
			}
		}
		expect.Equal(t, fields, fmt.Sprint(DialogueLevel(w.data), IsDualMono(w.data)), want)
	}
}

func FuzzDeclareDualMono(f *testing.F) {
	// Two silent single channels and the end, under a header that says stereo.
	block := new(bitWriter).write(0, 7).write(100, 8).write(0, 14).write(1, 7).write(100, 8).write(0, 14).write(endElement, kindBits).data
	seed := append([]byte{0xff, 0xf1, 0x4c, 0x80, 0x01, 0xff, 0xfc}, block...)
	if DeclareDualMono(seed) == nil {
		f.Error("the seed is not declared")
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, frame []byte) {
		declared := DeclareDualMono(frame)
		if declared == nil {
			return
		}
		h, _ := Parse(declared)
		expect.Equal(t, "stated size", h.Size, len(declared))
		expect.Equal(t, "it needs declaring again", DeclareDualMono(declared) != nil, false)
	})
}
