package mpegts

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/frame"
)

// track follows the audio on one PID.
type track struct {
	stream
	splicer *Splicer

	previous *Packet // with a payload
	written  byte    // the continuity counter of the output
	current  *unit
	streamID byte
	due      int64 // the PTS that the next unit should have

	last    frame.Header
	synced  bool
	carry   []byte // the beginning of a frame that ends in the next unit
	carrier *unit

	recoder    Recoder
	recoding   bool
	substreams bool
	awaited    []place // of the frames that the recoder holds
}

type place struct {
	unit *unit
	part int
}

// piece is a frame, a lost frame (no data), or bytes between frames (no header).
type piece struct {
	frame.Header
	data []byte
}

// add files a slot under its unit. A repeated packet is not kept.
func (t *track) add(s *slot) (keep bool, err error) {
	p, lost := &s.packet, false
	switch {
	case t.previous == nil:
		t.written = p.counter()
	case p.hasPayload():
		s.step = (p.counter() - t.previous.counter()) & 0xf
		if s.step == 0 && bytes.Equal(p.payload(), t.previous.payload()) && t.recoding {
			return false, nil
		}
		lost = s.step != 1 && !p.restarts()
	}
	if !p.hasPayload() {
		return true, nil
	}
	if p.damaged() && t.recoding {
		return false, nil // and the next packet shows the gap
	}
	if t.previous == nil {
		t.previous = new(Packet)
	}
	*t.previous = *p
	if p.scrambled() || !t.audio && !t.guess {
		if t.audio {
			t.splicer.copied(t.pid, "is scrambled")
		}
		return true, t.pause()
	}
	if lost {
		t.noteLoss(p)
	}
	if p.startsUnit() {
		next := &unit{data: slices.Clone(p.payload())}
		if err := t.close(next.pts()); err != nil {
			return false, err
		}
		if isAudio := len(next.data) > 3 && next.data[3]&0xe0 == 0xc0; t.audio || isAudio {
			t.current = next
		}
	} else if t.current != nil {
		t.current.data = append(t.current.data, p.payload()...)
	}
	if s.unit = t.current; s.unit != nil {
		if s.unit.packets++; s.unit.full() {
			err = t.close(noPTS)
		}
	}
	return true, err
}

func (t *track) noteLoss(next *Packet) {
	if t.audio {
		t.splicer.losses++
		t.splicer.warnOnce("packets of the audio on PID %#x were lost", t.pid)
	}
	if t.current == nil && t.recoding && t.due != noPTS && !next.startsUnit() {
		t.current = madeUpUnit(t.streamID, t.due)
	}
	if t.current != nil {
		t.current.losses = append(t.current.losses, len(t.current.data))
	} else {
		t.dropCarry()
	}
}

// close takes the current unit apart. The next one's PTS tells how many frames were lost.
func (t *track) close(next int64) error {
	u := t.current
	if t.current = nil; u == nil {
		return nil
	}
	u.closed = true
	from := u.headerSize()
	if from == 0 {
		t.dropCarry()
		u.parts = [][]byte{u.data}
		return nil
	}
	t.streamID = u.data[3]
	var pieces []piece
	firstLoss := -1
	for i, to := range append(u.losses[:len(u.losses):len(u.losses)], len(u.data)) {
		to = max(to, from)
		found, rest := t.split(slices.Concat(t.carry, u.data[from:to]))
		if from = to; t.carry != nil && len(found) > 0 {
			if err := t.place(t.carrier, found[0]); err != nil {
				return err
			}
			t.carrier.pending--
			t.carry, found = nil, found[1:]
		}
		pieces = append(pieces, found...)
		switch {
		case t.carry != nil:
			t.carry = rest
		case len(rest) > 0 && i < len(u.losses):
			pieces = append(pieces, piece{data: rest})
		case len(rest) > 0:
			t.carry, t.carrier = rest, u
			u.pending++
		}
		if i < len(u.losses) {
			if t.dropCarry(); i == 0 {
				firstLoss = len(pieces)
			}
		}
	}
	if firstLoss >= 0 && t.recoding {
		pieces = t.conceal(pieces, firstLoss, u.pts(), next)
	}
	if t.due = u.pts(); t.due != noPTS {
		t.due = (t.due + t.span(pieces)) & wrap
	}
	for _, p := range pieces {
		if err := t.place(u, p); err != nil {
			return err
		}
	}
	return nil
}

