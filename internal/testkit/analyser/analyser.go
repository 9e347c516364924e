// Package analyser judges a transport stream as an operator's analyser does, by those
// indicators of ETSI TR 101 290, 5.2, that a relay could set off. It shares no code with the product.
package analyser

import (
	"bytes"
	"math"
	"slices"
	"testing"
)

// PacketSize is in bytes.
const PacketSize = 188

const nullPID = 0x1fff

// The indicators, with their numbers in the report.
const (
	SyncByte      = "1.2 Sync_byte_error"
	PAT           = "1.3 PAT_error"
	Continuity    = "1.4 Continuity_count_error"
	PMT           = "1.5 PMT_error"
	SilentPID     = "1.6 PID_error"
	Transport     = "2.1 Transport_error"
	CRC           = "2.2 CRC_error"
	PCRRepetition = "2.3a PCR_repetition_error"
	PCRJump       = "2.3b PCR_discontinuity_indicator_error"
	PCRAccuracy   = "2.4 PCR_accuracy_error"
	PTS           = "2.5 PTS_error"
	Buffer        = "3.3 Buffer_error"
	Unreferenced  = "3.4 Unreferenced_PID"
)

// Packet is a transport packet.
type Packet []byte

// Packets cuts a stream that has nothing between them.
func Packets(stream []byte) (packets []Packet) {
	for ; len(stream) >= PacketSize; stream = stream[PacketSize:] {
		packets = append(packets, stream[:PacketSize:PacketSize])
	}
	return packets
}

// PID says which stream the packet belongs to.
func (p Packet) PID() int { return int(p[1]&0x1f)<<8 | int(p[2]) }

// Payload is what follows the header and the adaptation field.
func (p Packet) Payload() []byte {
	switch p[3] >> 4 & 3 {
	case 1:
		return p[4:]
	case 3:
		return p[min(5+int(p[4]), PacketSize):]
	}
	return nil
}

// Audio is the payload without a PES header, which must be whole in the packet.
func (p Packet) Audio() []byte {
	b := p.Payload()
	if p.startsAudio() {
		return b[min(9+int(b[8]), len(b)):]
	}
	return b
}

func (p Packet) startsAudio() bool {
	b := p.Payload()
	return p[1]&0x40 != 0 && len(b) >= 14 && bytes.HasPrefix(b, []byte{0, 0, 1}) && (b[3] == 0xbd || b[3] == 0xfd || b[3]&0xe0 == 0xc0)
}

func (p Packet) flags() byte {
	if p[3]&0x20 == 0 || p[4] == 0 {
		return 0
	}
	return p[5]
}

// pcr and pts are in seconds.
func (p Packet) pcr() (float64, bool) {
	base := int64(p[6])<<25 | int64(p[7])<<17 | int64(p[8])<<9 | int64(p[9])<<1 | int64(p[10]>>7)
	return float64(300*base+int64(p[10]&1)<<8+int64(p[11])) / 27e6, p.flags()&0x10 != 0
}

func (p Packet) pts() (float64, bool) {
	b := p.Payload()
	if !p.startsAudio() || b[7]&0x80 == 0 {
		return 0, false
	}
	return float64(int64(b[9]>>1&7)<<30|int64(b[10])<<22|int64(b[11]>>1)<<15|int64(b[12])<<7|int64(b[13]>>1)) / 90000, true
}

// analysis counts how often each indicator is set off.
type analysis struct {
	packets []Packet
	byPID   map[int][]int
	times   []float64 // of the packets, by the first PID with PCRs
	counts  map[string]int
}

func (a *analysis) count(indicator string, faulty bool) {
	if faulty {
		a.counts[indicator]++
	}
}

