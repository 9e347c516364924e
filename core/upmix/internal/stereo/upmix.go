package stereo

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/dialogue"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/method"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// Upmix plays mono or stereo on a whole layout, one hop late.
type Upmix struct {
	pair     *Pair
	methods  method.Set
	channels []speakers.Channel
	faders   []ramp.Fader
	input    [][]float32 // two planes, for mono too

	lfe        int // the first LFE channel, or -1
	bass       *bass.Late
	speechBass *dialogue.Bass // nil without an LFE channel
}

// NewUpmix returns an Upmix that still needs Configure and Reset.
func NewUpmix(ctx Context, channels []speakers.Channel, freelyPlaced bool) *Upmix {
	hop := ctx.Transform.Hop
	u := &Upmix{
		channels: channels,
		faders:   slices.Repeat([]ramp.Fader{ramp.NewFader(ctx.Rate, hop)}, len(channels)),
		input:    vec.Planes(2, hop),
		lfe:      slices.IndexFunc(channels, func(c speakers.Channel) bool { return c.Bass }),
		bass:     bass.NewLate(ctx.Rate, 2, hop, bass.ByPower),
	}
	if u.lfe >= 0 {
		u.speechBass = dialogue.NewBass(u.bass, hop)
	}
	u.pair = newPair(ctx, channels, freelyPlaced, u.speechBass)
	u.pair.exact = stage.NewExactDownmix(u.pair.out.Stage, u.pair.out.Diffuser, channels, core.Stereo.Describe()[stage.Left])
	u.pair.locksSpeech = speakers.CountAtEarHeight(channels) > 1
	u.methods = method.NewSet(u.pair.out)
	return u
}

// Configure changes the settings without a click.
func (u *Upmix) Configure(settings Settings) {
	chosen := u.methods[settings.Kind]
	if chosen != u.pair.method {
		chosen.Reset()
		u.pair.method = chosen
	}
	u.pair.Configure(settings.Stage, settings.Method)
	u.bass.Configure(settings.LFECutoff, settings.Bass == bass.Redirect)
	for i, c := range u.channels {
		switch {
		case !c.Bass:
			u.faders[i].Aim(settings.Gains[c.Role])
		case settings.Bass == bass.Off:
			u.faders[i].Aim(0)
		default:
			u.faders[i].Aim(settings.BassGain / float32(speakers.Count(u.channels, speakers.LFE)))
		}
	}
}

// Reset forgets all audio, and ends all fades.
func (u *Upmix) Reset() {
	u.pair.Reset()
	u.bass.Reset()
	if u.lfe >= 0 {
		u.speechBass.Reset()
	}
	for i := range u.faders {
		u.faders[i].Settle()
	}
}

// Render takes a hop of one or two channels, and leaves it as it is.
func (u *Upmix) Render(dst, src [][]float32) {
	gain := float32(1)
	if len(src) == 1 && len(u.pair.out.Stage.Speakers) > 1 {
		gain = math.Sqrt2 / 2 // a centred source of the same power
	}
	vec.Scale(u.input[0], src[0], gain)
	vec.Scale(u.input[1], src[len(src)-1], gain)
	if u.lfe >= 0 {
		u.bass.Gather(dst[u.lfe], u.input)
		u.bass.Strip(u.input)
	}
	u.pair.Render(dst, u.input[0], u.input[1])
	if u.lfe >= 0 {
		u.finishLFE(dst)
	}
	for i := range u.faders {
		u.faders[i].Apply(dst[i])
	}
}

// finishLFE adds the dialogue's change to the first LFE channel, and copies that to any other.
func (u *Upmix) finishLFE(dst [][]float32) {
	first := dst[u.lfe]
	change := u.speechBass.Change()
	if change != nil {
		vec.Mix(first, first, change, 1, 1)
	}
	for i := u.lfe + 1; i < len(dst); i++ {
		if u.channels[i].Bass {
			copy(dst[i], first)
		}
	}
}