// span is how long a unit's pieces and the frame that it carries over play, in ticks.
func (t *track) span(pieces []piece) int64 {
	var total time.Duration
	if t.carry != nil {
		total = t.last.Duration()
	}
	for _, p := range pieces {
		total += p.Duration()
	}
	return int64((total*ticks + time.Second/2) / time.Second)
}

// conceal puts lost frames in the place of broken ones, so that those after them keep their time.
func (t *track) conceal(pieces []piece, at int, pts, next int64) []piece {
	if length := int64(t.last.Duration() * ticks / time.Second); pts != noPTS && next != noPTS && t.last.Stereo {
		if gap := (next - pts - t.span(pieces) + length/2) & wrap; gap < ticks {
			pieces = slices.Insert(pieces, at, slices.Repeat([]piece{{Header: t.last}}, int(gap/length))...)
		}
	}
	return slices.DeleteFunc(pieces, func(p piece) bool { return p.Codec == "" })
}

// split finds the frames in data. The rest is the beginning of one more.
func (t *track) split(data []byte) (pieces []piece, rest []byte) {
	junk := 0
	flush := func() {
		if junk > 0 {
			pieces, data, junk = append(pieces, piece{data: data[:junk]}), data[junk:], 0
		}
	}
	for junk < len(data) {
		b := data[junk:]
		h, ok := frame.Parse(b, t.last)
		if t.synced && (len(b) < frame.HeaderSize || ok && h.Size > len(b)) {
			return pieces, b
		}
		if ok && !t.synced {
			// Any bytes may look like a header, so a second one or the end must follow.
			following, found := frame.Parse(b[min(h.Size, len(b)):], h)
			ok = found && following.Continues(h) || h.Size == len(b) || h.Continues(t.last) && h.Size == t.last.Size
			if ok && h.Size > len(b) {
				flush()
				t.synced = true
				return pieces, b
			}
		}
		if t.synced = ok; !ok {
			junk++
			continue
		}
		flush()
		pieces, data, t.last = append(pieces, piece{h, data[:h.Size]}), data[h.Size:], h
	}
	flush()
	return pieces, nil
}

// dropCarry gives up on a frame whose end will not come.
func (t *track) dropCarry() {
	if t.carry != nil {
		if !t.recoding {
			t.carrier.parts = append(t.carrier.parts, t.carry)
		}
		t.carrier.pending--
	}
	t.carry, t.synced = nil, false
}

// place adds a piece to a unit, or its replacement if it is stereo.
func (t *track) place(u *unit, p piece) error {
	t.substreams = t.substreams || p.Substream
	switch {
	case p.Codec == "":
	case p.Stereo && t.substreams:
		t.splicer.copied(t.pid, "has substreams")
		fallthrough
	case !p.Stereo || t.twoLanguages:
		if err := t.drain(); err != nil {
			return err
		}
	case p.Codec == frame.MP1:
		t.splicer.copied(t.pid, "is MPEG layer 1")
	default:
		if t.recoder == nil {
			t.recoder = t.splicer.NewRecoder()
		}
		t.awaited, t.recoding, t.splicer.recoded = append(t.awaited, place{u, len(u.parts)}), true, true
		u.parts, u.pending = append(u.parts, nil), u.pending+1
		return t.deliver(t.recoder.Recode(p.Header, p.data))
	}
	u.parts = append(u.parts, p.data)
	return nil
}

func (t *track) deliver(frames [][]byte, err error) error {
	if err != nil {
		return fmt.Errorf("the audio on PID %#x: %w", t.pid, err)
	}
	for i, data := range frames {
		t.awaited[i].unit.parts[t.awaited[i].part] = data
		t.awaited[i].unit.pending--
	}
	t.awaited = slices.Delete(t.awaited, 0, len(frames))
	return nil
}

func (t *track) drain() error {
	if !t.recoding {
		return nil
	}
	t.recoding = false
	return t.deliver(t.recoder.Drain())
}

// pause makes all of the track's units ready.
func (t *track) pause() error {
	if err := t.close(noPTS); err != nil {
		return err
	}
	t.dropCarry()
	return t.drain()
}
