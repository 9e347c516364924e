package dialogue

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Enhancer finds the speech in one pair of channels, and changes it in their spectra.
type Enhancer struct {
	control   *Control
	estimator *speech.Estimator
	bass      *Bass // nil unless an LFE channel takes bass from this pair
	running   bool
	// maskGain is the gain for what the masks let through, so that all the speech gets the Control's gain.
	maskGain float32
}

// NewEnhancer takes the Bass that this pair feeds, or nil.
func NewEnhancer(control *Control, bass *Bass) *Enhancer {
	return &Enhancer{control: control, estimator: speech.NewEstimator(control.rate, control.hop), bass: bass}
}

// Reset forgets all audio.
func (e *Enhancer) Reset() { e.running = false }

// Apply gives the speech in the spectra x its gain. They end with the hops left and right.
func (e *Enhancer) Apply(x [2]vec.Spectrum, left, right []float32) {
	e.analyze(x, left, right, 1)
	if e.running && e.maskGain != 1 {
		addSpeech(x[0], x[1], e.masks(), 1, e.maskGain-1)
	}
}

// Locks says whether this hop's speech is to go to the centre.
func (e *Enhancer) Locks() bool { return e.control.lock > 0 }

// ExtractCenter follows Apply, and moves the speech from x to center. Of what stays
// in the middle of x, the share centerSpread of the power will play in left and right.
func (e *Enhancer) ExtractCenter(center vec.Spectrum, x [2]vec.Spectrum, centerSpread float32) {
	gains := lockGains{speech: e.maskGain, lock: e.control.lock, center: vec.Sqrt(1 - centerSpread)}
	extractSpeech(center, x[0], x[1], e.masks(), gains)
}

// analyze runs the network, if the Control needs it. The weight is 1/2 where one channel stands for both.
func (e *Enhancer) analyze(x [2]vec.Spectrum, left, right []float32, weight float32) {
	c := e.control
	if c.active && !e.running {
		e.estimator.Reset()
	}
	e.running = c.active
	if !e.running {
		return
	}
	e.estimator.Update(x, left, right)
	own := levels{weight * e.estimator.Speech, weight * e.estimator.Rest, weight * e.estimator.Expected}
	c.levels = levels{c.levels.speech + own.speech, c.levels.rest + own.rest, c.levels.expected + own.expected}
	withMakeup := max(1+(c.gain-1)*e.estimator.Makeup, c.gain*minMakeupGain)
	e.maskGain = c.compressor.speechGain(own) * withMakeup
	if e.bass != nil && e.maskGain != 1 {
		e.bass.accumulate(x, e.estimator.Mid, e.maskGain-1, weight)
	}
}

// masks are the shares of speech in each bin of mid and side.
type masks struct{ mid, side []float32 }

func (e *Enhancer) masks() masks { return masks{e.estimator.Mid, e.estimator.Side} }

// addSpeech sets left and right to dry times themselves, plus gain times their speech.
func addSpeech(left, right vec.Spectrum, m masks, dry, gain float32) {
	for k := addSpeechLanes(left, right, m, dry, gain); k < len(left.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(gain/2*m.mid[k]), l.Minus(r).Scaled(gain/2*m.side[k])
		left.Set(k, l.Scaled(dry).Plus(mid).Plus(side))
		right.Set(k, r.Scaled(dry).Plus(mid).Minus(side))
	}
}

// lockGains are the speech's gain, how far it is locked, and the centre loudspeaker's gain for the mid that stays.
type lockGains struct{ speech, lock, center float32 }

// extractSpeech moves the speech of left and right, which has had its gain, to one signal for the centre.
// The two parts of a bin add up only as far as both play in the centre, so they are scaled to keep
// its power. Speech from one side also brings along the power that it had in the side signal.
//
//kernel:inputs 0.05 1
func extractSpeech(center, left, right vec.Spectrum, m masks, g lockGains) {
	for k := extractSpeechLanes(center, left, right, m, g); k < len(center.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(0.5), l.Minus(r).Scaled(0.5)
		ofMid, ofSide := g.moved(m.mid[k]), g.moved(m.side[k])
		scale := 1 / vec.Sqrt(1-2*(1-g.center)*ofMid*(1-ofMid))
		voice := mid.Scaled(ofMid)
		sidePower := vec.Min(ofSide*(2-ofSide)*side.Power()/(voice.Power()+vec.Tiny), 1)
		center.Set(k, voice.Scaled(math.Sqrt2*scale*vec.Sqrt(1+sidePower)))
		mid, side = mid.Scaled(scale*(1-ofMid)), side.Scaled(1-ofSide)
		left.Set(k, mid.Plus(side))
		right.Set(k, mid.Minus(side))
	}
}

// moved is the share of a bin that goes to the centre, given its mask before the gain.
func (g lockGains) moved(mask float32) float32 {
	return g.lock * g.speech * mask / (1 + (g.speech-1)*mask)
}
