package es

import (
	"bytes"
	"slices"
)

// MP2 may have a CRC of its scale factors in its ancillary data, one byte for each group of subbands. DAB puts it near the
// end of the frame before, and DVB has two fields for it. So it is looked for by its value, which serves for all three.

// CRCField is where the CRC of an MP2 frame's scale factors stands. The zero value is none.
type CRCField struct {
	// InPrevious says that it is in the frame before. FromEnd is how many bytes before that frame's end it begins.
	InPrevious bool
	FromEnd    int
	descending bool // the highest subbands come first
}

// Value returns what the field must hold for a frame that Repack has made.
func (c CRCField) Value(frame []byte) []byte { return c.ordered(parseMP2(frame).scaleFactorCRC()) }

func (c CRCField) ordered(words []byte) []byte {
	if c.descending {
		words = slices.Clone(words)
		slices.Reverse(words)
	}
	return words
}

// scaleFactorCRC covers the top three bits of each scale factor, with the polynomial x^8 + x^4 + x^3 + x^2 + 1.
func (f *mp2Frame) scaleFactorCRC() []byte {
	const coveredBits, polynomial = 3, 0x1d
	groupEnds := []int{4, 8, 16, 32} // subbands
	words := make([]byte, len(groupEnds))
	group := 0
	for _, c := range f.cells {
		if c.subband == groupEnds[group] {
			group++
		}
		for at := c.scaleBits.from; at < c.scaleBits.to; at += scaleFactorBits {
			word := words[group] ^ byte((&bitReader{f.data, at}).peek(coveredBits))<<(8-coveredBits)
			for range coveredBits {
				word = word<<1 ^ word>>7*polynomial
			}
			words[group] = word
		}
	}
	return words[:group+1]
}

// crcFinder follows the field through the frames of a stream.
type crcFinder struct {
	previous *mp2Frame
	field    CRCField
	// matched counts the bytes other than zero that have matched at that place, in frames in a row.
	matched int
}

// leastMatched bytes are matched by chance about once in a million frames.
const leastMatched = 3

// find returns a frame's field, and has the frame that holds it keep those bytes when it is recoded.
func (s *crcFinder) find(f *mp2Frame) CRCField {
	previous := s.previous
	s.previous = f
	if f == nil {
		return CRCField{}
	}
	holders := map[bool]*mp2Frame{false: f, true: previous}
	words := f.scaleFactorCRC()
	nonzero := len(words) - bytes.Count(words, []byte{0})
	if !bytes.HasPrefix(lastBytes(holders[s.field.InPrevious], s.field.FromEnd), s.field.ordered(words)) {
		field := searchCRC(f, previous, words)
		if field == (CRCField{}) || nonzero == 0 { // zeros are anywhere
			s.matched = 0
			return CRCField{}
		}
		s.field, s.matched = field, 0
	}
	s.matched = min(s.matched+nonzero, leastMatched)
	if s.matched < leastMatched {
		return CRCField{}
	}
	holder := holders[s.field.InPrevious]
	holder.reserved = max(holder.reserved, s.field.FromEnd)
	return s.field
}

// lastBytes returns nil unless all of them come after the sound.
func lastBytes(f *mp2Frame, count int) []byte {
	if f == nil || count > len(f.tail()) {
		return nil
	}
	return f.data[len(f.data)-count:]
}

func searchCRC(own, previous *mp2Frame, words []byte) CRCField {
	for _, holder := range [...]*mp2Frame{previous, own} {
		if holder == nil {
			continue
		}
		for _, descending := range [...]bool{true, false} {
			field, tail := CRCField{InPrevious: holder == previous, descending: descending}, holder.tail()
			if at := bytes.LastIndex(tail, field.ordered(words)); at >= 0 {
				field.FromEnd = len(tail) - at
				return field
			}
		}
	}
	return CRCField{}
}
