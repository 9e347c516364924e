package container

import (
	"maps"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// Transport streams are in ISO/IEC 13818-1.

// sparselyStamped is also for programme streams, AVI and ASF. It is still needed in FFmpeg 9.
var sparselyStamped = Quirks{MayLackTimes: true}

func isTransportStream(head []byte) bool {
	framer := ts.Framer{OnPacket: func(*ts.Packet) {}, OnOther: func([]byte) {}}
	framer.Feed(head)
	return framer.Found
}

// endsInTransportPacket reports whether a file of 188-byte packets lacks a part of its last one.
func endsInTransportPacket(f file) bool {
	const syncPackets = 3
	for i := range syncPackets {
		if at := i * ts.PacketSize; at >= len(f.head) || f.head[at] != ts.SyncByte {
			return false
		}
	}
	return f.size%ts.PacketSize != 0
}

// Source is a PID within one segment of a transport stream.
type Source struct{ Segment, PID int }

// tableChange is a programme's new table.
type tableChange struct {
	at        int64 // in bytes
	programme int
	sources   []Source // nil if the programme has ended
}

// Tables reads a transport stream's tables ahead of the demuxer, and cuts the stream into segments, each for a
// demuxer of its own. A segment ends where no PID goes on, as a demuxer holds back the last pictures until its
// end. It also ends where a PID gets another codec, which FFmpeg 5.1 does not notice.
type Tables struct {
	framer    ts.Framer
	directory ts.Directory
	fed       int64 // the bytes that the framer has got
	framed    int64 // and those that it has passed on

	programmes map[int][]ts.Entry
	types      map[int]byte // of each PID that the last segment has listed
	ends       []int64      // of the segments but the last
	changes    []tableChange
}

// NewTables is for the start of a stream.
func NewTables() *Tables {
	t := &Tables{programmes: map[int][]ts.Entry{}, types: map[int]byte{}}
	t.framer.OnOther = func(data []byte) { t.framed += int64(len(data)) }
	t.framer.OnPacket = func(p *ts.Packet) {
		t.directory.Add(p)
		t.framed += ts.PacketSize
	}
	t.directory.OnProgramme = t.update
	return t
}

// Feed takes all bytes that are read, with their position. It passes over those that are read again, or after a seek ahead.
func (t *Tables) Feed(at int64, data []byte) {
	if end := at + int64(len(data)); at <= t.fed && t.fed < end {
		t.framer.Feed(data[t.fed-at:])
		t.fed = end
	}
}

// End is the position at which a segment ends, or NoEnd if the bytes so far show none.
func (t *Tables) End(segment int) int64 {
	if segment < len(t.ends) {
		return t.ends[segment]
	}
	return NoEnd
}

// NoEnd is beyond any position.
const NoEnd = math.MaxInt64

func (t *Tables) update(programme int, entries []ts.Entry) {
	if slices.Equal(entries, t.programmes[programme]) {
		return
	}
	changed := []int{programme}
	endsSegment := t.endsSegment(programme, entries)
	t.programmes[programme] = entries
	if endsSegment {
		t.ends = append(t.ends, t.framed)
		clear(t.types)
		changed = slices.Sorted(maps.Keys(t.programmes))
	}
	for _, number := range changed {
		change := tableChange{at: t.framed, programme: number}
		for _, entry := range t.programmes[number] {
			t.types[entry.PID] = entry.Type
			change.sources = append(change.sources, Source{len(t.ends), entry.PID})
		}
		t.changes = append(t.changes, change)
	}
}

func (t *Tables) endsSegment(programme int, entries []ts.Entry) bool {
	ofOthers := map[int]bool{}
	for number, others := range t.programmes {
		for _, entry := range others {
			ofOthers[entry.PID] = ofOthers[entry.PID] || number != programme
		}
	}
	goesOn := slices.Contains(slices.Collect(maps.Values(ofOthers)), true)
	for _, entry := range entries {
		before, known := t.types[entry.PID]
		if known && before != entry.Type && !ofOthers[entry.PID] { // programmes that share a PID may name it differently
			return true
		}
		goesOn = goesOn || known
	}
	return !goesOn && len(t.types) > 0
}
