package link

import (
	"cmp"
	"hash/crc32"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

const (
	// maxDropout is the longest jump forwards, in datagrams, that is taken for a loss (RFC 3550, A.1).
	maxDropout = 3000
	// maxUnconfirmedJump is the longest jump forwards, in datagrams, that is believed without a second datagram near it.
	maxUnconfirmedJump = 16
	// startupWait is how long a source's first datagrams wait for earlier ones.
	startupWait = 200 * time.Millisecond
	// restartTime is how long only datagrams out of sequence must have come before they count as the source, started anew.
	restartTime = 100 * time.Millisecond
	// duplicateWindow is how much later a second copy of a datagram may come, as over a second path.
	duplicateWindow = 2 * Delay
	// maxHeld bounds the memory, in datagrams: it is more than a second of 150 Mbit/s.
	maxHeld = 1 << 14
)

// Sorter takes RTP's header off datagrams, and puts them back in order. Those without one pass.
type Sorter struct {
	// RTP says that headers are expected. Otherwise a source's first datagram must prove it:
	// a bare stream that is cut anywhere has datagrams that begin like RTP.
	RTP bool
	// Out gets each payload once. One that was overtaken has the time of the first that overtook it.
	Out func(Arrival)
	// Lost counts the datagrams that never came, or too late.
	Lost int64

	receiving, hasHeaders bool
	lastArrival           time.Duration

	started, settled bool // settled says that the wait for a new source's earlier datagrams is over
	ssrc             uint32
	next, highest    int64
	lastInSequence   time.Duration // when the datagram that was next last came

	held     []rtpPacket // in order, behind a gap
	jumps    []rtpPacket // in order: far ahead, and yet to be confirmed
	outliers []rtpPacket // out of sequence, since the last datagram that was in it
	history  []record    // by sequence number
}

// record is what became of a sequence number the last time.
type record struct {
	state    recordState
	checksum uint32 // of the whole datagram, if it was accepted
	at       time.Duration
}

type recordState uint8

const (
	unused recordState = iota
	accepted
	skipped
)

// Add takes a datagram.
func (s *Sorter) Add(a Arrival) {
	const firstReport, lastReport = 200, 207 // RTCP, which may share the port
	p, ok := parseRTP(a)
	if !s.receiving || a.At-s.lastArrival > Delay {
		s.hasHeaders = ok && len(p.Data) > 0 && len(p.Data)%ts.PacketSize == 0 && p.Data[0] == ts.SyncByte
	}
	s.receiving, s.lastArrival = true, a.At
	switch {
	case !ok || !s.RTP && !s.hasHeaders:
		s.Flush()
		s.Out(a)
	case a.Data[1] < firstReport || a.Data[1] > lastReport:
		p.checksum = crc32.ChecksumIEEE(a.Data)
		s.add(p)
	}
}

func (s *Sorter) add(p rtpPacket) {
	if !s.started {
		s.start(p)
	}
	p.index = s.highest + int64(int16(p.sequence-uint16(s.highest)))
	switch {
	case s.isDuplicateOrLate(p):
	case p.ssrc != s.ssrc || p.index < s.next || p.index > s.highest+maxDropout:
		s.addOutlier(p)
	case p.index > s.highest+maxUnconfirmedJump && !s.confirmsJump(p):
		place, _ := placeOf(s.jumps, p)
		s.jumps = slices.Insert(s.jumps, place, p)
	default:
		s.resolveOutliers(p)
		s.resolveJumps(p)
		s.accept(p)
	}
}

func (s *Sorter) start(first rtpPacket) {
	if s.history == nil {
		s.history = make([]record, 1<<16)
	}
	s.started, s.settled, s.ssrc = true, false, first.ssrc
	s.highest = int64(first.sequence)
	s.next = s.highest - maxDropout
}

// isDuplicateOrLate reports whether a datagram has just been accepted, or has just been counted as lost.
func (s *Sorter) isDuplicateOrLate(p rtpPacket) bool {
	last := s.history[p.sequence]
	isCopy := last.state == accepted && last.checksum == p.checksum
	isLate := last.state == skipped && p.ssrc == s.ssrc && p.index < s.next
	isCopyOfJump := slices.ContainsFunc(s.jumps, func(jump rtpPacket) bool { return jump.index == p.index })
	return (isCopy || isLate) && p.At-last.at <= duplicateWindow || isCopyOfJump && p.index > s.highest+maxUnconfirmedJump
}

func placeOf(sorted []rtpPacket, p rtpPacket) (place int, found bool) {
	return slices.BinarySearchFunc(sorted, p, func(a, b rtpPacket) int { return cmp.Compare(a.index, b.index) })
}

func (s *Sorter) accept(p rtpPacket) {
	place, taken := placeOf(s.held, p)
	if taken || p.index < s.next { // by another datagram with the same number
		s.Lost++
		return
	}
	s.history[p.sequence] = record{accepted, p.checksum, p.At}
	s.highest = max(s.highest, p.index)
	if p.index == s.next {
		s.lastInSequence = p.At
	}
	if place < len(s.held) {
		p.At = min(p.At, s.held[place].At)
	}
	s.held = slices.Insert(s.held, place, p)
	if len(s.held) > maxHeld {
		s.Skip()
	}
	s.release()
}

func areNear(a, b rtpPacket) bool { return max(a.index-b.index, b.index-a.index) <= maxUnconfirmedJump }

func (s *Sorter) confirmsJump(p rtpPacket) bool {
	return slices.ContainsFunc(s.jumps, func(jump rtpPacket) bool { return areNear(jump, p) })
}

// resolveJumps accepts the jumps that a datagram has passed or is near to, and drops those that the source has not followed.
func (s *Sorter) resolveJumps(p rtpPacket) {
	waiting := s.jumps[:0]
	for _, jump := range s.jumps {
		isStale := p.At-jump.At >= restartTime && p.index <= s.highest+maxUnconfirmedJump
		switch {
		case isStale:
		case jump.index < p.index || areNear(jump, p):
			s.accept(jump)
		default:
			waiting = append(waiting, jump)
		}
	}
	s.jumps = waiting
}

func (s *Sorter) addOutlier(p rtpPacket) {
	if len(s.outliers) > 0 && (s.outliers[0].ssrc != p.ssrc || p.At-s.outliers[len(s.outliers)-1].At > Delay) {
		s.outliers = s.outliers[:0]
	}
	s.outliers = append(s.outliers, p)
	if p.At-s.outliers[0].At >= restartTime || len(s.outliers) >= maxHeld {
		s.restart()
	}
}

// resolveOutliers is for a datagram in sequence. Outliers that put new data under numbers which were just used
// are from a source that has started again a little further back, so they are passed on. Others are dropped.
func (s *Sorter) resolveOutliers(p rtpPacket) {
	slices.SortStableFunc(s.outliers, func(a, b rtpPacket) int { return cmp.Compare(a.index, b.index) })
	for _, outlier := range s.outliers {
		last := &s.history[outlier.sequence]
		isReuse := outlier.ssrc == s.ssrc && last.state == accepted && last.checksum != outlier.checksum
		if isReuse && outlier.index < p.index && outlier.index >= p.index-int64(len(s.outliers))-maxUnconfirmedJump {
			s.Flush()
			*last = record{accepted, outlier.checksum, outlier.At}
			s.Out(outlier.Arrival)
		}
	}
	s.outliers = s.outliers[:0]
}

// restart takes the outliers for the source.
func (s *Sorter) restart() {
	outliers := s.outliers
	s.Flush()
	s.started, s.outliers, s.jumps = false, nil, nil
	for _, p := range outliers {
		s.add(p)
	}
}

func (s *Sorter) release() {
	for len(s.held) > 0 && s.held[0].index == s.next {
		s.Out(s.held[0].Arrival)
		s.dropFirstHeld()
		s.next++
	}
}

func (s *Sorter) dropFirstHeld() {
	s.held[0] = rtpPacket{} // which frees its data
	s.held = s.held[1:]
}

// Gap returns since when datagrams have been held for a missing one.
func (s *Sorter) Gap() (since time.Duration, open bool) {
	if len(s.held) == 0 {
		return 0, false
	}
	return s.held[0].At, true
}

// Advance ends the waiting that needs no decision: for a new source's earlier datagrams, and for more from another source.
func (s *Sorter) Advance(now time.Duration) {
	if len(s.outliers) > 0 && s.outliers[0].ssrc != s.ssrc && now-s.outliers[0].At >= startupWait {
		s.restart()
	}
	since, open := s.Gap()
	if open && !s.settled && now-since >= startupWait {
		s.Skip()
	}
}

// Skip gives up the first gap. If the source has gone on below the only datagram behind it, that one's number was wrong.
func (s *Sorter) Skip() {
	first := s.held[0]
	if s.settled && len(s.held) == 1 && s.lastInSequence-first.At >= restartTime {
		s.dropFirstHeld()
		s.highest = s.next - 1
		return
	}
	for index := s.next; s.settled && index < first.index; index++ {
		s.history[uint16(index)] = record{state: skipped, at: s.lastArrival}
		s.Lost++
	}
	s.next, s.settled = first.index, true
	s.release()
}

// Flush gives up all gaps.
func (s *Sorter) Flush() {
	for len(s.held) > 0 {
		s.Skip()
	}
}
