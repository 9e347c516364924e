// Package relay changes the sound of an MPEG transport stream on one rule: nothing
// moves. The stream passes through a delay line, and while it is in there, a frame of
// audio may be written over with a new one of the same size. No other byte changes.
//
// So no counter, PCR, time stamp or buffer level can go wrong, and whatever fails
// leaves the old frame where it was. A Relay has no clock: it is told the time.
package relay

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

const (
	// stopTime is how long a PID has no packet before it counts as stopped.
	stopTime = 3 * time.Second
	// maxSearch is how many bytes may come before the first packet.
	maxSearch = 1 << 20
	// maxEffects is the number of tracks that are processed at once. Each takes some megabytes.
	maxEffects = 128
)

var errNoStream = errors.New("it is no MPEG transport stream")

// Effect changes the sound of one stereo track, without latency.
type Effect interface {
	// Process fills dst. Sound that is to stay as it is must be copied exactly.
	Process(dst, src [][]float32) error
	Finding() Finding
	Close()
}

// Config says what a Relay does. Only Report may be nil.
type Config struct {
	// Hold is how long a packet stays in the line.
	Hold      time.Duration
	NewEffect func(rate int) (Effect, error)
	// Recode lets the effects' sound into the stream. Without it, they only listen.
	Recode bool
	// PIDs are the tracks to work on; none stands for all.
	PIDs []int
	// MaxBitrate limits AAC, in bit/s, unless it is 0.
	MaxBitrate int

	// Write gets all the input, in pieces: a packet with the bytes after it, or bytes that belong to none.
	Write func(data []byte, packet bool, at time.Duration) error
	Warn  func(error)
	// Report gets each finding as it begins and ends, and the state of all tracks at each Interval and at the end.
	Report   func(Event)
	Interval time.Duration
}

// Relay carries one stream. It must be closed.
type Relay struct {
	Config
	framer    ts.Framer
	directory ts.Directory
	line      line
	tracks    map[int]*track
	listed    map[int]ts.Stream // as the tables have them
	retired   map[int]string    // the summaries of tracks that have left the tables
	hadStereo bool              // among those
	effects   int
	err       error

	now, reported time.Duration
	timed         bool // the input says when it came
	clock         ts.Clock
	// A pipe has been waited for this long in all, and this long since it last gave anything.
	waited, idle time.Duration
	clockStart   time.Duration // until the stream's own clock runs, the waiting stands in for it

	read, packets, damagedPackets, lostDatagrams int64
}

// New returns a Relay.
func New(c Config) *Relay {
	r := &Relay{Config: c, tracks: map[int]*track{}, retired: map[int]string{}}
	r.framer.OnPacket, r.framer.OnOther = r.takePacket, func(data []byte) {
		r.line.addOther(data, r.now)
		r.release(r.now)
	}
	return r
}

// Feed takes the next bytes of a recording or a pipe. Their time is that of the stream's own clock.
func (r *Relay) Feed(data []byte) error {
	r.read, r.idle = r.read+int64(len(data)), 0
	if r.framer.Feed(data); !r.framer.Found && r.read > maxSearch {
		return errNoStream
	}
	return r.err
}

// FeedAt takes bytes that came at a time.
func (r *Relay) FeedAt(data []byte, at time.Duration) error {
	r.timed = true
	r.setTime(at)
	return r.Feed(data)
}

// Advance lets go of what is due, where the input is timed.
func (r *Relay) Advance(now time.Duration) error {
	r.release(now)
	return r.err
}

// Wait says that a pipe has given nothing for a further while. The line runs on meanwhile.
func (r *Relay) Wait(while time.Duration) error {
	if r.framer.Found {
		r.waited, r.idle = r.waited+while, r.idle+while
	}
	now := r.now + r.idle
	if deadline, waiting := r.deadline(); waiting && r.idle < r.Hold { // its source may only be slower than real time
		now = min(now, deadline-1)
	}
	return r.Advance(now)
}

func (r *Relay) takePacket(p *ts.Packet) {
	if !r.timed {
		at := r.clock.Time(p)
		if at == 0 {
			r.clockStart = r.waited
		}
		r.setTime(r.clockStart + at)
	}
	r.packets++
	number := r.line.addPacket(p, r.now)
	if p.Damaged() {
		r.damagedPackets++
	} else if t := r.tracks[p.PID()]; t != nil {
		t.takePacket(number)
	} else if r.directory.Add(p) {
		r.followTables()
	}
	r.release(r.now)
}

