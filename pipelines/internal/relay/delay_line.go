package relay

import (
	"sort"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// maxSlots bounds the line: to a second of 190 Mbit/s, in 29 MB.
const maxSlots = 1 << 17

// slot is a packet and the bytes after it, or only bytes that belong to none.
type slot struct {
	data     [ts.PacketSize + ts.ParitySize]byte
	size     uint8
	isPacket bool
	written  bool
	// hasParity says that the bytes after the packet matched it before it was written to.
	hasParity bool
	// duplicate is how much further on the packet is repeated, or 0.
	duplicate int32
	at        time.Duration
}

func (s *slot) packet() *ts.Packet { return (*ts.Packet)(s.data[:]) }

// write changes bytes of the packet.
func (s *slot) write(from int, data []byte) {
	if !s.written {
		s.written = true
		s.hasParity = int(s.size) == len(s.data) && s.packet().Parity() == [ts.ParitySize]byte(s.data[ts.PacketSize:])
	}
	copy(s.data[from:], data)
}

// delayLine delays the stream. What is in it can be written over, and nothing else can happen to it.
type delayLine struct {
	ring       []slot
	first, end int64 // slots are numbered from the start of the stream
}

func (l *delayLine) slot(number int64) *slot { return &l.ring[number&int64(len(l.ring)-1)] }

func (l *delayLine) length() int { return int(l.end - l.first) }

// firstAfter returns the first slot that came after a time, or the end.
func (l *delayLine) firstAfter(at time.Duration) int64 {
	return l.first + int64(sort.Search(l.length(), func(i int) bool { return l.slot(l.first+int64(i)).at > at }))
}

func (l *delayLine) grow(at time.Duration) *slot {
	if l.length() == len(l.ring) {
		old := *l
		l.ring = make([]slot, max(256, 2*len(l.ring)))
		for n := l.first; n < l.end; n++ {
			*l.slot(n) = *old.slot(n)
		}
	}
	s := l.slot(l.end)
	*s = slot{at: at}
	l.end++
	return s
}

func (l *delayLine) addPacket(p *ts.Packet, at time.Duration) (number int64) {
	s := l.grow(at)
	s.size, s.isPacket = uint8(copy(s.data[:], p[:])), true
	return l.end - 1
}

func (l *delayLine) addOther(data []byte, at time.Duration) {
	for len(data) > 0 {
		if l.length() == 0 || int(l.slot(l.end-1).size) == len(slot{}.data) {
			l.grow(at)
		}
		s := l.slot(l.end - 1)
		n := copy(s.data[s.size:], data)
		s.size, data = s.size+uint8(n), data[n:]
	}
}

// repeat makes a packet follow the one that it repeats.
func (l *delayLine) repeat(original, duplicate int64) {
	if original >= l.first {
		l.slot(original).duplicate = int32(duplicate - original)
	}
}

// take returns the oldest slot, which is valid until the next is added.
func (l *delayLine) take() *slot {
	s := l.slot(l.first)
	if payload := s.packet().Payload(); s.written && s.duplicate > 0 {
		l.slot(l.first+int64(s.duplicate)).write(ts.PacketSize-len(payload), payload)
	}
	if s.hasParity {
		*(*[ts.ParitySize]byte)(s.data[ts.PacketSize:]) = s.packet().Parity()
	}
	l.first++
	return s
}

// place is some bytes of one packet.
type place struct {
	slot     int64
	from, to int
}

// extent says where some bytes of a track are.
type extent []place

func (e extent) size() (bytes int) {
	for _, p := range e {
		bytes += p.to - p.from
	}
	return bytes
}

// cut returns a copy for the bytes from one to before another.
func (e extent) cut(from, to int) (part extent) {
	for _, p := range e {
		if size := p.to - p.from; max(from, 0) < min(to, size) {
			part = append(part, place{p.slot, p.from + max(from, 0), p.from + min(to, size)})
		}
		from, to = from-(p.to-p.from), to-(p.to-p.from)
	}
	return part
}

// holds reports whether none of the bytes has left.
func (l *delayLine) holds(e extent) bool { return len(e) == 0 || e[0].slot >= l.first }

// write puts data over the start of an extent that the line holds.
func (l *delayLine) write(e extent, data []byte) {
	for _, p := range e {
		n := min(p.to-p.from, len(data))
		l.slot(p.slot).write(p.from, data[:n])
		data = data[n:]
	}
}
