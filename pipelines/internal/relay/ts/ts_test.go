package ts

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// packet pads a payload with an adaptation field.
func packet(pid int, starts bool, counter int, payload []byte) *Packet {
	p := &Packet{SyncByte, byte(pid >> 8), byte(pid), 0x10 | byte(counter)&0xf}
	if starts {
		p[1] |= 0x40
	}
	if len(payload) < PacketSize-4 {
		p[3], p[4] = p[3]|0x20, byte(PacketSize-5-len(payload))
	}
	copy(p[PacketSize-len(payload):], payload)
	return p
}

func withPCR(pid int, at time.Duration) *Packet {
	p := packet(pid, false, 0, nil)
	p[5] = pcrFlag
	binary.BigEndian.PutUint64(p[6:], uint64(at.Milliseconds()*90)<<31)
	return p
}

func section(table byte, number int, body []byte) []byte {
	b := append([]byte{table, 0xb0 | byte((len(body)+9)>>8), byte(len(body) + 9), byte(number >> 8), byte(number), 0xc1, 0, 0}, body...)
	return binary.BigEndian.AppendUint32(b, analyser.SectionCRC(b))
}

// send gives a directory some sections in pieces of a size.
func send(d *Directory, pid, size int, sections ...[]byte) (changed bool) {
	first := true
	for piece := range slices.Chunk(append([]byte{0}, slices.Concat(sections...)...), size) {
		changed, first = d.Add(packet(pid, first, 0, piece)) || changed, false
	}
	return changed
}

const (
	twoProgrammes = "\x00\x00\xe0\x10" + "\x00\x01\xe0\x20" + "\x00\x02\xe0\x20"
	noProgramme   = "\xff\xff\xf0\x00"
)

func TestProgrammesComeAndGoAndMayShareAPID(t *testing.T) {
	var d Directory
	one := section(programmeTable, 1, []byte(noProgramme+"\x1b\xe1\x00\xf0\x00"+"\x03\xe1\x01\xf0\x06\x0a\x04eng\x03"))
	two := section(programmeTable, 2, []byte("\xff\xff\xf0\x06\x05\x04HDMV"+"\x03\xe1\x01\xf0\x00"+"\x86\xe1\x02\xf0\x00"))
	expect.Equal(t, "changed by a table that nothing points to", send(&d, 0x20, 184, one), false)
	send(&d, 0, 184, section(associationTable, 1, []byte(twoProgrammes)))
	expect.Equal(t, "changed by a damaged table", send(&d, 0x20, 184, bytes.Replace(one, []byte("eng"), []byte("enh"), 1)), false)
	expect.Equal(t, "changed", send(&d, 0x20, 7, one, two), true)
	expect.Equal(t, "streams", fmt.Sprint(d.Streams()), "map[257:{257 false  {2 audio description}} 258:{258 false DTS-HD {0 }}]")
	expect.Equal(t, "changed by the same again", send(&d, 0x20, 184, two, one), false)
	expect.Equal(t, "changed as one goes", send(&d, 0, 184, section(associationTable, 1, []byte(twoProgrammes[8:]))), true)
	expect.Equal(t, "streams then", fmt.Sprint(d.Streams()), "map[257:{257 false  {0 }} 258:{258 false DTS-HD {0 }}]")
}

func TestBluRaysTypesAreAudioOnlyOnADisc(t *testing.T) {
	for kind, codec := range map[byte]string{0x82: "DTS", 0x83: "TrueHD", 0x85: "DTS-HD"} {
		entry := append([]byte{kind}, "\xe1\x01\xf0\x00"...)
		disc := programmeStreams(append([]byte("\xff\xff\xf0\x06\x05\x04HDMV"), entry...))
		expect.Equal(t, "on a disc", disc[0], Stream{PID: 0x101, OtherCodec: codec})
		expect.Equal(t, "elsewhere", programmeStreams(append([]byte(noProgramme), entry...))[0], Stream{PID: 0x101, Unidentified: true})
	}
}

func TestTheClockPassesOverWrapsJumpsAndTheEndOfItsProgramme(t *testing.T) {
	const step = 20 * time.Millisecond
	var c Clock
	nearWrap := (wrap/90 - 500) * time.Millisecond
	for n := range 200 {
		sent := time.Duration(n) * step
		first := withPCR(1, nearWrap+sent-time.Duration(n/50)*time.Hour)
		if n >= 120 {
			first = packet(NullPID, false, 0, nil)
		}
		if at := c.Time(first); n < 120 || n > 135 {
			expect.Near(t, fmt.Sprint("time of step ", n), at.Seconds(), sent.Seconds(), 0.0001)
		}
		c.Time(withPCR(2, sent))
	}
}

