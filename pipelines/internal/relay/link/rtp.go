package link

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// RTP is in RFC 3550, and RFC 2250 says how it carries a transport stream.
const rtpVersion, rtpHeaderSize, transportPayload = 2, 12, 33

// rtpStamper numbers the datagrams of one source.
type rtpStamper struct {
	sequence     uint16
	origin, ssrc uint32
}

func newRTPStamper() *rtpStamper {
	return &rtpStamper{uint16(rand.Uint32()), rand.Uint32(), rand.Uint32()}
}

func (s *rtpStamper) wrap(payload []byte, at time.Duration) []byte {
	s.sequence++
	b := append(make([]byte, 0, rtpHeaderSize+len(payload)), rtpVersion<<6, transportPayload)
	b = binary.BigEndian.AppendUint16(b, s.sequence)
	b = binary.BigEndian.AppendUint32(b, s.origin+uint32(at.Microseconds()*(ts.TicksPerSecond/1000)/1000))
	return append(binary.BigEndian.AppendUint32(b, s.ssrc), payload...)
}

type rtpPacket struct {
	Arrival
	sequence uint16
	ssrc     uint32
	checksum uint32 // of the whole datagram
	index    int64  // the sequence number, without its wraps
}

// parseRTP takes the header off. A bare packet cannot pass, as its sync byte reads as version 1.
func parseRTP(a Arrival) (p rtpPacket, ok bool) {
	const padded, extended = 0x20, 0x10
	b := a.Data
	if len(b) < rtpHeaderSize || b[0]>>6 != rtpVersion {
		return p, false
	}
	from, to := rtpHeaderSize+4*int(b[0]&0xf), len(b)
	if b[0]&extended != 0 {
		from += 4
		if from <= len(b) {
			from += 4 * int(binary.BigEndian.Uint16(b[from-2:]))
		}
	}
	if b[0]&padded != 0 {
		to -= int(b[len(b)-1])
	}
	if from > to {
		return p, false
	}
	p.Arrival = Arrival{b[from:to], a.At}
	p.sequence, p.ssrc = binary.BigEndian.Uint16(b[2:]), binary.BigEndian.Uint32(b[8:])
	return p, true
}
