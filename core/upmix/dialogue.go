package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// dialogue is what is to become of speech in this hop. All pairs of an Upmixer share one.
type dialogue struct {
	gainFader, lockFader ramp.Fader
	night                *night

	listening  bool // if not, no network runs
	gain, lock float32
	// found sums what the listeners have found in this hop.
	found powers
}

// powers are those of a speech.Finder: mean squares, summed over the channels.
type powers struct{ speech, rest, expected float32 }

func newDialogue(n *night, rate, hop int) *dialogue {
	return &dialogue{gainFader: ramp.NewFader(rate, hop), lockFader: ramp.NewFader(rate, hop), night: n}
}

func (d *dialogue) configure(cfg Config) {
	var lock float32
	if cfg.DialogueLock {
		lock = 1
	}
	d.gainFader.Aim(vec.Decibels(cfg.DialogueGain))
	d.lockFader.Aim(lock)
	if cfg.DialogueGain != 0 || cfg.DialogueLock || cfg.NightMode > 0 {
		speech.Load()
	}
}

func (d *dialogue) reset() {
	d.gainFader.Settle()
	d.lockFader.Settle()
}

// advance starts a hop.
func (d *dialogue) advance() {
	_, d.gain = d.gainFader.Next()
	_, d.lock = d.lockFader.Next()
	d.listening, d.found = d.gain != 1 || d.lock > 0 || d.night.active(), powers{}
}

// listener finds the speech in one pair of channels, and changes it as the dialogue says.
type listener struct {
	*dialogue
	finder *speech.Finder
	bass   *spokenBass // nil unless an LFE channel takes bass from this pair
	awake  bool
	// maskGain is the gain for what the masks let through, so that all the speech gets the dialogue's gain.
	maskGain float32
}

func newListener(d *dialogue, b *spokenBass, rate, hop int) listener {
	return listener{dialogue: d, finder: speech.NewFinder(rate, hop), bass: b}
}

func (l *listener) reset() { l.awake = false }

// listen takes a hop and the spectra that end with it, and says whether there is anything to do.
// The weight is 1/2 where one channel stands for both.
func (l *listener) listen(x stereo, left, right []float32, weight float32) bool {
	if l.listening && !l.awake {
		l.finder.Reset()
	}
	if l.awake = l.listening; l.awake {
		l.finder.Listen(x, left, right)
		own := powers{weight * l.finder.Speech, weight * l.finder.Rest, weight * l.finder.Expected}
		l.found = powers{l.found.speech + own.speech, l.found.rest + own.rest, l.found.expected + own.expected}
		l.maskGain = l.night.lift(own) * max(1+(l.gain-1)*l.finder.Makeup, l.gain/2)
		if l.bass != nil && l.maskGain != 1 {
			l.bass.hear(x, l.finder.Mid, l.maskGain-1, weight)
		}
	}
	return l.awake
}

// masks are the shares of speech in each bin of mid and side.
type masks struct{ mid, side []float32 }

func (l *listener) masks() masks { return masks{l.finder.Mid, l.finder.Side} }

// addSpeech sets x to keep times itself, plus gain times its speech.
func addSpeech(left, right vec.Spectrum, m masks, keep, gain float32) {
	for k := addSpeechLanes(left, right, m, keep, gain); k < len(left.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(gain/2*m.mid[k]), l.Minus(r).Scaled(gain/2*m.side[k])
		left.Set(k, l.Scaled(keep).Plus(mid).Plus(side))
		right.Set(k, r.Scaled(keep).Plus(mid).Minus(side))
	}
}

// lockGains are the dialogue's gain and lock, and the centre loudspeaker's gain for the mid that stays.
type lockGains struct{ speech, lock, center float32 }

// takeSpeech moves the speech of left and right, which has had its gain, to one signal for the centre.
// The two parts of a bin add up only as far as both play in the centre, so they are scaled to keep
// its power. Speech from one side also brings along the power that it had in the side signal.
//
//kernel:inputs 0.05 1
func takeSpeech(center, left, right vec.Spectrum, m masks, g lockGains) {
	for k := takeSpeechLanes(center, left, right, m, g); k < len(center.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(0.5), l.Minus(r).Scaled(0.5)
		ofMid, ofSide := g.moved(m.mid[k]), g.moved(m.side[k])
		scale := 1 / vec.Sqrt(1-2*(1-g.center)*ofMid*(1-ofMid))
		spoken := mid.Scaled(ofMid)
		sidePower := vec.Min(ofSide*(2-ofSide)*side.Power()/(spoken.Power()+vec.Tiny), 1)
		center.Set(k, spoken.Scaled(math.Sqrt2*scale*vec.Sqrt(1+sidePower)))
		mid, side = mid.Scaled(scale*(1-ofMid)), side.Scaled(1-ofSide)
		left.Set(k, mid.Plus(side))
		right.Set(k, mid.Minus(side))
	}
}

// moved is the share of a bin that goes to the centre, given its mask before the gain.
func (g lockGains) moved(mask float32) float32 {
	return g.lock * g.speech * mask / (1 + (g.speech-1)*mask)
}
