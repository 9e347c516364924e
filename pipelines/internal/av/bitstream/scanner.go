// Package bitstream finds compressed sound that is stored as if it were 16-bit samples:
// the DTS of a DTS CD, and the bursts of IEC 61937 that S/PDIF carries. It is pure Go.
//
// A word is the top 16 bits of one sample of one channel. Positions count words from the start.
package bitstream

import "slices"

const (
	// maxPeriod is the longest distance between two headers in words, which DTS-HD reaches.
	maxPeriod = 1 << 15
	// maxLeadIn is the most words of digital silence at the start that wait to see what follows. It is 11.9 s of a CD.
	maxLeadIn = 1 << 20
)

// Kind says what a Span is.
type Kind int

// The kinds of Span.
const (
	// Plain is ordinary sound.
	Plain Kind = iota
	// Gap lies beside frames, and is no sound: silence, a pause, or a part of a frame.
	Gap
	// Frame is for a decoder.
	Frame
	// Unsupported is a frame that cannot be unpacked.
	Unsupported
)

// Span is the words from the end of the span before it.
type Span struct {
	Kind Kind
	End  int64
	// Codec is libavcodec's name for that of a Frame, or a name for people if it is Unsupported.
	Codec string
	// Data is the Frame, perhaps with padding after it.
	Data []byte
}

// Scanner cuts words into spans. It takes two headers in a row to begin a bitstream, as music can look like one.
type Scanner struct {
	// HoldsLeadIn keeps silence at the start back, to be a Gap if a bitstream follows. A live source cannot wait so long.
	HoldsLeadIn bool

	words   []uint16 // that are yet to be searched
	buffer  []uint16 // which they are a part of
	at      int64    // the position of the first of them
	given   int64    // the end of the last span
	leadIn  int64    // the words of silence at the start
	ended   bool
	framing *framing // of the header that the words begin with, inside a bitstream
	period  int      // of the last frame
	paused  bool     // only silence has followed a bitstream
}

// Write takes the next words.
func (s *Scanner) Write(words []uint16) {
	if s.leadIn == s.at+int64(len(s.words)) {
		s.leadIn += int64(leadingZeros(words))
	}
	s.buffer = append(s.buffer[:0], s.words...)
	s.buffer = append(s.buffer, words...)
	s.words = s.buffer
}

// End says that no more words follow.
func (s *Scanner) End() { s.ended = true }

// Next returns the next span. It is not ok if it needs more words, or has given them all.
func (s *Scanner) Next() (span Span, ok bool) {
	if s.framing != nil {
		return s.nextFrame()
	}
	if s.paused && len(s.words) > 0 {
		silence := leadingZeros(s.words)
		s.paused = silence == len(s.words)
		s.skip(silence)
		return s.give(Span{Kind: Gap, End: s.at})
	}
	return s.search()
}

func leadingZeros(words []uint16) int {
	if i := slices.IndexFunc(words, func(word uint16) bool { return word != 0 }); i >= 0 {
		return i
	}
	return len(words)
}

func (s *Scanner) skip(words int) {
	s.words = s.words[words:]
	s.at += int64(words)
}

func (s *Scanner) give(span Span) (Span, bool) {
	s.given = span.End
	return span, true
}

// mayGetHeader reports whether the header that follows the present one may yet be written.
func (s *Scanner) mayGetHeader() bool { return !s.ended && len(s.words) < maxPeriod+headerWords }

// search goes through plain sound.
func (s *Scanner) search() (Span, bool) {
	for {
		at, framing := findHeader(s.words)
		s.skip(at)
		if framing == nil {
			return s.plain()
		}
		if period := framing.period(s.words); period > 0 {
			return s.enter(framing, period)
		}
		if s.mayGetHeader() {
			return s.plain()
		}
		s.skip(1)
	}
}

// plain gives the words that have been searched, but for those that may yet turn out to lead into a bitstream.
func (s *Scanner) plain() (Span, bool) {
	end := s.at - maxPeriod
	switch {
	case s.ended:
		s.skip(len(s.words))
		end = s.at
	case s.HoldsLeadIn && end <= s.leadIn && s.at < maxLeadIn:
		return Span{}, false
	}
	if end <= s.given {
		return Span{}, false
	}
	return s.give(Span{Kind: Plain, End: end})
}

// enter gives what comes before the first header. Up to a period of it may be the rest of a frame, which would be loud noise.
func (s *Scanner) enter(f *framing, period int) (Span, bool) {
	if end := s.at - int64(period); end > max(s.given, s.leadIn) {
		return s.give(Span{Kind: Plain, End: end})
	}
	s.framing = f
	s.period = period
	return s.give(Span{Kind: Gap, End: s.at})
}

func (s *Scanner) nextFrame() (Span, bool) {
	f := s.framing
	length := f.period(s.words)
	isLast := length == 0
	if isLast && s.mayGetHeader() {
		return Span{}, false
	}
	if isLast {
		length = min(len(s.words), maxPeriod)
	}
	span, known := f.unpack(s.words[:length])
	if isLast {
		// What follows is not the frame's, unless it is too short to be anything but the start of a header.
		if own := max(s.period, known); len(s.words) >= own+headerWords {
			length = own
		}
		s.framing = nil
		s.paused = true
	}
	if span.Kind != Gap {
		s.period = length
	}
	s.skip(length)
	span.End = s.at
	return s.give(span)
}
