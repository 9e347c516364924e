package es

import "encoding/binary"

// bitReader reads zeros past the end, so that a parser need only ask at its own end whether it has overrun.
// The parsers follow the syntax tables of the standards, in which a condition reads its flag.
type bitReader struct {
	data []byte
	at   int
}

// peek takes up to 24 bits.
func (r *bitReader) peek(bits int) int {
	var word uint32
	if i := r.at >> 3; i+4 <= len(r.data) {
		word = binary.BigEndian.Uint32(r.data[i:])
	} else if i < len(r.data) {
		var tail [4]byte
		copy(tail[:], r.data[i:])
		word = binary.BigEndian.Uint32(tail[:])
	}
	return int(word << (r.at & 7) >> (32 - bits))
}

func (r *bitReader) read(bits int) int {
	value := r.peek(bits)
	r.at += bits
	return value
}

func (r *bitReader) flag() bool { return r.read(1) == 1 }

func (r *bitReader) skip(bits int) *bitReader {
	r.at += bits
	return r
}

// optional passes over a flag, and over a field if the flag is set.
func (r *bitReader) optional(bits int) { r.skip(bits * r.read(1)) }

func (r *bitReader) overrun() bool { return r.at > 8*len(r.data) }

// span is a run of bits in a frame.
type span struct{ from, to int }

func (s span) bits() int { return s.to - s.from }

// bitWriter writes over what its data holds, and grows it where it ends.
type bitWriter struct {
	data []byte
	at   int
}

func (w *bitWriter) write(value, bits int) *bitWriter {
	for bits > 0 {
		for w.at>>3 >= len(w.data) {
			w.data = append(w.data, 0)
		}
		free := 8 - w.at&7
		n := min(free, bits)
		mask := byte(1<<n-1) << (free - n)
		w.data[w.at>>3] = w.data[w.at>>3]&^mask | byte(value>>(bits-n))<<(free-n)&mask
		w.at, bits = w.at+n, bits-n
	}
	return w
}

func (w *bitWriter) copy(data []byte, s span) *bitWriter {
	for r := (bitReader{data, s.from}); r.at < s.to; {
		n := min(24, s.to-r.at)
		w.write(r.read(n), n)
	}
	return w
}

// crc is the register of the check that all these formats use, with the polynomial x^16 + x^15 + x^2 + 1.
type crc uint16

const crcPolynomial = 0x8005

func (c crc) shift() crc { return c<<1 ^ c>>15*crcPolynomial }

func (c crc) unshift() crc { return (c^c&1*crcPolynomial)>>1 | c<<15 }

var crcTable = func() (table [256]crc) {
	for i := range table {
		table[i] = crc(i) << 8
		for range 8 {
			table[i] = table[i].shift()
		}
	}
	return table
}()

func (c crc) over(data []byte, s span) crc {
	r := bitReader{data, s.from}
	for r.at+8 <= s.to {
		c = c<<8 ^ crcTable[int(c>>8)^r.read(8)]
	}
	for r.at < s.to {
		c = (c ^ crc(r.read(1))<<15).shift()
	}
	return c
}

// leadingCRC is the word that, put before the data, leaves a register of zero.
func leadingCRC(data []byte) (c crc) {
	for i := len(data) - 1; i >= -2; i-- {
		for range 8 {
			c = c.unshift()
		}
		if i >= 0 {
			c ^= crc(data[i]) << 8
		}
	}
	return c
}
