package widening

// Inverse is a core.Processor that undoes a known Finding, and looks for none. With a Canceller
// that runs ahead of it in Detect mode, it undoes a widener from where that began.
type Inverse struct {
	engine   engine
	finding  Finding
	bypassed bool
}

// NewInverse returns an Inverse for the findings of a Canceller with the same settings, but for Mode, and the same rate.
func NewInverse(cfg CancelConfig, rate int) (*Inverse, error) {
	if _, err := cfg.invertibleUpTo(rate); err != nil {
		return nil, err
	}
	models := cfg.models(rate)
	v := &Inverse{engine: newEngine(rate, models.newLayer(true), models.newLayer(true)), bypassed: cfg.Mode == Detect}
	v.engine.nextPlan, v.engine.limit = v.nextPlan, true
	return v, nil
}

// Set says what to undo from the next frame on. Before the first frame it applies at once. Later, a widener that
// begins or ends is faded within a tenth of a second or so, and a new estimate of the same one glides as in a Canceller.
func (v *Inverse) Set(f Finding) {
	if !f.sameWideners(&v.finding) {
		v.engine.hurry()
	}
	if v.finding.Status().Detected && !f.Status().Detected {
		v.engine.fadeOut()
	}
	v.finding = f
}

func (v *Inverse) nextPlan() plan {
	return plan{targets: v.finding.targets, seconds: findingTime, bypass: v.bypassed}
}

// Process implements core.Processor.
func (v *Inverse) Process(dst, src [][]float32) { v.engine.process(dst, src) }

// Latency implements core.Processor. It is zero.
func (v *Inverse) Latency() int { return 0 }

// Reset implements core.Processor. It keeps the finding.
func (v *Inverse) Reset() { v.engine.reset() }

// Transparent reports whether the last Process left the audio alone.
func (v *Inverse) Transparent() bool { return !v.engine.touched }
