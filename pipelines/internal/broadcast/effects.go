// Package broadcast has what the job of that name puts around a relay: the effects, the output and the report.
package broadcast

import (
	"math"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/pipelines/internal/findings"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// LookAhead is how far the analysis runs ahead of a recording. A live stream's delay leaves less.
// More would put the loudness in the report further behind its time.
const LookAhead = 2 * time.Second

// Effects says what each stereo track goes through.
type Effects struct {
	Cancel widening.CancelConfig
	// Widen's loudness and limiter hold for both together, and with CancelOnly too.
	Widen      catalog.Widen
	CancelOnly bool
	Repair     bool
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
	t, err := e.newTrack(rate)
	if err != nil || !e.Repair {
		return t, err
	}
	return newRepairing(t, rate)
}

func (e Effects) newTrack(rate int) (*trackEffect, error) {
	if !e.Recodes() {
		detector, err := findings.NewDetector(e.Cancel, rate)
		return &trackEffect{detector: detector}, err
	}
	canceller, err := findings.NewLookAhead(e.Cancel, rate)
	if err != nil {
		return nil, err
	}
	t := &trackEffect{detector: canceller.Detector, canceller: canceller, processor: canceller}
	if !e.CancelOnly {
		cfg := e.Widen.WidenConfig
		cfg.Limiter = cfg.Limiter && !e.Widen.KeepLoudness // the keeper limits after its gain
		widener, err := widening.NewWidener(cfg, rate)
		if err != nil {
			return nil, err
		}
		t.processor = &rewidener{LookAhead: canceller, widener: widener, between: make([][]float32, 2)}
	}
	if e.Widen.KeepLoudness { // one keeper goes round both, as they partly cancel
		t.keeper = loudness.Keep(t.processor, rate)
		t.keeper.Limit = e.Widen.Limiter
		t.processor = t.keeper
	}
	return t, nil
}

// trackEffect implements relay.Effect. One that only detects has nothing but a detector.
type trackEffect struct {
	detector  *findings.Detector
	canceller *findings.LookAhead
	keeper    *loudness.Keeper
	processor core.Processor // all that changes the sound
}

func (t *trackEffect) Analyse(src [][]float32) { t.detector.Analyse(src) }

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
	widener *widening.Widener
	between [][]float32
}

func (r *rewidener) Process(dst, src [][]float32) {
	for c, plane := range src {
		r.between[c] = slices.Grow(r.between[c][:0], len(plane))[:len(plane)]
	}
	r.LookAhead.Process(r.between, src)
	r.widener.Process(dst, r.between)
}

func (r *rewidener) Transparent() bool { return r.LookAhead.Transparent() && r.widener.Transparent() }

func (r *rewidener) Reset() {
	r.LookAhead.Reset()
	r.widener.Reset()
}
