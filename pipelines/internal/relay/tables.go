package relay

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

func (r *Relay) selects(pid int) bool { return len(r.PIDs) == 0 || slices.Contains(r.PIDs, pid) }

// audio returns the tracks in the order of their PIDs, without private data that has not turned out to be audio.
func (r *Relay) audio() []*track {
	all := slices.SortedFunc(maps.Values(r.tracks), byPID)
	return slices.DeleteFunc(all, func(t *track) bool { return t.stream.Unidentified })
}

func byPID(a, b *track) int { return a.stream.PID - b.stream.PID }

func (r *Relay) noteBadTable(pid int) {
	r.damagedTables++
	if !r.badTables[pid] {
		r.badTables[pid] = true
		r.Warn(fmt.Errorf("a table on PID %#x fails its CRC, and is ignored", pid))
	}
}

// readTables takes a packet of no track, and makes the tracks follow what the tables list.
func (r *Relay) readTables(p *ts.Packet) {
	const firstFreePID = 0x10
	changed := r.directory.Add(p)
	if !changed {
		return
	}
	before := r.listed
	r.listed = r.directory.Streams()
	for _, t := range slices.SortedFunc(maps.Values(r.tracks), byPID) {
		old := before[t.stream.PID]
		if s, listed := r.listed[old.PID]; listed && s.OtherCodec == old.OtherCodec && s.Unidentified == old.Unidentified {
			t.stream.CopyReason = s.CopyReason
		} else {
			r.remove(t)
		}
	}
	for _, pid := range slices.Sorted(maps.Keys(r.listed)) {
		if r.tracks[pid] != nil || pid < firstFreePID || pid == ts.NullPID {
			continue
		}
		r.tracks[pid] = newTrack(r, r.listed[pid])
		if _, old := before[pid]; !old {
			r.catchUp(r.tracks[pid])
		}
	}
}

func (r *Relay) remove(t *track) {
	t.finish()
	r.runBatch(r.now)
	delete(r.tracks, t.stream.PID)
	if !t.stream.Unidentified {
		r.reportTrack(t, "removed")
		r.removed[t.stream.PID] = t.summary()
		r.hadStereo = r.hadStereo || t.log.stereo
	}
}

// catchUp gives a new track the packets that came before its table.
func (r *Relay) catchUp(t *track) {
	for n := r.line.first; n < r.line.end; n++ {
		s := r.line.slot(n)
		if !s.isPacket || s.packet().Damaged() || s.packet().PID() != t.stream.PID {
			continue
		}
		if s.written { // it had a track a moment ago
			return
		}
		t.takePacket(n)
	}
}
