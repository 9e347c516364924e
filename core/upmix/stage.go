package upmix

import (
	"cmp"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	frontPairWidth = 60   // degrees
	narrowestStage = 0.1  // degrees; keeps the edges apart in float32
	widestArc      = 2.1  // radians; towards π, VBAP loses its grip on a pair
	straightArc    = 1e-3 // so small that the gains are 1 - d and d: the input's own
)

// speaker is a loudspeaker at ear height, with the spectrum that it plays next.
type speaker struct {
	channel  int
	azimuth  float32
	lobe     lobe
	feed     vec.Spectrum
	sounding bool // feed is valid; otherwise it stands for silence
	tail     []float32
}

// stage pans direct sound over the loudspeakers at ear height.
type stage struct {
	transform *stft.Transform
	speakers  []speaker // from right to left
	active    []speaker // those that the stage reaches
	byAngles  bool

	center, left, right float32 // degrees
	curve               float32
	// isPair says that the stage is two loudspeakers at its edges, so the input
	// already has the right gains.
	isPair bool
	// Where no loudspeaker stands at the centre, phantomGain stands in for its gain.
	hasCenter   bool
	phantomGain float32

	azimuths, gains, emphasis []float32
}

// newStage also gives the loudspeaker at the stage's centre its role.
func newStage(channels []channel, byAngles bool, t *stft.Transform) *stage {
	work := vec.Planes(3, t.Bins())
	s := &stage{transform: t, byAngles: byAngles, azimuths: work[0], gains: work[1], emphasis: work[2]}
	for i, c := range channels {
		if !c.Bass && !c.Raised {
			s.speakers = append(s.speakers, speaker{
				channel: i, azimuth: float32(c.Azimuth), feed: vec.NewSpectrum(t.Bins()), tail: make([]float32, t.Hop),
			})
		}
	}
	slices.SortFunc(s.speakers, func(a, b speaker) int { return cmp.Compare(a.azimuth, b.azimuth) })
	if right, left := s.outermost(); right >= 0 || left <= 0 {
		s.center = (left + right) / 2 // straight ahead is not between the loudspeakers
	}
	for _, sp := range s.speakers {
		if sp.azimuth == s.center && channels[sp.channel].role == frontRole {
			channels[sp.channel].role, s.hasCenter = centerRole, true
		}
	}
	return s
}

func (s *stage) outermost() (right, left float32) {
	return s.speakers[0].azimuth, s.speakers[len(s.speakers)-1].azimuth
}

func (s *stage) configure(cfg Config) {
	half := float32(max(cmp.Or(cfg.StageWidth, frontPairWidth), narrowestStage) / 2)
	s.right, s.left = s.center-half, s.center+half
	if s.byAngles && cfg.StageWidth == 0 {
		s.right, s.left = s.outermost()
	}
	first, last := 0, len(s.speakers)-1
	for first < last && s.speakers[first+1].azimuth <= s.right {
		first++
	}
	for last > first && s.speakers[last-1].azimuth >= s.left {
		last--
	}
	s.active = s.speakers[first : last+1]
	s.isPair = len(s.active) == 2 && s.active[0].azimuth == s.right && s.active[1].azimuth == s.left && s.left+s.right == 2*s.center

	s.curve = 1
	if s.isPair || cfg.Method == Beamform {
		s.curve = 0
	}
	for i := range s.active {
		s.active[i].lobe = lobe{Center: s.active[i].azimuth, LeftArc: 1, RightArc: 1}
		if i == 0 {
			continue
		}
		right, left := &s.active[i-1].lobe, &s.active[i].lobe
		gap := left.Center - right.Center
		arc := min(gap*math.Pi/180, widestArc)
		if cfg.Method == Beamform {
			arc = math.Pi / 2
		} else if s.isPair {
			arc = straightArc
		}
		right.LeftSlope, right.LeftArc, left.RightSlope, left.RightArc = 1/gap, arc, 1/gap, arc
	}
	s.phantomGain = 1
	if !s.hasCenter {
		s.phantomGain = vec.Decibels(cfg.CenterGain)
	}
}

// side is where an azimuth lies on the stage, from -1 (right) to 1 (left).
func (s *stage) side(azimuth float32) float32 {
	if azimuth > s.center {
		return min(1, (azimuth-s.center)/(s.left-s.center))
	}
	return max(-1, (azimuth-s.center)/(s.center-s.right))
}

// aim sets each bin's place for the calls of pan and play that follow.
func (s *stage) aim(sides []float32) {
	azimuths(s.azimuths, sides, s.curve, s.center, s.left-s.center, s.center-s.right)
	if s.phantomGain == 1 {
		return
	}
	// The lobe that a centre loudspeaker would have.
	lobe{s.center, 1 / (s.left - s.center), 1 / (s.center - s.right), 1, 1}.gains(s.emphasis, s.azimuths)
	for k, share := range s.emphasis {
		s.emphasis[k] = 1 + (s.phantomGain-1)*share*share
	}
}

// pan returns each bin's gain for a loudspeaker. The next call overwrites it.
func (s *stage) pan(sp *speaker) []float32 {
	sp.lobe.gains(s.gains, s.azimuths)
	return s.gains
}

// play sets a loudspeaker's direct sound to x with a gain for each bin.
func (s *stage) play(sp *speaker, x vec.Spectrum, gains []float32) {
	sp.feed.Weight(x, gains)
	if s.phantomGain != 1 {
		sp.feed.Weight(sp.feed, s.emphasis)
	}
	sp.sounding = true
}

// place pans each bin of direct to its side.
func (s *stage) place(direct vec.Spectrum, sides []float32) {
	s.aim(sides)
	for i := range s.active {
		s.play(&s.active[i], direct, s.pan(&s.active[i]))
	}
}

// addAt adds all of x at one azimuth.
func (s *stage) addAt(x vec.Spectrum, azimuth, gain float32) {
	for i := range s.active {
		if share := s.active[i].lobe.gain(azimuth); share > 1e-6 {
			s.active[i].add(x, share*gain)
		}
	}
}

func (sp *speaker) add(x vec.Spectrum, gain float32) {
	if sp.sounding {
		sp.feed.Mix(sp.feed, x, 1, gain)
	} else {
		sp.feed.Scale(x, gain)
	}
	sp.sounding = true
}

// render writes the hop of each loudspeaker at ear height, and empties the stage.
func (s *stage) render(dst [][]float32) {
	for i := range s.speakers {
		sp := &s.speakers[i]
		if sp.sounding {
			s.transform.Synthesize(dst[sp.channel], sp.tail, sp.feed)
		} else {
			copy(dst[sp.channel], sp.tail)
			clear(sp.tail)
		}
		sp.sounding = false
	}
}

func (s *stage) reset() {
	for _, sp := range s.speakers {
		clear(sp.tail)
	}
}
