package mpegts

import (
	"hash/crc32"
	"math/bits"
)

const associationTable, programmeTable = 0, 2

// sections gathers the tables on one PID.
type sections struct {
	buffer  []byte
	started bool
}

// add calls use with the type and the body of each sound section that the packet completes.
func (s *sections) add(p *Packet, use func(table byte, body []byte)) {
	data := p.payload()
	if p.startsUnit() && len(data) > 0 && int(data[0]) < len(data) {
		s.append(data[1:1+int(data[0])], use)
		s.buffer, s.started, data = s.buffer[:0], true, data[1+int(data[0]):]
	}
	s.append(data, use)
}

func (s *sections) append(data []byte, use func(byte, []byte)) {
	if !s.started {
		return
	}
	for s.buffer = append(s.buffer, data...); len(s.buffer) >= 3; {
		size := 3 + lengthAt(s.buffer[1:])
		if s.started = s.buffer[0] != 0xff; !s.started || len(s.buffer) < size {
			return
		}
		if section := s.buffer[:size]; size >= 12 && section[5]&1 == 1 && sound(section) {
			use(section[0], section[8:size-4])
		}
		s.buffer = s.buffer[:copy(s.buffer, s.buffer[size:])]
	}
}

func lengthAt(b []byte) int { return int(b[0]&0xf)<<8 | int(b[1]) }

// sound checks a section's CRC, which is that of IEEE with the bits in reverse and no last inversion.
func sound(section []byte) bool {
	reversed := make([]byte, len(section))
	for i, b := range section {
		reversed[i] = bits.Reverse8(b)
	}
	return crc32.ChecksumIEEE(reversed) == 0xffffffff
}

// stream is an entry of a programme's table.
type stream struct {
	pid int
	// audio is a codec that package frame may know. Where the table does not say, it is only a guess.
	audio, guess bool
	foreign      string // the name of any other audio codec
	twoLanguages bool
}

func programmeStreams(body []byte) (streams []stream) {
	if len(body) < 4 {
		return nil
	}
	for b := body[min(len(body), 4+lengthAt(body[2:])):]; len(b) >= 5 && len(b) >= 5+lengthAt(b[3:]); b = b[5+lengthAt(b[3:]):] {
		streams = append(streams, describe(pidAt(b[1:]), b[0], b[5:5+lengthAt(b[3:])]))
	}
	return streams
}

func describe(pid int, kind byte, descriptors []byte) stream {
	const private = 0x06
	s := stream{pid: pid, guess: kind == private}
	switch kind {
	case 0x03, 0x04, 0x0f, 0x11, 0x81, 0x87: // MPEG-1, MPEG-2, ADTS, LATM, and ATSC's AC-3 and E-AC-3
		s.audio = true
	case 0x1c:
		s.foreign = "raw MPEG-4 audio"
	case 0x82, 0x85:
		s.foreign = "DTS"
	case 0x83:
		s.foreign = "TrueHD"
	}
	for d := descriptors; len(d) >= 2 && len(d) >= 2+int(d[1]); d = d[2+int(d[1]):] {
		switch tag, body := d[0], string(d[2:2+int(d[1])]); {
		case tag == 0x0a:
			s.twoLanguages = len(body) >= 8 && body[:3] != body[4:7]
		case kind != private:
		case tag == 0x6a || tag == 0x7a || tag == 0x7c: // DVB's AC-3, E-AC-3 and AAC
			s.audio = true
		case tag == 0x7b:
			s.foreign = "DTS"
		case tag == 0x05 && len(body) >= 4: // a registered format
			s.audio = s.audio || body[:4] == "AC-3" || body[:4] == "EAC3"
			s.foreign = map[string]string{"Opus": "Opus", "BSSD": "SMPTE 302M", "DTS1": "DTS", "DTS2": "DTS", "DTS3": "DTS", "AC-4": "AC-4"}[body[:4]]
		}
	}
	s.guess = s.guess && !s.audio && s.foreign == ""
	return s
}