// setTime says that the input is known up to a time.
func (r *Relay) setTime(now time.Duration) {
	const round = 100 * time.Millisecond
	before := r.now
	if r.now = max(r.now, now); r.now/round == before/round {
		return
	}
	for _, t := range r.audio() {
		if !t.log.stopped && r.now-t.log.heard > stopTime {
			t.stop()
		}
	}
	if r.Report != nil && r.now-r.reported >= r.Interval {
		r.reported = r.now - r.now%r.Interval
		r.reportStatus()
	}
}

func (r *Relay) release(now time.Duration) {
	for r.line.length() > 0 && (r.line.slot(r.line.first).at+r.Hold <= now || r.line.length() >= maxSlots) {
		r.releaseOne()
	}
}

func (r *Relay) releaseOne() {
	if s := r.line.take(); r.err == nil {
		r.err = r.Write(s.data[:s.size], s.isPacket, s.at)
	}
}

func (r *Relay) selects(pid int) bool { return len(r.PIDs) == 0 || slices.Contains(r.PIDs, pid) }

// audio returns the tracks in the order of their PIDs, without private data that has not turned out to be audio.
func (r *Relay) audio() []*track {
	all := slices.SortedFunc(maps.Values(r.tracks), func(a, b *track) int { return cmp.Compare(a.stream.PID, b.stream.PID) })
	return slices.DeleteFunc(all, func(t *track) bool { return t.stream.Unidentified })
}

func (r *Relay) followTables() {
	const firstFreePID = 0x10
	before := r.listed
	r.listed = r.directory.Streams()
	for _, pid := range slices.Sorted(maps.Keys(r.tracks)) {
		t := r.tracks[pid]
		if s, listed := r.listed[pid]; listed && s.OtherCodec == before[pid].OtherCodec && s.Unidentified == before[pid].Unidentified {
			t.stream.CopyReason = s.CopyReason
			continue
		}
		if t.finish(); !t.stream.Unidentified {
			r.retired[pid], r.hadStereo = t.summary(), r.hadStereo || t.log.stereo
		}
		delete(r.tracks, pid)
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

// deadline is when the first frame that is still to be replaced leaves the line.
func (r *Relay) deadline() (at time.Duration, waiting bool) {
	first := r.line.end
	for _, t := range r.tracks {
		if number, waiting := t.splicer.oldest(); waiting {
			first = min(first, number)
		}
	}
	if first == r.line.end {
		return 0, false
	}
	return r.line.slot(first).at + r.Hold, true
}

// Finish passes on all that is held.
func (r *Relay) Finish() error { return r.finish(r.framer.Finish()) }

// Interrupt is Finish for an input that would go on. It leaves out a part of a packet.
func (r *Relay) Interrupt() error { return r.finish(true) }

func (r *Relay) finish(whole bool) error {
	if !r.framer.Found {
		return errNoStream
	}
	if r.Report != nil {
		defer r.reportStatus()
	}
	for _, t := range r.audio() {
		recoding := t.splicer.recoding
		t.finish()
		t.splicer.recoding = recoding // for the last status
	}
	for r.line.length() > 0 {
		r.releaseOne()
	}
	r.warnAtTheEnd(whole)
	return r.err
}

func (r *Relay) warnAtTheEnd(whole bool) {
	if !whole && !r.timed {
		r.Warn(errors.New("it is cut short"))
	}
	if r.framer.Stray > ts.PacketSize {
		r.Warn(fmt.Errorf("%d bytes were part of no packet", r.framer.Stray))
	}
	for _, pid := range r.PIDs {
		if t := r.tracks[pid]; (t == nil || t.stream.Unidentified) && r.retired[pid] == "" {
			r.Warn(fmt.Errorf("no programme has audio on PID %#x", pid))
		}
	}
	if r.Recode && !r.hadStereo && !slices.ContainsFunc(r.audio(), func(t *track) bool { return t.log.stereo }) {
		r.Warn(errors.New("it has no stereo audio that can be recoded, so it is only copied"))
	}
}

// Close frees the codecs and the effects.
func (r *Relay) Close() {
	for _, t := range r.tracks {
		t.splicer.end(false)
		t.closeEffect()
		t.closeDecoder()
	}
}
