package mpegts

import (
	"bytes"
	"encoding/binary"
	"slices"
)

const noPTS = -1

// unit is a PES packet of audio. Its new payload is the frames that begin in it.
type unit struct {
	data    []byte // as it came, with the header
	losses  []int  // the places in data where packets are missing
	packets int    // of the multiplex, not yet written
	madeUp  bool   // the header was lost, and this one stands in for it

	parts   [][]byte
	pending int // parts that are still to come
	closed  bool

	judged, differs bool
	unsent          []byte
	begun           bool
}

func (u *unit) ready() bool { return u.closed && u.pending == 0 }

// headerSize is 0 where the unit does not begin with a whole header of the usual kind.
func (u *unit) headerSize() int {
	if d := u.data; len(d) >= 9 && d[0] == 0 && d[1] == 0 && d[2] == 1 && d[6]&0xf0 == 0x80 && len(d) >= 9+int(d[8]) {
		return 9 + int(d[8])
	}
	return 0
}

func (u *unit) full() bool {
	return len(u.data) >= 6 && len(u.losses) == 0 && u.data[4]|u.data[5] != 0 && len(u.data) >= 6+int(binary.BigEndian.Uint16(u.data[4:]))
}

func (u *unit) pts() int64 {
	if u.headerSize() < 14 || u.data[7]&0x80 == 0 {
		return noPTS
	}
	b := u.data[9:]
	return int64(b[0]>>1&7)<<30 | int64(b[1])<<22 | int64(b[2]>>1)<<15 | int64(b[3])<<7 | int64(b[4]>>1)
}

func madeUpUnit(streamID byte, pts int64) *unit {
	header := []byte{0, 0, 1, streamID, 0, 0, 0x80, 0x80, 5, byte(pts>>29)&0xe | 0x21, byte(pts >> 22), byte(pts>>14) | 1, byte(pts >> 7), byte(pts<<1) | 1}
	return &unit{data: header, madeUp: true}
}

// changed reports whether the packets of a ready unit need new contents, and prepares them.
func (u *unit) changed() bool {
	if !u.judged {
		header, payload := u.data[:u.headerSize()], slices.Concat(u.parts...)
		u.judged, u.differs = true, u.madeUp || !bytes.Equal(payload, u.data[len(header):])
		if u.differs && len(payload) > 0 {
			u.unsent = slices.Concat(header, payload)
			length := len(u.unsent) - 6
			if length > 0xffff {
				length = 0 // unbounded
			}
			binary.BigEndian.PutUint16(u.unsent[4:], uint16(length))
		}
	}
	return u.differs
}
