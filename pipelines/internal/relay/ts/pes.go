package ts

import "bytes"

const (
	pesFixedSize = 9 // the part of a header that every audio stream has
	// pesLengthEnd is the byte from which a PES packet's length counts.
	pesLengthEnd = 6
)

// isAudioPES takes at least pesFixedSize bytes.
func isAudioPES(b []byte) bool {
	const private, firstAudio, extended = 0xbd, 0xc0, 0xfd
	return b[0] == 0 && b[1] == 0 && b[2] == 1 && b[6]>>6 == 2 && (b[3] == private || b[3]&0xe0 == firstAudio || b[3] == extended)
}

func (p *Packet) audioPTS() (int64, bool) {
	b := p.Payload()
	if !p.StartsUnit() || p.Scrambled() || len(b) < pesFixedSize+5 || !isAudioPES(b) || b[7]&0x80 == 0 {
		return 0, false
	}
	b = b[pesFixedSize:]
	return int64(b[0]>>1&7)<<30 | int64(b[1])<<22 | int64(b[2]>>1)<<15 | int64(b[3])<<7 | int64(b[4]>>1), true
}

// PES takes the headers out of the packets of one audio PID. The zero value takes what comes
// before the first header for audio, as a stream may be joined anywhere.
type PES struct {
	// What the last header says: that the audio is scrambled, that it is covered by a CRC in
	// the next header, and that it is description for a receiver to mix (ETSI TS 101 154, annex E).
	Scrambled, Checked, Description bool

	header             []byte
	inHeader, skipping bool
	bounded            bool
	left               int // bytes of audio, if bounded
}

// Audio returns where in the packet its audio is, and whether that is the first of a PES packet.
func (s *PES) Audio(p *Packet) (from, to int, first bool) {
	b := p.Payload()
	if p.StartsUnit() && len(b) > 0 {
		s.header, s.inHeader, s.skipping = s.header[:0], true, false
	}
	first = s.inHeader
	if first {
		b = s.readHeader(b)
	}
	if s.inHeader || s.skipping {
		return 0, 0, false
	}
	size := len(b)
	if s.bounded {
		size = min(size, s.left)
		s.left -= size
	}
	return PacketSize - len(b), PacketSize - len(b) + size, first
}

// Ended reports whether the audio so far ends where its PES packet does.
func (s *PES) Ended() bool { return s.bounded && s.left == 0 }

// Lose says that packets are missing.
func (s *PES) Lose() { s.inHeader, s.skipping, s.bounded = false, s.inHeader, false }

func (s *PES) readHeader(b []byte) (rest []byte) {
	b = s.fillHeader(b, pesFixedSize)
	if len(s.header) < pesFixedSize {
		return nil
	}
	if !isAudioPES(s.header) {
		s.inHeader, s.skipping = false, true
		return nil
	}
	size := pesFixedSize + int(s.header[8])
	b = s.fillHeader(b, size)
	if len(s.header) < size {
		return nil
	}
	h := s.header
	length := int(h[4])<<8 | int(h[5])
	s.inHeader, s.bounded, s.left = false, length > 0, max(0, pesLengthEnd+length-len(h))
	s.Scrambled = h[6]&0x30 != 0 // PES_scrambling_control
	s.Checked = h[7]&0x02 != 0   // PES_CRC_flag
	s.Description = bytes.Contains(h[pesFixedSize:], []byte("DTGAD"))
	return b
}

// fillHeader takes bytes until the header has a size.
func (s *PES) fillHeader(b []byte, size int) (rest []byte) {
	n := min(max(0, size-len(s.header)), len(b))
	s.header = append(s.header, b[:n]...)
	return b[n:]
}
