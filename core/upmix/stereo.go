package upmix

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// stereoUpmix plays mono or stereo on a whole layout, one hop late.
type stereoUpmix struct {
	pair     *pair
	methods  [Matrix + 1]method
	channels []channel
	faders   []ramp.Fader
	input    [][]float32 // two planes, for mono too

	bass       *bass.Late
	spokenBass *spokenBass
	subwoofer  int // the LFE channel, or -1
}

func newStereoUpmix(channels []channel, byAngles bool, d *dialogue, rate int, t *stft.Transform) *stereoUpmix {
	u := &stereoUpmix{
		channels: channels, input: vec.Planes(2, t.Hop),
		bass: bass.NewLate(rate, 2, t.Hop, bass.ByPower), subwoofer: slices.IndexFunc(channels, func(c channel) bool { return c.Bass }),
	}
	if u.subwoofer >= 0 {
		u.spokenBass = newSpokenBass(u.bass)
	}
	u.pair = newPair(channels, byAngles, d, u.spokenBass, rate, t)
	u.pair.locks = countAtEarHeight(channels) > 1
	u.methods = newMethods(u.pair, channels, float64(t.Hop)/float64(rate))
	for range channels {
		u.faders = append(u.faders, ramp.NewFader(rate, t.Hop))
	}
	return u
}

func newMethods(p *pair, channels []channel, hopSeconds float64) [Matrix + 1]method {
	bins := p.transform.Bins()
	if countAtEarHeight(channels) == 1 {
		m := newEqualPower(bins, hopSeconds)
		return [...]method{m, m, m, m, m, m}
	}
	steering := newAdaptive(p, hopSeconds)
	return [...]method{
		Adaptive: steering,
		MidSide:  newMidSide(bins),
		Beamform: newBeamformer(bins, hopSeconds),
		CenterU:  &centerExtractor{centerU, vec.NewSpectrum(bins)},
		CenterV:  &centerExtractor{centerV, vec.NewSpectrum(bins)},
		Matrix:   newDecoder(p, channels, steering, hopSeconds),
	}
}

func (u *stereoUpmix) configure(cfg Config) {
	if m := u.methods[cfg.Method]; m != u.pair.method {
		m.reset()
		u.pair.method = m
	}
	u.pair.configure(cfg)
	u.bass.Configure(cfg.LFECutoff, cfg.Bass == BassRedirect)
	for i, c := range u.channels {
		gain := cfg.gain(c.role)
		if c.Bass && cfg.Bass == BassOff {
			gain = 0
		} else if c.Bass {
			gain = cfg.takenBassGain() / float32(count(u.channels, bassRole))
		}
		u.faders[i].Aim(gain)
	}
}

func (u *stereoUpmix) reset() {
	u.pair.reset()
	u.bass.Reset()
	if u.subwoofer >= 0 {
		u.spokenBass.reset()
	}
	for i := range u.faders {
		u.faders[i].Settle()
	}
}

// render leaves src as it is.
func (u *stereoUpmix) render(dst, src [][]float32) {
	gain := float32(1)
	if len(src) == 1 && len(u.pair.stage.speakers) > 1 {
		gain = math.Sqrt2 / 2 // a centred source of the same power
	}
	vec.Scale(u.input[0], src[0], gain)
	vec.Scale(u.input[1], src[len(src)-1], gain)
	if u.subwoofer >= 0 {
		u.bass.Gather(dst[u.subwoofer], u.input)
		u.bass.Strip(u.input)
	}
	u.pair.render(dst, u.input[0], u.input[1])
	if u.subwoofer >= 0 {
		u.finishBass(dst)
	}
	for i := range u.faders {
		u.faders[i].Apply(dst[i])
	}
}

// finishBass overwrites the input.
func (u *stereoUpmix) finishBass(dst [][]float32) {
	sub := dst[u.subwoofer]
	if change := u.input[0]; u.spokenBass.render(change) {
		vec.Mix(sub, sub, change, 1, 1)
	}
	for i := u.subwoofer + 1; i < len(dst); i++ {
		if u.channels[i].Bass {
			copy(dst[i], sub)
		}
	}
}
