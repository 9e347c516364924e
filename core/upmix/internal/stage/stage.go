// Package stage plays what an upmix method has separated. A Stage pans the
// direct sound, and a Diffuser spreads the ambience over the surrounds.
package stage

import (
	"cmp"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

const (
	defaultWidth = 2 * speakers.FrontPair // degrees
	minWidth     = 0.1                    // degrees; keeps the edges apart in float32
	linearArc    = 1e-3                   // radians; so small that the gains are 1 - d and d: the input's own
	minGain      = 1e-6                   // -120 dB; a loudspeaker with less is left out, which can save its transform

	// Padding is how many more positions than bins a Stage takes: bands are padded to whole vectors.
	Padding = 8
)

// The indices of whatever has one entry for each side.
const (
	Left = iota
	Right
)

// Sound is panned over two sets of loudspeakers, and Settings.CenterSpread blends the results.
const (
	withCenter = iota
	withoutCenter
	speakerSets
)

// Settings are those of a Stage and a Diffuser.
type Settings struct {
	Width        float64 // degrees; 0 is the front pair, or the outermost of freely placed loudspeakers
	CenterGain   float64 // dB; only used where no loudspeaker stands at the centre
	CenterSpread float64 // the share of a centred source's power that stays in left and right
	Beams        bool    // pan by Luo's beams, in place of VBAP
	AmbienceGain float64 // dB
	RearDelay    float64 // ms
	Exact        bool    // an ExactDownmix takes the Diffuser's place
}

// Speaker is a loudspeaker at ear height, with the spectrum that it plays next.
type Speaker struct {
	Channel int
	Azimuth float32
	OnStage bool

	isCenter bool
	lobes    [speakerSets]speakers.Lobe
	feed     vec.Spectrum
	sounding bool // feed is valid; otherwise it stands for silence
	overlap  []float32
}

// Stage pans direct sound over the loudspeakers at ear height. Its exported fields are for reading.
type Stage struct {
	Speakers []Speaker // from right to left
	Active   []Speaker // those that are OnStage

	Center, Left, Right float32 // degrees
	// PhantomGain is the gain of centred sound where no loudspeaker stands at the centre, and otherwise 1.
	PhantomGain float32
	// Emphasis is the share of PhantomGain for each position of the last SetPositions, as a gain.
	Emphasis []float32
	// Spread is the share of the power that is panned as if there were no centre loudspeaker.
	Spread float32

	transform    *stft.Transform
	corners      [2]*Speaker // the outermost in front, Left and Right
	freelyPlaced bool
	hasCenter    bool
	curves       [speakerSets]float32 // see toAzimuths
	azimuths     [speakerSets][]float32
	gains        [speakerSets][]float32
}

// New returns a Stage that still needs Configure.
func New(channels []speakers.Channel, freelyPlaced bool, t *stft.Transform) *Stage {
	length := t.Bins() + Padding
	s := &Stage{
		Center:       float32(speakers.Middle(channels)),
		Emphasis:     make([]float32, length),
		transform:    t,
		freelyPlaced: freelyPlaced,
		azimuths:     [speakerSets][]float32(vec.Planes(speakerSets, length)),
		gains:        [speakerSets][]float32(vec.Planes(speakerSets, length)),
	}
	for i, c := range channels {
		if c.AtEarHeight() {
			s.Speakers = append(s.Speakers, Speaker{
				Channel: i, Azimuth: float32(c.Azimuth), isCenter: c.Role == speakers.Center,
				feed: vec.NewSpectrum(t.Bins()), overlap: make([]float32, t.Hop),
			})
		}
	}
	slices.SortFunc(s.Speakers, func(a, b Speaker) int { return cmp.Compare(a.Azimuth, b.Azimuth) })
	for i := range s.Speakers {
		speaker := &s.Speakers[i]
		if channels[speaker.Channel].Role != speakers.Surround {
			s.corners[Left] = speaker
			s.corners[Right] = cmp.Or(s.corners[Right], speaker)
			s.hasCenter = s.hasCenter || speaker.isCenter
		}
	}
	return s
}

// Configure takes effect from the next frame.
func (s *Stage) Configure(settings Settings) {
	s.setWidth(settings.Width)
	s.PhantomGain, s.Spread = 1, 0
	if !s.hasCenter {
		s.PhantomGain = vec.Decibels(settings.CenterGain)
	} else if len(s.Active) > 2 {
		s.Spread = float32(settings.CenterSpread)
	}
	for set := range speakerSets {
		s.linkLobes(set, settings.Beams)
	}
}

// setWidth finds the edges, and the loudspeakers that are needed to reach them.
func (s *Stage) setWidth(degrees float64) {
	half := float32(max(cmp.Or(degrees, defaultWidth), minWidth) / 2)
	first, last := 0, len(s.Speakers)-1
	s.Right, s.Left = s.Center-half, s.Center+half
	if s.freelyPlaced && degrees == 0 {
		s.Right, s.Left = s.Speakers[first].Azimuth, s.Speakers[last].Azimuth
	}
	for first < last && s.Speakers[first+1].Azimuth <= s.Right {
		first++
	}
	for last > first && s.Speakers[last-1].Azimuth >= s.Left {
		last--
	}
	s.Active = s.Speakers[first : last+1]
	for i := range s.Speakers {
		s.Speakers[i].OnStage = i >= first && i <= last
	}
}

// linkLobes links each active loudspeaker of a set to its neighbours.
func (s *Stage) linkLobes(set int, beams bool) {
	count := len(s.Active)
	if set == withoutCenter && s.hasCenter {
		count--
	}
	// Two loudspeakers at the edges of a symmetric stage take the input's own gains.
	atEdges := s.Active[0].Azimuth == s.Right && s.Active[len(s.Active)-1].Azimuth == s.Left
	isStereoPair := count == 2 && atEdges && s.Left+s.Right == 2*s.Center
	s.curves[set] = 1
	if isStereoPair || beams {
		s.curves[set] = 0
	}
	var right *speakers.Lobe
	for i := range s.Active {
		speaker := &s.Active[i]
		left := &speaker.lobes[set]
		*left = speakers.LobeAt(speaker.Azimuth)
		if set == withoutCenter && speaker.isCenter {
			continue
		}
		if right != nil {
			gap := left.Center - right.Center
			arc := speakers.VBAPArc(gap)
			if beams {
				arc = math.Pi / 2
			} else if isStereoPair {
				arc = linearArc
			}
			speakers.Link(right, left, gap, arc)
		}
		right = left
	}
}

// Position is where an azimuth lies on the stage, from -1 (right) to 1 (left).
func (s *Stage) Position(azimuth float32) float32 {
	if azimuth > s.Center {
		return min(1, (azimuth-s.Center)/(s.Left-s.Center))
	}
	return max(-1, (azimuth-s.Center)/(s.Center-s.Right))
}

// SetPositions sets the pan position of each bin or band, for the calls of PanGains and Play that follow.
func (s *Stage) SetPositions(positions []float32) {
	leftSpan, rightSpan := s.Left-s.Center, s.Center-s.Right
	for set, curve := range s.curves {
		s.azimuths[set] = s.azimuths[set][:len(positions)]
		if set == withCenter || s.Spread > 0 {
			toAzimuths(s.azimuths[set], positions, curve, s.Center, leftSpan, rightSpan)
		}
	}
	if s.PhantomGain != 1 {
		phantom := speakers.LobeAt(s.Center)
		phantom.LeftSlope, phantom.RightSlope = 1/leftSpan, 1/rightSpan
		emphasize(s.Emphasis[:len(positions)], s.azimuths[withCenter], phantom, s.PhantomGain)
	}
}

// PanGains returns a loudspeaker's gain for each position. The next call overwrites it.
func (s *Stage) PanGains(speaker *Speaker) []float32 {
	count := len(s.azimuths[withCenter])
	gains := s.gains[withCenter][:count]
	if !speaker.OnStage {
		clear(gains)
		return gains
	}
	speaker.lobes[withCenter].Gains(gains, s.azimuths[withCenter])
	if s.Spread > 0 {
		spreadGains := s.gains[withoutCenter][:count]
		clear(spreadGains)
		if !speaker.isCenter {
			speaker.lobes[withoutCenter].Gains(spreadGains, s.azimuths[withoutCenter])
		}
		blendPowers(gains, spreadGains, s.Spread)
	}
	return gains
}

// GainAt is a loudspeaker's gain for the centre or an edge of the stage.
func (s *Stage) GainAt(speaker *Speaker, azimuth float32) float32 {
	if !speaker.OnStage {
		return 0
	}
	var spreadGain float32
	if !speaker.isCenter {
		spreadGain = speaker.lobes[withoutCenter].Gain(azimuth)
	}
	return BlendPower(speaker.lobes[withCenter].Gain(azimuth), spreadGain, s.Spread)
}

// Edge is the azimuth of the Left or the Right edge.
func (s *Stage) Edge(side int) float32 { return [2]float32{s.Left, s.Right}[side] }

// WideGain is a loudspeaker's gain for sound that has no position but its side: that
// plays at the stage's edge, or at the front corner if the stage ends before it.
func (s *Stage) WideGain(speaker *Speaker, side int) float32 {
	edge, corner := s.Edge(side), s.corners[side]
	if vec.Abs(edge-s.Center) > vec.Abs(corner.Azimuth-s.Center) {
		return s.GainAt(speaker, edge)
	}
	if speaker == corner {
		return 1
	}
	return 0
}

// Play sets a loudspeaker's direct sound to x, with a gain for each bin.
func (s *Stage) Play(speaker *Speaker, x vec.Spectrum, gains []float32) {
	feed := speaker.Overwrite()
	feed.Weight(x, gains)
	if s.PhantomGain != 1 {
		feed.Weight(feed, s.Emphasis)
	}
}

// Pan plays each bin of direct at its position.
func (s *Stage) Pan(direct vec.Spectrum, positions []float32) {
	s.SetPositions(positions)
	for i := range s.Active {
		speaker := &s.Active[i]
		s.Play(speaker, direct, s.PanGains(speaker))
	}
}

// AddAt adds all of x at one azimuth.
func (s *Stage) AddAt(x vec.Spectrum, azimuth, gain float32) {
	for i := range s.Active {
		speaker := &s.Active[i]
		share := s.GainAt(speaker, azimuth)
		if share > minGain {
			speaker.add(x, share*gain)
		}
	}
}

// AddToCenter adds x at the centre, whatever the Spread.
func (s *Stage) AddToCenter(x vec.Spectrum) {
	for i := range s.Active {
		speaker := &s.Active[i]
		share := speaker.lobes[withCenter].Gain(s.Center)
		if share > minGain {
			speaker.add(x, share*s.PhantomGain)
		}
	}
}

// Overwrite returns the spectrum that the loudspeaker plays next. The caller must set every bin of it.
func (speaker *Speaker) Overwrite() vec.Spectrum {
	speaker.sounding = true
	return speaker.feed
}

func (speaker *Speaker) add(x vec.Spectrum, gain float32) {
	if speaker.sounding {
		speaker.feed.Mix(speaker.feed, x, 1, gain)
	} else {
		speaker.Overwrite().Scale(x, gain)
	}
}

// Render writes the hop of each loudspeaker at ear height, and empties the stage.
func (s *Stage) Render(dst [][]float32) {
	for i := range s.Speakers {
		speaker := &s.Speakers[i]
		if speaker.sounding {
			s.transform.Synthesize(dst[speaker.Channel], speaker.overlap, speaker.feed)
		} else {
			copy(dst[speaker.Channel], speaker.overlap)
			clear(speaker.overlap)
		}
		speaker.sounding = false
	}
}

// Reset forgets all audio.
func (s *Stage) Reset() {
	for i := range s.Speakers {
		clear(s.Speakers[i].overlap)
	}
}