func TestAPESHeaderMayBeCutAnywhere(t *testing.T) {
	const header = "\x00\x00\x01\xc0\x00\x10\x80\x80\x08DTGAD123"
	for size := 1; size < 25; size++ {
		var s PES
		var audio []byte
		for i, piece := range slices.Collect(slices.Chunk([]byte(header+"soundstuffing"), size)) {
			p := packet(1, i == 0, i, piece)
			from, to, _ := s.Audio(p)
			audio = append(audio, p[from:to]...)
		}
		expect.Equal(t, "audio", string(audio), "sound")
		expect.Equal(t, "ended, and description", s.Ended() && s.Description, true)
	}
}

// A word of a Reed-Solomon code is a polynomial with all the generator's roots.
func TestParityMakesAWordOfTheCode(t *testing.T) {
	p := packet(77, true, 3, []byte("some payload"))
	parity, root := p.Parity(), byte(1)
	for range ParitySize {
		var value byte
		for _, b := range append(p[:], parity[:]...) {
			value = multiply(value, root) ^ b
		}
		expect.Equal(t, "syndrome", value, 0)
		root = multiply(root, 2)
	}
	expect.Equal(t, "2 to the power of 16 in the field of QR codes and DVB", root, 76)
}

func corrupt(random *rand.Rand, data []byte) []byte {
	data = slices.Clone(data)
	for range random.IntN(8) {
		if at := random.IntN(len(data)); random.IntN(4) == 0 {
			data = slices.Delete(data, at, at+1)
		} else {
			data[at] = byte(random.Uint32())
		}
	}
	return data
}

// FuzzPackets wants every byte back in order, however the input is cut, and a clock that never goes back.
func FuzzPackets(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 300 {
		var stream []byte
		for n := range 6 {
			between := make([]byte, strides[i%3]-PacketSize)
			audio := packet(1, true, n, corrupt(random, []byte("\x00\x00\x01\xc0\x00\x10\x80\x80\x05stamp and sound")))
			stream = slices.Concat(stream, withPCR(1, time.Duration(n)*time.Second/25)[:], between, audio[:], between)
		}
		f.Add(corrupt(random, stream), uint8(random.Uint32()))
	}
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		var (
			out        []byte
			clock      Clock
			last       time.Duration
			pes        PES
			continuity Continuity
			directory  Directory
		)
		framer := Framer{OnOther: func(b []byte) { out = append(out, b...) }, OnPacket: func(p *Packet) {
			out = append(out, p[:]...)
			now := clock.Time(p)
			from, to, _ := pes.Audio(p)
			continuity.Follow(p)
			directory.Add(p)
			expect.Equal(t, "in order", now >= last && from <= to && to <= PacketSize, true)
			expect.Equal(t, "within the payload", from == to || from >= PacketSize-len(p.Payload()), true)
			last = now
		}}
		for piece := range slices.Chunk(stream, 1+int(size)) {
			framer.Feed(piece)
		}
		framer.Finish()
		if !framer.Found {
			stream = nil
		}
		expect.Equal(t, "the same bytes", bytes.Equal(out, stream), true)
	})
}

// FuzzTables gets any bodies past the CRC.
func FuzzTables(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	entries := noProgramme + "\x06\xe1\x01\xf0\x13\x6a\x02\x80\x43\x7f\x02\x06\x84\x7c\x03\x51\x80\x47\x05\x04EAC3" +
		"\x81\xe1\x02\xf0\x0b\x81\x03\x08\x2a\x05\x0a\x04eng\x00"
	for range 300 {
		f.Add(corrupt(random, []byte(twoProgrammes+twoProgrammes)), corrupt(random, []byte(entries)))
	}
	f.Fuzz(func(t *testing.T, association, programme []byte) {
		var d Directory
		send(&d, 0, 184, section(associationTable, 1, association))
		send(&d, 0x20, 184, section(programmeTable, 1, programme))
		expect.AtMost(t, "streams", float64(len(d.Streams())), float64(len(programme)/5))
	})
}
