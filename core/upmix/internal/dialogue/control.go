// Package dialogue raises speech, takes it out for the centre, and compresses loud scenes around it.
//
// One Control serves a whole upmixer. Each pair of channels has an Enhancer, which finds its speech and
// changes it as the Control says. The Control sums the levels that they find, and night mode goes by those.
package dialogue

import (
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Settings say what is to become of speech.
type Settings struct {
	Gain      float64 // dB
	Lock      bool    // speech goes to the centre
	NightMode float64 // from 0 to 1
}

// Prepare loads the network's weights, if the settings need them.
func (s Settings) Prepare() error {
	if s == (Settings{}) {
		return nil
	}
	return speech.Load()
}

// Control holds what all Enhancers of an upmixer share.
type Control struct {
	rate, hop            int
	gainFader, lockFader ramp.Fader
	compressor           *compressor

	// In this hop:
	active     bool // if not, no network runs
	gain, lock float32
	levels     levels // summed over the Enhancers
}

// levels are those of a speech.Estimator: mean squares, summed over the channels.
type levels struct{ speech, rest, expected float32 }

// NewControl returns a Control that still needs Configure and Reset.
func NewControl(rate, hop int) *Control {
	return &Control{
		rate: rate, hop: hop,
		gainFader: ramp.NewFader(rate, hop), lockFader: ramp.NewFader(rate, hop), compressor: newCompressor(rate, hop),
	}
}

// Configure fades to the settings. Call their Prepare first.
func (c *Control) Configure(settings Settings) {
	var lock float32
	if settings.Lock {
		lock = 1
	}
	c.gainFader.Aim(vec.Decibels(settings.Gain))
	c.lockFader.Aim(lock)
	c.compressor.amount.Aim(float32(settings.NightMode))
}

// Reset forgets all audio, and ends all fades.
func (c *Control) Reset() {
	c.gainFader.Settle()
	c.lockFader.Settle()
	c.compressor.reset()
}

// BeginHop takes the upmixer's input, before any Enhancer does.
func (c *Control) BeginHop(src [][]float32) {
	_, c.gain = c.gainFader.Next()
	_, c.lock = c.lockFader.Next()
	c.active = c.gain != 1 || c.lock > 0 || c.compressor.active()
	c.DiscardLevels()
	if c.compressor.active() {
		c.compressor.lookAhead(src)
	}
}

// DiscardLevels forgets what the Enhancers have found in this hop, so that others can measure the same channels again.
func (c *Control) DiscardLevels() { c.levels = levels{} }

// EndHop applies night mode to the upmixer's output.
func (c *Control) EndHop(dst [][]float32) {
	if c.compressor.active() {
		c.compressor.apply(dst, c.levels, c.gain)
	}
}
