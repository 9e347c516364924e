// Package broadcast has what the job of that name puts around a relay: the effects, the output and the report.
package broadcast

import (
	"math"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/bypass"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/findings"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// LookAhead is how far the analysis runs ahead of a recording. A live stream's delay leaves less.
// More would put the loudness in the report further behind its time.
const LookAhead = 2 * time.Second

// Effects says what each stereo track goes through.
type Effects struct {
	Cancel catalog.Cancel
	// Widen's loudness and limiter hold for both together, and with CancelOnly too.
	Widen      catalog.Widen
	CancelOnly bool
	Repair     bool
	// Leveller, unless nil, comes last.
	Leveller *catalog.Leveller
	// Steering, unless nil, has any later settings.
	Steering *Steering
}

// Recodes reports whether the effects change the sound.
func (e Effects) Recodes() bool { return e.Cancel.Mode == widening.Cancel }

// Check tries the settings at the usual rate, as some are refused only with one. That must not wait until the stream is on the air.
func (e Effects) Check(warn func(error)) error {
	t, err := e.newTrack(48000)
	if err == nil && t.detector.Warning() != nil {
		warn(t.detector.Warning())
	}
	return err
}

// New returns the effect for one track.
func (e Effects) New(rate int) (relay.Effect, error) {
	var effect relay.Effect
	effect, err := e.newTrack(rate)
	if err == nil && e.Repair {
		effect, err = newRepairing(effect, rate)
	}
	if err == nil && e.Leveller != nil {
		effect, err = newLevelling(effect, e, rate)
	}
	return effect, err
}

func (e Effects) newTrack(rate int) (t *trackEffect, err error) {
	t = &trackEffect{rate: rate, steering: e.Steering}
	if e.Recodes() {
		t.canceller, err = findings.NewLookAhead(e.Cancel.CancelConfig, rate)
		if err != nil {
			return nil, err
		}
		t.detector = t.canceller.Detector
		return t, t.connect(&e)
	}
	t.detector, err = findings.NewDetector(e.Cancel.CancelConfig, rate)
	return t, err
}

// trackEffect implements relay.Effect. One that only detects has nothing but a detector.
type trackEffect struct {
	rate     int
	steering *Steering
	followed *Effects // the last change that was taken from it

	detector  *findings.Detector
	canceller *findings.LookAhead
	rewidener *rewidener
	keeper    *loudness.Keeper
	processor core.Processor // all that changes the sound
}

// connect sets up what follows the canceller, and keeps as much as it can of what is there.
func (t *trackEffect) connect(e *Effects) error {
	t.canceller.Bypass = e.Cancel.Bypass
	t.processor = t.canceller
	if !e.CancelOnly {
		if t.rewidener == nil {
			t.rewidener = &rewidener{LookAhead: t.canceller, between: make([][]float32, 2)}
		}
		t.processor = t.rewidener
		if err := t.rewidener.configure(e.Widen, t.rate); err != nil {
			return err
		}
	}
	if !e.Widen.KeepLoudness {
		t.keeper = nil
		return nil
	}
	if t.keeper == nil { // one keeper goes round both, as they partly cancel
		t.keeper = loudness.Keep(t.processor, t.rate)
	}
	t.keeper.Limit = e.Widen.Limiter
	t.processor = t.keeper
	return nil
}

func (t *trackEffect) Analyse(src [][]float32) {
	t.followSteering()
	t.detector.Analyse(src)
}

func (t *trackEffect) Process(dst, src [][]float32) {
	if t.keeper != nil && t.canceller.IsUndoing() {
		t.keeper.ExpectChange()
	}
	t.processor.Process(dst, src)
}

func (t *trackEffect) Finding() relay.Finding {
	segment := t.detector.Segment()
	if !segment.IsWidened() {
		return relay.Finding{}
	}
	return relay.Finding{Serial: segment.Number, Describe: func() relay.Event { return describe(segment.Fields()) }}
}

func describe(fields findings.Fields) relay.Event {
	e := relay.Event{}
	for name, text := range fields.Names {
		e[name] = text
	}
	for name, number := range fields.Numbers {
		e[name] = math.Round(1000*number) / 1000
	}
	return e
}

// rewidener is a core.Processor that undoes any widening, and then widens.
type rewidener struct {
	*findings.LookAhead
	widener  *widening.Widener
	switched *bypass.Switch // around the widener
	between  [][]float32
}

func (r *rewidener) configure(settings catalog.Widen, rate int) error {
	cfg := settings.Widener()
	if r.widener == nil || !r.widener.Update(cfg) {
		widener, err := widening.NewWidener(cfg, rate)
		if err != nil {
			return err
		}
		r.widener, r.switched = widener, bypass.New(widener, rate, bypass.Identity(2))
	}
	r.switched.Set(settings.Bypass)
	return nil
}

func (r *rewidener) Process(dst, src [][]float32) {
	planar.Resize(r.between, len(src[0]))
	r.LookAhead.Process(r.between, src)
	r.switched.Process(dst, r.between)
}

func (r *rewidener) Transparent() bool { return r.LookAhead.Transparent() && r.switched.Transparent() }

func (r *rewidener) Reset() {
	r.LookAhead.Reset()
	r.switched.Reset()
}
