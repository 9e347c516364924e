package container

import (
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// Transport streams are in ISO/IEC 13818-1. All of this is still needed in FFmpeg 9.

// sparselyStamped is also for programme streams, AVI and ASF.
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

// Content is what a PID carries.
type Content struct {
	// Kind is sound, pictures or subtitles, by any numbers.
	Kind            int
	Codec, Language string
}

// PIDFollower keeps a track together when the tables move it to another PID. To libavformat that is a new
// stream. Its option merge_pmt_versions pairs streams by their place in the table, whatever they carry.
//
// A track is known by the first PID that it had.
type PIDFollower struct {
	describe func(pid int) Content

	framer    ts.Framer
	directory ts.Directory
	fed       int64         // the bytes that the framer has got
	framed    int64         // and those that it has passed on
	newest    map[int][]int // the PIDs of each programme, as far as the bytes are read
	changes   []tableChange // that the packets have not reached
	listed    map[int][]int // the PIDs of each programme, as far as the packets have come
	tracks    []*track      // in the order in which they were first listed
	former    map[int]bool  // PIDs that a track has left
}

type tableChange struct {
	at        int64
	programme int
	pids      []int // nil if the programme has ended
}

type track struct {
	first, pid int
	leaving    int // the PID before, which counts until the new one has a packet; else 0
	programme  int
	since      int64 // the position of the table that first listed it
}

// NewPIDFollower takes a function that describes a PID which a table has listed.
func NewPIDFollower(describe func(pid int) Content) *PIDFollower {
	f := &PIDFollower{describe: describe, newest: map[int][]int{}, listed: map[int][]int{}, former: map[int]bool{}}
	f.framer.OnOther = func(data []byte) { f.framed += int64(len(data)) }
	f.framer.OnPacket = func(p *ts.Packet) {
		f.directory.Add(p)
		f.framed += ts.PacketSize
	}
	f.directory.OnProgramme = func(programme int, pids []int) {
		if !slices.Equal(pids, f.newest[programme]) {
			f.newest[programme] = pids
			f.changes = append(f.changes, tableChange{f.framed, programme, pids})
		}
	}
	return f
}

// Feed takes all bytes that are read, with their position. It passes over those that are read again, or after a seek ahead.
func (f *PIDFollower) Feed(at int64, data []byte) {
	if end := at + int64(len(data)); at <= f.fed && f.fed < end {
		f.framer.Feed(data[f.fed-at:])
		f.fed = end
	}
}

// Track returns the track of a packet from that position. It is not ok for
// the remains of a PID that a track has left, which a demuxer gives out at the end.
func (f *PIDFollower) Track(pid int, at int64) (first int, ok bool) {
	for len(f.changes) > 0 && f.changes[0].at <= at {
		f.apply(f.changes[0])
		f.changes = f.changes[1:]
	}
	if t := f.trackOn(pid); t != nil {
		t.leaving = 0
		return t.first, true
	}
	if i := slices.IndexFunc(f.tracks, func(t *track) bool { return t.leaving == pid }); i >= 0 {
		return f.tracks[i].first, true
	}
	return pid, !f.former[pid]
}

func (f *PIDFollower) trackOn(pid int) *track {
	if i := slices.IndexFunc(f.tracks, func(t *track) bool { return t.pid == pid }); i >= 0 {
		return f.tracks[i]
	}
	return nil
}

func (f *PIDFollower) isListed(pid int) bool {
	for _, pids := range f.listed {
		if slices.Contains(pids, pid) {
			return true
		}
	}
	return false
}

// likenesses are the ways in which a PID can resemble a track, the closest first.
var likenesses = []func(a, b Content) bool{
	func(a, b Content) bool { return a == b },
	func(a, b Content) bool { return a.Kind == b.Kind && a.Language == b.Language },
	func(a, b Content) bool { return a.Kind == b.Kind && a.Codec == b.Codec },
	func(a, b Content) bool { return a.Kind == b.Kind },
}

func (f *PIDFollower) apply(change tableChange) {
	f.listed[change.programme] = change.pids
	for _, alike := range likenesses {
		for _, t := range f.unlistedTracks(change.programme) {
			fits := func(pid int) bool { return f.trackOn(pid) == nil && alike(f.describe(t.pid), f.describe(pid)) }
			if i := slices.IndexFunc(change.pids, fits); i >= 0 {
				f.move(t, change.pids[i])
			}
		}
	}
	for _, t := range f.unlistedTracks(change.programme) {
		f.joinTwin(t, change.pids)
	}
	for _, pid := range change.pids {
		if t := f.trackOn(pid); t != nil {
			t.programme = change.programme
		} else if !f.former[pid] {
			f.tracks = append(f.tracks, &track{first: pid, pid: pid, programme: change.programme, since: change.at})
		}
	}
}

// unlistedTracks returns the tracks that have lost their PID, of a programme and of those that have ended.
func (f *PIDFollower) unlistedTracks(programme int) []*track {
	return slices.DeleteFunc(slices.Clone(f.tracks), func(t *track) bool {
		return f.isListed(t.pid) || t.programme != programme && f.listed[t.programme] != nil
	})
}

// joinTwin is for a broadcaster who adds the new PID a while before the old one goes.
func (f *PIDFollower) joinTwin(t *track, pids []int) {
	i := slices.IndexFunc(f.tracks, func(twin *track) bool {
		return twin.since > t.since && slices.Contains(pids, twin.pid) && f.describe(twin.pid) == f.describe(t.pid)
	})
	if i >= 0 {
		f.move(t, f.tracks[i].pid)
		f.tracks = slices.Delete(f.tracks, i, i+1)
	}
}

func (f *PIDFollower) move(t *track, pid int) {
	f.former[t.pid] = true
	t.leaving, t.pid = t.pid, pid
}
