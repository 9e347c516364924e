// Package mpegts exchanges the stereo audio frames of an MPEG transport stream
// for others, and leaves every other packet as and where it is.
//
// A demuxer and a muxer would lose what they do not know: programme guides,
// descriptors, data, cue messages and the timing of the multiplex.
package mpegts

import (
	"bytes"
	"time"
)

// PacketSize is the length of a packet in bytes.
const PacketSize = 188

const (
	syncByte = 0x47
	nullPID  = 0x1fff
	maxBody  = PacketSize - 4
	ticks    = 90000     // of PTS and PCR in a second
	wrap     = 1<<33 - 1 // they count modulo this plus one
)

// Packet is a transport packet.
type Packet [PacketSize]byte

var nullPacket = func() (p Packet) {
	copy(p[:], append([]byte{syncByte, nullPID >> 8, nullPID & 0xff, 0x10}, bytes.Repeat([]byte{0xff}, maxBody)...))
	return p
}()

func pidAt(b []byte) int { return int(b[0]&0x1f)<<8 | int(b[1]) }

func (p *Packet) pid() int          { return pidAt(p[1:]) }
func (p *Packet) damaged() bool     { return p[1]&0x80 != 0 }
func (p *Packet) startsUnit() bool  { return p[1]&0x40 != 0 }
func (p *Packet) scrambled() bool   { return p[3]&0xc0 != 0 }
func (p *Packet) hasPayload() bool  { return p[3]&0x10 != 0 }
func (p *Packet) counter() byte     { return p[3] & 0xf }
func (p *Packet) setCounter(c byte) { p[3] = p[3]&0xf0 | c&0xf }

func (p *Packet) payload() []byte {
	switch {
	case !p.hasPayload():
		return nil
	case p[3]&0x20 == 0:
		return p[4:]
	}
	return p[min(5+int(p[4]), PacketSize):]
}

const discontinuityFlag, randomAccessFlag, pcrFlag = 0x80, 0x40, 0x10

// signals is the part of the adaptation field that must outlive the payload: some flags and the PCR.
func (p *Packet) signals() []byte {
	if p[3]&0x20 == 0 || p[4] == 0 {
		return nil
	}
	switch flags := p[5] & (discontinuityFlag | randomAccessFlag); {
	case p[5]&pcrFlag != 0 && p[4] >= 7:
		return append([]byte{flags | pcrFlag}, p[6:12]...)
	case flags != 0:
		return []byte{flags}
	}
	return nil
}

func (p *Packet) restarts() bool {
	s := p.signals()
	return s != nil && s[0]&discontinuityFlag != 0
}

func (p *Packet) pcr() (int64, bool) {
	if s := p.signals(); len(s) == 7 && !p.damaged() {
		return int64(s[1])<<25 | int64(s[2])<<17 | int64(s[3])<<9 | int64(s[4])<<1 | int64(s[5]>>7), true
	}
	return 0, false
}

// pack fills a packet with the signals and as much of the data as fits, and returns the rest.
func pack(pid int, start bool, signals, data []byte) (p Packet, rest []byte) {
	p = nullPacket
	p[1], p[2], p[3] = byte(pid>>8), byte(pid), 0
	room := maxBody
	if signals != nil {
		room -= 1 + len(signals)
	}
	n := min(room, len(data))
	if n < maxBody {
		p[3], p[4], p[5] = 0x20, byte(maxBody-1-n), 0
		copy(p[5:], signals)
	}
	if n > 0 {
		p[3] |= 0x10
		if start {
			p[1] |= 0x40
		}
	}
	copy(p[PacketSize-n:], data)
	return p, data[n:]
}

// Framer cuts bytes into packets. It finds its way back after damage, and
// drops the bytes that Blu-ray and DVB put between packets.
type Framer struct {
	// Skipped counts the bytes that were part of no packet.
	Skipped int64
	buffer  []byte
	stride  int // 0 while searching
}

// Feed calls use for each packet that the data completes.
func (f *Framer) Feed(data []byte, use func(*Packet) error) error {
	f.buffer = append(f.buffer, data...)
	b := f.buffer
	defer func() { f.buffer = f.buffer[:copy(f.buffer, b)] }()
	for {
		if f.stride == 0 {
			const proof = 4 * 204
			for len(b) > proof && f.stride == 0 {
				if f.stride = strideAt(b); f.stride == 0 {
					b, f.Skipped = b[1:], f.Skipped+1
				}
			}
		}
		switch {
		case f.stride == 0 || len(b) < f.stride:
			return nil
		case b[0] != syncByte || len(b) > f.stride && b[f.stride] != syncByte:
			f.stride = 0
		default:
			if err := use((*Packet)(b)); err != nil {
				return err
			}
			b = b[f.stride:]
		}
	}
}

// Finish passes on a last packet that lacks only what would follow it, and reports whether it ends there.
func (f *Framer) Finish(use func(*Packet) error) (whole bool, err error) {
	if f.stride > 0 && len(f.buffer) >= PacketSize {
		return true, use((*Packet)(f.buffer))
	}
	return len(f.buffer) == 0, nil
}

func strideAt(b []byte) int {
	for _, n := range [...]int{PacketSize, 192, 204} {
		if b[0] == syncByte && b[n] == syncByte && b[2*n] == syncByte && b[3*n] == syncByte && b[4*n] == syncByte {
			return n
		}
	}
	return 0
}

// Clock tells when each packet of a recording was sent, from the PCRs of one programme.
type Clock struct {
	pid, packets   int // packets since the last PCR
	others         int // PCRs of other programmes since then
	started        bool
	pcr            int64
	base, now      time.Duration
	interval, pace time.Duration // between the last two PCRs, and between the packets there
}

// Time returns the time of the next packet. It starts at 0, and passes over jumps.
func (c *Clock) Time(p *Packet) time.Duration {
	const abandoned = 1000
	c.packets++
	if pcr, ok := p.pcr(); ok && c.started && p.pid() != c.pid && c.others < abandoned {
		c.others++
	} else if ok {
		if step := time.Duration((pcr-c.pcr)&wrap) * time.Second / ticks; c.started && step < 2*time.Second {
			c.base, c.interval, c.pace = c.base+step, step, step/time.Duration(c.packets)
		}
		c.pid, c.pcr, c.started, c.packets, c.others = p.pid(), pcr, true, 0, 0
	}
	c.now = max(c.now, c.base+min(c.interval, c.pace*time.Duration(c.packets)))
	return c.now
}
