// Package relay changes the sound of an MPEG transport stream on one rule: nothing
// moves. The stream passes through a delay line, and while it is in there, a frame of
// audio may be written over with a new one of the same size. No other byte changes.
//
// So no counter, PCR, time stamp or buffer level can go wrong, and whatever fails
// leaves the old frame where it was. A Relay has no clock: it is told the time.
package relay

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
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

// Effect changes the sound of one stereo track. Those of different tracks run at the same time.
type Effect interface {
	// Analyse gets all the sound first, as early as it is known.
	Analyse(src [][]float32)
	// Finding is the one that holds at the end of the analysed sound.
	Finding() Finding
	// Process gets the same sound later if Config.Recode is set, and fills dst without latency.
	Process(dst, src [][]float32)
}

// Leveller is an Effect that sets the loudness, so that AC-3's dialnorm no longer holds.
type Leveller interface {
	// Loudness is that of the sound from Process, in LUFS, or 0 while that keeps its own.
	Loudness() float64
}

// Config says what a Relay does. Only Report may be nil. All functions but NewEffect are called on the Relay's caller's goroutine.
type Config struct {
	// Hold is how long a packet stays in the line.
	Hold time.Duration
	// LookAhead is how much sound is analysed before a frame is processed, as far as Hold leaves time for it.
	LookAhead time.Duration
	NewEffect func(rate int) (Effect, error)
	// Recode lets the effects' sound into the stream. Without it, they only analyse.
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
	line      delayLine
	tracks    map[int]*track
	listed    map[int]ts.Stream // as the tables have them
	removed   map[int]string    // the summaries of tracks that have left the tables
	hadStereo bool              // among those
	badTables map[int]bool      // the PIDs on which one has failed its CRC
	effects   atomic.Int32
	err       error

	now, reported time.Duration
	timed         bool // the input says when it came
	clock         ts.Clock
	// A pipe has been waited for this long in all, and this long since it last gave anything.
	waited, idle time.Duration
	clockStart   time.Duration // until the stream's own clock runs, the waiting stands in for it

	read, packets, damagedPackets, damagedTables, lostDatagrams int64
}

// New returns a Relay.
func New(c Config) *Relay {
	r := &Relay{Config: c, tracks: map[int]*track{}, removed: map[int]string{}, badTables: map[int]bool{}}
	r.framer.OnPacket, r.framer.OnOther = r.takePacket, r.takeOther
	r.directory.OnBadCRC = r.noteBadTable
	return r
}

// Feed takes the next bytes of a recording or a pipe. Their time is that of the stream's own clock.
func (r *Relay) Feed(data []byte) error {
	r.read += int64(len(data))
	r.idle = 0
	r.framer.Feed(data)
	if !r.framer.Found && r.read > maxSearch {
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

// Advance lets go of what is due, where the input is timed. That comes before any work, so a job that has fallen behind catches up.
func (r *Relay) Advance(now time.Duration) error {
	r.release(now)
	r.runBatch(now)
	return r.err
}

// Wait says that a pipe has given nothing for a further while. The line runs on meanwhile.
func (r *Relay) Wait(while time.Duration) error {
	if r.framer.Found {
		r.waited += while
		r.idle += while
	}
	now := r.now + r.idle
	r.runBatch(now)
	if deadline, waiting := r.deadline(); waiting && r.idle < r.Hold { // its source may only be slower than real time
		now = min(now, deadline-1)
	}
	r.release(now)
	return r.err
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
	switch t := r.tracks[p.PID()]; {
	case p.Damaged():
		r.damagedPackets++
	case t != nil:
		t.takePacket(number)
	default:
		r.readTables(p)
	}
	if r.packets%batchPackets == 0 {
		r.runBatch(r.now)
	}
	r.release(r.now)
}

func (r *Relay) takeOther(data []byte) {
	r.line.addOther(data, r.now)
	r.release(r.now)
}

// setTime says that the input is known up to a time.
func (r *Relay) setTime(now time.Duration) {
	before := r.now
	r.now = max(r.now, now)
	if r.now/batchTime == before/batchTime {
		return
	}
	for _, t := range r.audio() {
		if !t.stopped && r.now-t.lastPacketAt > stopTime {
			t.stop()
		}
	}
	r.runBatch(r.now)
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
	s := r.line.take()
	if r.err == nil {
		r.err = r.Write(s.data[:s.size], s.isPacket, s.at)
	}
}

// deadline is when the first frame leaves the line that cannot be replaced without more input.
func (r *Relay) deadline() (at time.Duration, waiting bool) {
	first := r.line.end
	for _, t := range r.tracks {
		if number, waiting := t.recoder.firstIncomplete(); waiting {
			first = min(first, number)
		}
	}
	if first == r.line.end {
		return 0, false
	}
	return r.line.slot(first).at + r.Hold, true
}

// Finish passes on all that is held.
func (r *Relay) Finish() error {
	whole := r.framer.Finish()
	return r.finish(whole)
}

// Interrupt is Finish for an input that would go on. It leaves out a part of a packet.
func (r *Relay) Interrupt() error { return r.finish(true) }

func (r *Relay) finish(whole bool) error {
	if !r.framer.Found {
		return errNoStream
	}
	for _, t := range r.audio() {
		t.finish()
	}
	r.runBatch(r.now)
	for r.line.length() > 0 {
		r.releaseOne()
	}
	r.warnAtTheEnd(whole)
	r.reportStatus()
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
		if t := r.tracks[pid]; (t == nil || t.stream.Unidentified) && r.removed[pid] == "" {
			r.Warn(fmt.Errorf("no programme has audio on PID %#x", pid))
		}
	}
	switch {
	case !r.Recode || r.hadStereo || slices.ContainsFunc(r.audio(), func(t *track) bool { return t.log.stereo }):
	case len(r.listed) == 0 && len(r.badTables) > 0:
		r.Warn(errors.New("no table that passes its CRC lists any audio, so it is only copied"))
	default:
		r.Warn(errors.New("it has no stereo audio that can be recoded, so it is only copied"))
	}
}

// Close frees the codecs.
func (r *Relay) Close() {
	for _, t := range r.tracks {
		t.recoder.close()
	}
}
