package muxing

import (
	"math"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

// NoStamp stands for a timestamp that is not known, as in libavformat.
const NoStamp = math.MinInt64

// Stamper gives the packets of one track timestamps that its muxer takes. All are in the track's time base.
type Stamper struct {
	quirks  *Quirks
	started bool
	lastDTS int64
}

// NewStamper is for a track of that container.
func NewStamper(quirks *Quirks) Stamper { return Stamper{quirks: quirks} }

// Next shifts a packet's times of presentation and of decoding, fills in what is missing, and keeps them in order.
// The muxer adds the codec delay to them, so that they may begin that much before 0.
func (s *Stamper) Next(pts, dts, shift, codecDelay int64) (newPTS, newDTS int64) {
	earliest := int64(NoStamp)
	if s.started && s.quirks.RepeatsTimes {
		earliest = s.lastDTS
	} else if s.started {
		earliest = s.lastDTS + 1
	}
	switch {
	case pts == NoStamp:
		pts = max(earliest, 0)
		dts = pts
	case dts != NoStamp:
		pts += shift
		dts += shift
	case s.started:
		pts += shift
		dts = earliest
	default:
		pts += shift
		dts = pts
	}
	if s.quirks.HasCodecDelay {
		pts = max(pts, -codecDelay)
	}
	dts = max(min(dts, pts), earliest)
	s.started, s.lastDTS = true, dts
	return max(pts, dts), dts
}

// Padding returns how many of a packet's frames lie behind the end of the sound. All three are in frames.
// A packet that is all padding is to be left out: a muxer takes the padding from the last packet alone,
// and LAME's may cover more than one.
func Padding(start, packetLength, soundLength int64) int64 {
	return min(max(start+packetLength-soundLength, 0), packetLength)
}

// MediaType is what a track holds.
type MediaType int

// The media.
const (
	Sound MediaType = iota
	Pictures
	Subtitles
)

// EarlyPacket is one of the first packets of a track that is copied. Of sound, only the very first counts.
type EarlyPacket struct {
	MediaType MediaType
	// Time is when it is presented, or timeline.NoTime. Skip is how much of its sound a decoder drops.
	Time, Skip time.Duration
	// Hidden is a picture that an edit list hides, but that later ones need.
	Hidden bool
}

// Origin returns the time of the input at which the output begins: the earliest at which anything is seen or heard.
// The new sound begins at start. It also reports whether the output shows pictures that the input hides.
// An input that counts from 0, and begins soon after, keeps its times, so that subtitles in another file go on fitting.
func (q *Quirks) Origin(start time.Duration, early []EarlyPacket, countsFromZero bool) (origin time.Duration, showsHidden bool) {
	origin = start
	for _, p := range early {
		isHidden := p.Hidden && p.MediaType == Pictures
		hasOwnClock := p.MediaType == Subtitles && p.Time < start-timeline.MaxGap
		if p.Time == timeline.NoTime || hasOwnClock || isHidden && q.HasEditList {
			continue
		}
		origin = min(origin, p.Time+p.Skip)
		showsHidden = showsHidden || isHidden
	}
	if countsFromZero && origin > -roundingError && origin < timeline.MaxGap {
		origin = 0
	}
	return origin, showsHidden
}

// roundingError is that of Matroska's timestamps.
const roundingError = time.Millisecond

// CodecDelay returns how much of a copied track's sound a player must drop: what
// the track states, or all that comes before the origin. Its first packet is at first.
func CodecDelay(stated, first, origin time.Duration) time.Duration {
	if first != timeline.NoTime && origin-first > stated+roundingError {
		return origin - first
	}
	return stated
}
