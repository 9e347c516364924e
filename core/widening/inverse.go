package widening

// Finding is what a Canceller undoes at one moment. The zero value undoes nothing.
type Finding struct {
	layers [mostLayers]finding
}

// Status describes the widener that is undone first.
func (f Finding) Status() Status { return f.layers[outer].status }

// InnerStatus describes a second widener, which is undone after that of Status.
func (f Finding) InnerStatus() Status { return f.layers[inner].status }

// Inverse is a core.Processor that undoes a known Finding, and looks for none. With a Canceller
// that runs ahead of it in Detect mode, it undoes a widener from where that began.
type Inverse struct {
	engine   engine
	finding  Finding
	bypassed bool
	// quickTicks is for how much longer the filters move at the pace of a changed setting, and not of an estimate.
	quickTicks int
}

// NewInverse returns an Inverse for the findings of a Canceller with the same settings, but for Mode, and the same rate.
func NewInverse(cfg CancelConfig, rate int) (*Inverse, error) {
	if _, err := cfg.invertibleUpTo(rate); err != nil {
		return nil, err
	}
	built := cfg.build(rate)
	v := &Inverse{engine: newEngine(rate, newLayer(built, true), newLayer(built, true)), bypassed: cfg.Mode == Detect}
	v.engine.plan, v.engine.limit = v.plan, true
	return v, nil
}

// Set says what to undo from the next frame on. Before the first frame it applies at once. Later, a widener that
// begins or ends is faded within a tenth of a second or so, and a new estimate of the same one glides as in a Canceller.
func (v *Inverse) Set(f Finding) {
	const transitionTicks = 32 // 0.37 s, which leaves time to design the inverse of a response
	if f.Status().Model != v.finding.Status().Model || f.InnerStatus().Model != v.finding.InnerStatus().Model {
		v.quickTicks = transitionTicks
	}
	if v.finding.Status().Detected && !f.Status().Detected {
		v.engine.drop()
	}
	v.finding = f
}

func (v *Inverse) plan() plan {
	p := plan{seconds: findingTime, unheard: v.bypassed}
	if v.quickTicks > 0 {
		v.quickTicks--
		p.seconds = settingTime
	}
	for layer := range p.goals {
		if found := &v.finding.layers[layer]; found.status.Detected {
			p.goals[layer] = found
		}
	}
	return p
}

// Process implements core.Processor.
func (v *Inverse) Process(dst, src [][]float32) { v.engine.process(dst, src) }

// Latency implements core.Processor. It is zero.
func (v *Inverse) Latency() int { return 0 }

// Reset implements core.Processor. It keeps the finding.
func (v *Inverse) Reset() { v.engine.reset() }

// Transparent reports whether the last Process left the audio alone.
func (v *Inverse) Transparent() bool { return !v.engine.touched }
