package binaural

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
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
	switch {
	case len(cfg.Array) > 0:
		if len(cfg.Array) != in.Channels {
			return scene{}, setting.Errorf("array", "has %d channels, and the input has %d", len(cfg.Array), in.Channels)
		}
		return arrayScene(cfg.Array), nil
	case len(cfg.SpeakerAngles) > 0:
		if len(cfg.SpeakerAngles) != in.Channels {
			return scene{}, setting.Errorf("speaker-angles", "has %d entries for %d input channels", len(cfg.SpeakerAngles), in.Channels)
		}
		return anglesScene(cfg.SpeakerAngles), nil
	case cfg.Spacing > 0:
		line := cfg.line(in.Channels)
		if err := array.Validate(nil, line); err != nil {
			return scene{}, err
		}
		return arrayScene(line.Array()), nil
	}
	channels := in.Usual().Describe()
	if channels == nil {
		const format = "needed for %d input channels that have no positions"
		return scene{}, setting.Errorf("array, spacing or speaker-angles", format, in.Channels)
	}
	return layoutScene(channels, cfg.Response != nil), nil
}

func anglesScene(azimuths []float64) (s scene) {
	for c, azimuth := range azimuths {
		s.speakers = append(s.speakers, speaker{channel: c, azimuth: azimuth, gain: 1})
	}
	s.reference = referenceFor(s.speakers, len(azimuths))
	return s
}

func layoutScene(channels []core.Channel, hesuvi bool) (s scene) {
	for c, channel := range channels {
		if hesuvi {
			channel.Azimuth = hesuviAzimuth(channel)
		}
		if channel.Bass {
			s.lfe = append(s.lfe, c)
		} else {
			s.speakers = append(s.speakers, speaker{channel: c, azimuth: channel.Azimuth, elevation: hrtf.Elevation(channel), gain: 1})
		}
	}
	s.reference = referenceFor(s.speakers, len(channels))
	return s
}

func referenceFor(speakers []speaker, channels int) reference {
	switch {
	case channels == 1:
		return monoReference
	case slices.ContainsFunc(speakers, speaker.central):
		return surroundReference
	}
	return stereoReference
}

func (s speaker) central() bool {
	const tolerance = 10 // degrees; the nearest usual place beside the centre is at 15
	return math.Abs(s.azimuth) < tolerance && s.elevation == 0
}

// delays lists the whole frames of each loudspeaker's delay.
func delays(speakers []speaker, rate float64) []int {
	frames := make([]int, len(speakers))
	for i, s := range speakers {
		frames[i] = int(s.delay * rate)
	}
	return frames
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
		first = min(first, distance)
		if s.Kind == array.FullRange {
			nearest = min(nearest, distance)
		}
	}
	for i := range speakers {
		s := &speakers[i]
		s.delay = (s.distance - first) / hrtf.SpeedOfSound
		if a[s.channel].Unplaced() {
			s.distance = nearest
		}
		s.gain = nearest / s.distance
	}
	return scene{speakers: speakers, reference: sourceReference, isArray: true} // an array's wave front is that of one source
}