// Analyse returns how often each indicator is set off. Tables must fit one packet each.
func Analyse(stream []byte) map[string]int {
	a := analysis{packets: Packets(stream), byPID: map[int][]int{}, counts: map[string]int{}}
	a.times = make([]float64, len(a.packets))
	var pids []int
	for i, p := range a.packets {
		a.count(SyncByte, p[0] != 0x47)
		a.count(Transport, p[1]&0x80 != 0)
		if p[0] == 0x47 && p[1]&0x80 == 0 && p.PID() != nullPID {
			a.byPID[p.PID()] = append(a.byPID[p.PID()], i)
			if len(a.byPID[p.PID()]) == 1 {
				pids = append(pids, p.PID())
			}
		}
	}
	for _, pid := range slices.Backward(pids) {
		a.clock(a.byPID[pid])
	}
	referenced := a.tables()
	for _, pid := range pids {
		a.count(Unreferenced, pid > 0x1f && !referenced[pid])
		a.continuity(a.byPID[pid])
		a.audio(a.byPID[pid])
	}
	return a.counts
}

func (a *analysis) continuity(places []int) {
	var last Packet
	repeats := 0
	for _, i := range places {
		p := a.packets[i]
		if last != nil && p.flags()&0x80 == 0 {
			step, carries := (p[3]-last[3])&0xf, p[3]&0x10 != 0
			repeats++
			if !carries || step != 0 {
				repeats = 0
			}
			badRepeat := repeats > 1 || repeats == 1 && !bytes.Equal(p.Payload(), last.Payload())
			a.count(Continuity, step > 1 || !carries && step != 0 || badRepeat)
		}
		last = p
	}
}

// clock checks the PCRs of a PID, if it has any, and times the packets by them.
func (a *analysis) clock(places []int) {
	places = slices.DeleteFunc(slices.Clone(places), func(i int) bool { _, ok := a.packets[i].pcr(); return !ok })
	if len(places) < 2 {
		return
	}
	at := func(n int) float64 { pcr, _ := a.packets[places[n]].pcr(); return pcr }
	last := len(places) - 1
	pace := (at(last) - at(0)) / float64(places[last]-places[0])
	for n := 1; n <= last; n++ {
		step := at(n) - at(n-1)
		a.count(PCRRepetition, step > 0.04)
		a.count(PCRJump, (step < 0 || step > 0.1) && a.packets[places[n]].flags()&0x80 == 0)
		a.count(PCRAccuracy, math.Abs(at(n)-at(0)-pace*float64(places[n]-places[0])) > 500e-9)
	}
	n := 1
	for i := range a.times {
		if n < last && i > places[n] {
			n++
		}
		a.times[i] = at(n-1) + (at(n)-at(n-1))*float64(i-places[n-1])/float64(places[n]-places[n-1])
	}
}

// gaps counts the times that more than some seconds pass without one of the packets.
func (a *analysis) gaps(indicator string, places []int, seconds float64) {
	if len(a.times) == 0 {
		return
	}
	last := a.times[0]
	for _, i := range append(slices.Clone(places), len(a.times)-1) {
		a.count(indicator, a.times[i]-last > seconds)
		last = a.times[i]
	}
}

// SectionCRC is that of ISO/IEC 13818-1, annex A. It is 0 over a sound section.
func SectionCRC(data []byte) uint32 {
	crc := ^uint32(0)
	for _, b := range data {
		crc ^= uint32(b) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*0x04c11db7
		}
	}
	return crc
}

// sections checks the tables on a PID, and returns their bodies.
func (a *analysis) sections(indicator string, pid int, table byte) (bodies [][]byte) {
	a.gaps(indicator, a.byPID[pid], 0.5)
	for _, i := range a.byPID[pid] {
		b := a.packets[i].Payload()
		if a.packets[i][1]&0x40 == 0 || len(b) == 0 || int(b[0])+4 > len(b) {
			continue
		}
		b = b[1+b[0]:]
		b = b[:min(len(b), 3+int(b[1]&0xf)<<8+int(b[2]))]
		sound := len(b) >= 16 && SectionCRC(b) == 0
		a.count(indicator, b[0] != table || a.packets[i][3]&0xc0 != 0)
		a.count(CRC, !sound)
		if sound {
			bodies = append(bodies, b[8:len(b)-4])
		}
	}
	return bodies
}

