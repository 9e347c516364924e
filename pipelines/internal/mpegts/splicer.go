package mpegts

import (
	"errors"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/frame"
)

// Recoder makes new frames for the stereo frames of one track. It returns one
// replacement for each frame, in order, but may hold the last few until it is drained.
type Recoder interface {
	// Recode takes a frame, or nil for one that was lost.
	Recode(h frame.Header, data []byte) ([][]byte, error)
	Drain() ([][]byte, error)
}

// A packet waits for new audio for at most Patience, and behind at most maxHeld others.
// After that, its track is taken to have paused.
const (
	Patience = 1500 * time.Millisecond
	maxHeld  = 1 << 17
)

// Splicer passes packets on in order, holding them until the new audio before them is ready.
type Splicer struct {
	NewRecoder func() Recoder
	Write      func(p *Packet, at time.Duration) error
	Warn       func(error)

	tables  map[int]*sections
	tracks  [nullPID + 1]*track
	warned  map[string]bool
	queue   []slot
	head    int
	padded  bool // the multiplex has null packets, and so maybe a constant rate
	surplus int  // packets that were added, and that null packets are still to make up for
	found   bool
	recoded bool
	losses  int
}

// slot is a place in the multiplex.
type slot struct {
	packet Packet
	at     time.Duration
	track  *track
	unit   *unit
	step   byte // of the continuity counter, so that a gap stays one
}

// Add takes the next packet, and its time on any steady clock.
func (s *Splicer) Add(p *Packet, at time.Duration) error {
	if s.tables == nil {
		s.tables, s.warned = map[int]*sections{0: {}}, map[string]bool{}
	}
	next := slot{packet: *p, at: at, track: s.tracks[p.pid()]}
	if next.track != nil {
		if keep, err := next.track.add(&next); err != nil || !keep {
			return err
		}
	} else if table := s.tables[p.pid()]; table != nil && !p.damaged() {
		table.add(p, s.readTable)
	}
	s.queue = append(s.queue, next)
	return s.Advance(at)
}

func (s *Splicer) readTable(table byte, body []byte) {
	switch table {
	case associationTable:
		for ; len(body) >= 4; body = body[4:] {
			if pid := pidAt(body[2:]); body[0]|body[1] != 0 && s.tables[pid] == nil {
				s.tables[pid] = &sections{}
			}
		}
	case programmeTable:
		s.found = true
		for _, entry := range programmeStreams(body) {
			if entry.foreign != "" {
				s.copied(entry.pid, "is "+entry.foreign)
			}
			if t := s.tracks[entry.pid]; t != nil {
				t.stream = entry
			} else if entry.audio || entry.guess {
				s.tracks[entry.pid] = &track{stream: entry, splicer: s}
			}
		}
	}
}

func (s *Splicer) warnOnce(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !s.warned[text] {
		s.warned[text] = true
		s.Warn(errors.New(text))
	}
}

func (s *Splicer) copied(pid int, reason string) {
	s.warnOnce("the audio on PID %#x %s, so it is copied and not widened", pid, reason)
}

// Advance writes what is ready, and what has waited for too long.
func (s *Splicer) Advance(now time.Duration) error {
	for ; s.head < len(s.queue); s.head++ {
		first := &s.queue[s.head]
		if first.unit != nil && !first.unit.ready() {
			if now-first.at <= Patience && len(s.queue)-s.head < maxHeld {
				break
			}
			if err := first.track.pause(); err != nil {
				return err
			}
		}
		if err := s.write(first); err != nil {
			return err
		}
	}
	if s.head > len(s.queue)/2 {
		left := copy(s.queue, s.queue[s.head:])
		clear(s.queue[left:])
		s.queue, s.head = s.queue[:left], 0
	}
	return nil
}

// Finish writes all that is held.
func (s *Splicer) Finish() error {
	if !s.found {
		return errors.New("it is no MPEG transport stream, or has no programme")
	}
	if err := s.Advance(1 << 62); err != nil {
		return err
	}
	if s.losses > 1 {
		s.warnOnce("audio packets were lost in %d places", s.losses)
	}
	if !s.recoded {
		s.warnOnce("there is no stereo audio to widen, so everything was copied")
	}
	return nil
}

func (s *Splicer) write(place *slot) error {
	p, t, u := &place.packet, place.track, place.unit
	switch {
	case p.pid() == nullPID:
		if s.padded = true; s.surplus > 0 {
			s.surplus--
			return nil
		}
	case u != nil && u.changed():
		return s.refill(place)
	case t != nil:
		t.written += place.step
		p.setCounter(t.written)
	}
	return s.Write(p, place.at)
}

// refill puts a unit's new bytes in the place of one of its old packets. The last
// takes all that is left, and those that are not needed become null packets.
func (s *Splicer) refill(place *slot) error {
	t, u, signals := place.track, place.unit, place.packet.signals()
	u.packets--
	if len(u.unsent) == 0 && signals == nil {
		if !s.padded {
			return nil
		}
		return s.write(&slot{packet: nullPacket, at: place.at})
	}
	for {
		var p Packet
		p, u.unsent = pack(t.pid, !u.begun, signals, u.unsent)
		if p.hasPayload() {
			t.written++
		}
		p.setCounter(t.written)
		u.begun, signals = true, nil
		if err := s.Write(&p, place.at); err != nil || u.packets > 0 || len(u.unsent) == 0 {
			return err
		}
		if s.padded {
			s.surplus++
		}
	}
}
