package widening

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core/widening/internal/decision"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Widener is a core.Processor that widens stereo.
type Widener struct {
	cfg    WidenConfig
	engine engine
}

// NewWidener returns a Widener for two channels.
func NewWidener(cfg WidenConfig, rate int) (*Widener, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	cfg.H1, cfg.H2 = cfg.H1.clone(), cfg.H2.clone()
	w := &Widener{cfg: cfg, engine: newEngine(rate, cfg.models(rate).newLayer(false))}
	w.engine.nextPlan, w.engine.limit = w.nextPlan, cfg.Limiter
	return w, nil
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Widener: the model, the filters,
// their gain, the response and the delay do.
func (w *Widener) Update(cfg WidenConfig) bool {
	if !cfg.sameStructure(w.cfg.System) || cfg.Validate() != nil {
		return false
	}
	cfg.H1, cfg.H2 = w.cfg.H1, w.cfg.H2
	w.cfg, w.engine.limit = cfg, cfg.Limiter
	return true
}

func (w *Widener) nextPlan() plan {
	return plan{targets: [decision.Layers]target{{active: true, settings: w.cfg.settings()}}, seconds: settingTime}
}

// Process implements core.Processor.
func (w *Widener) Process(dst, src [][]float32) { w.engine.process(dst, src) }

// Latency implements core.Processor. It is zero.
func (w *Widener) Latency() int { return 0 }

// Reset implements core.Processor.
func (w *Widener) Reset() { w.engine.reset() }

// Transparent reports whether the last Process left the audio alone.
func (w *Widener) Transparent() bool { return !w.engine.touched }
