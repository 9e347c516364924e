package wfs

import (
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/driving"
)

// virtualSource is all that it takes to play from one place: that of an input, or one on
// the line between two (figure 7).
type virtualSource struct {
	from, to *input
	share    float64    // of the way between them
	line     *delayLine // while it sounds

	designedFor designKey // what the rest was designed for
	placement   driving.Placement
	prefilter   vec.Spectrum
	feeds       []feed // for each output channel
}

// designKey is all that a source's design depends on.
type designKey struct {
	discrete discreteKey
	place    complex128
	rounded  bool // its delays are, to half frames
}

// discreteKey is what cannot change by degrees. A change of it needs a cross-fade.
type discreteKey struct {
	role  role
	wave  Wave
	jumps int
}

// feed is one channel's part in a source.
type feed struct {
	gain  float32
	delay float64 // frames
}

func newVirtualSource(from, to *input, share float64, bins, channels int) virtualSource {
	return virtualSource{
		from:        from,
		to:          to,
		share:       share,
		designedFor: designKey{place: cmplx.Inf()}, // which no real key equals
		prefilter:   vec.NewSpectrum(bins),
		feeds:       make([]feed, channels),
	}
}

// placeAt is its place at the end of one step of the last hop.
func (s *virtualSource) placeAt(step int) complex128 {
	from := s.from.recentPlaces[step]
	return from + (s.to.recentPlaces[step]-from)*complex(s.share, 0)
}

func (s *virtualSource) designKey(round bool) designKey {
	key := designKey{discrete: discreteKey{s.from.role, s.from.wave, s.from.jumps + s.to.jumps}}
	if s.from.role == roleSource {
		key.place = s.placeAt(len(s.from.recentPlaces) - 1)
		key.rounded = round && key.place == s.placeAt(0) // not while it moves, where that would be jitter
	}
	return key
}

// describe gives the source as it was last designed.
func (s *virtualSource) describe(power float64) Source {
	place := s.placement.Place
	return Source{Point{X: real(place), Y: imag(place)}, s.placement.Method == driving.FocusedSource, power}
}