func (a *analysis) tables() (referenced map[int]bool) {
	referenced = map[int]bool{}
	field := func(b []byte, mask int) int { return (int(b[0])<<8 | int(b[1])) & mask }
	programmes := map[int]bool{}
	for _, body := range a.sections(PAT, 0, 0) {
		for entry := range slices.Chunk(body, 4) {
			if field(entry, 0xffff) != 0 {
				programmes[field(entry[2:], nullPID)] = true
			}
		}
	}
	streams := map[int]bool{}
	for pid := range programmes {
		referenced[pid] = true
		for _, body := range a.sections(PMT, pid, 2) {
			referenced[field(body, nullPID)] = true
			for b := body[4+field(body[2:], 0xfff):]; len(b) >= 5; b = b[5+field(b[3:], 0xfff):] {
				streams[field(b[1:], nullPID)] = true
			}
		}
	}
	for pid := range streams {
		referenced[pid] = true
		a.gaps(SilentPID, a.byPID[pid], 5)
	}
	return referenced
}

// audio runs the buffers of ISO/IEC 13818-1, 2.4.2, for a PID that has audio. A PES packet leaves the
// main one evenly between its time stamp and the next. The size is AC-3's, the largest for stereo.
func (a *analysis) audio(places []int) {
	const transportSize, leak, mainSize = 512, 2e6 / 8, 5696
	type unit struct{ pts, before float64 }
	var units []unit
	var stamped []int
	total := 0.0
	for _, i := range places {
		if pts, ok := a.packets[i].pts(); ok {
			units, stamped = append(units, unit{pts, total}), append(stamped, i)
		}
		total += float64(len(a.packets[i].Audio()))
	}
	if len(units) < 2 {
		return
	}
	a.gaps(PTS, stamped, 0.7)
	var transport, arrived, last float64
	for _, i := range places {
		now := a.times[i]
		transport, last = max(0, transport-leak*(now-last))+PacketSize, now
		for len(units) > 2 && units[1].pts <= now {
			units = units[1:]
		}
		played := units[0].before + (units[1].before-units[0].before)*max(0, now-units[0].pts)/(units[1].pts-units[0].pts)
		a.count(Buffer, played > arrived+1)
		arrived += float64(len(a.packets[i].Audio()))
		a.count(Buffer, transport > transportSize || arrived-played > mainSize)
	}
}

// Compare fails a test if the output sets off an indicator more often than the input, or if anything has
// moved: every byte but those of audio must be the same. It returns the PIDs whose audio differs.
func Compare(t testing.TB, in, out []byte) (changed []int) {
	t.Helper()
	before := Analyse(in)
	for indicator, count := range Analyse(out) {
		if count > before[indicator] {
			t.Errorf("%s: %d times, and %d in the input", indicator, count, before[indicator])
		}
	}
	if len(in) != len(out) {
		t.Errorf("%d bytes, and %d in the input", len(out), len(in))
		return nil
	}
	audio, after := map[int]bool{}, Packets(out)
	for _, p := range Packets(in) {
		audio[p.PID()] = audio[p.PID()] || p.startsAudio()
	}
	for i, p := range Packets(in) {
		fixed := PacketSize
		if audio[p.PID()] {
			fixed -= len(p.Audio())
		}
		if !bytes.Equal(p[:fixed], after[i][:fixed]) {
			t.Errorf("packet %d, of PID %#x, differs in more than its audio", i, p.PID())
			return nil
		}
		if !bytes.Equal(p, after[i]) && !slices.Contains(changed, p.PID()) {
			changed = append(changed, p.PID())
		}
	}
	slices.Sort(changed)
	return changed
}

// Audio returns the elementary stream on a PID.
func Audio(stream []byte, pid int) (audio []byte) {
	for _, p := range Packets(stream) {
		if p.PID() == pid {
			audio = append(audio, p.Audio()...)
		}
	}
	return audio
}
