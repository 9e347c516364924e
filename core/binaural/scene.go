package binaural

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// speaker is an input channel that is heard from a place.
type speaker struct {
	channel            int
	azimuth, elevation float64 // degrees
	distance           float64 // m; zero leaves it to the head
	gain, delay        float64 // of the way to the head; the delay is in seconds
}

// scene is how an input is heard.
type scene struct {
	speakers  []speaker
	lfe       []int // channels without a place
	reference reference
	isArray   bool
}

// What is panned between two loudspeakers is alike in both, and adds up at an ear.
// The correlations are typical of music, and of music with its centre taken out.
var (
	stereoReference   = reference{[]float64{30, -30}, 0.6}
	surroundReference = reference{[]float64{30, 0, -30}, 0.35}
	sourceReference   = reference{[]float64{30, 0, -30}, 0}
	monoReference     = reference{[]float64{0}, 0}
)

func newScene(cfg Config, in core.Layout) (scene, error) {
	var s scene
	switch {
	case len(cfg.Array) > 0:
		if len(cfg.Array) != in.Channels {
			return s, setting.Errorf("array", "has %d channels, and the input has %d", len(cfg.Array), in.Channels)
		}
		return arrayScene(cfg.Array), nil
	case len(cfg.SpeakerAngles) > 0:
		if len(cfg.SpeakerAngles) != in.Channels {
			return s, setting.Errorf("speaker-angles", "has %d entries for %d input channels", len(cfg.SpeakerAngles), in.Channels)
		}
		for c, azimuth := range cfg.SpeakerAngles {
			s.speakers = append(s.speakers, speaker{channel: c, azimuth: azimuth, gain: 1})
		}
	case cfg.Spacing > 0:
		line := cfg.line(in.Channels)
		if err := array.Validate(nil, line); err != nil {
			return s, err
		}
		return arrayScene(line.Array()), nil
	default:
		channels := in.Usual().Describe()
		if channels == nil {
			return s, setting.Errorf("array, spacing or speaker-angles", "needed for %d input channels that have no positions", in.Channels)
		}
		for c, channel := range channels {
			if cfg.Response != nil {
				channel.Azimuth = hesuviAzimuth(channel)
			}
			if channel.Bass {
				s.lfe = append(s.lfe, c)
			} else {
				s.speakers = append(s.speakers, speaker{channel: c, azimuth: channel.Azimuth, elevation: elevation(channel), gain: 1})
			}
		}
	}
	switch {
	case in.Channels == 1:
		s.reference = monoReference
	case slices.ContainsFunc(s.speakers, speaker.central):
		s.reference = surroundReference
	default:
		s.reference = stereoReference
	}
	return s, nil
}

func (s speaker) central() bool { return math.Abs(s.azimuth) < 10 && s.elevation == 0 }

// delays lists the whole frames of each loudspeaker's delay.
func delays(speakers []speaker, rate float64) []int {
	frames := make([]int, len(speakers))
	for i, s := range speakers {
		frames[i] = int(s.delay * rate)
	}
	return frames
}

func elevation(c core.Channel) float64 {
	const topCenter, firstBottom = 15, 21 // as GStreamer numbers positions
	switch {
	case !c.Raised:
		return 0
	case c.Position == topCenter:
		return 90
	case c.Position >= firstBottom:
		return -30
	}
	return 40
}

// arrayScene has the loudspeakers as monopoles in a free field. The first to
// arrive has no delay, and the nearest full-range one a gain of one.
func arrayScene(a array.Array) scene {
	var speakers []speaker
	first, nearest := math.Inf(1), math.Inf(1)
	for c, s := range a {
		if s.Kind == array.Skipped {
			continue
		}
		distance := math.Hypot(s.X, s.Y)
		speakers = append(speakers, speaker{channel: c, azimuth: math.Atan2(s.Y, s.X) * 180 / math.Pi, distance: distance})
		if first = min(first, distance); s.Kind == array.FullRange {
			nearest = min(nearest, distance)
		}
	}
	for i := range speakers {
		s := &speakers[i]
		s.delay = (s.distance - first) / speedOfSound
		if a[s.channel].Unplaced() {
			s.distance = nearest
		}
		s.gain = nearest / s.distance
	}
	return scene{speakers: speakers, reference: sourceReference, isArray: true} // an array's wave front is that of one source
}
