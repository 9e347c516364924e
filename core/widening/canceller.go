package widening

import (
	"cmp"
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/setting"
)

const (
	// findingTime is how long the inverse takes to follow a finding by 1, in
	// seconds: slow enough to be no jump in loudness.
	findingTime = 1
	// greatestGain limits the gain that keeps the power as it arrives.
	greatestGain = 2
)

// Status is what a Canceller has found, or has been told.
type Status struct {
	Detected bool
	Model    Model // ModelAuto while nothing is detected
	// Amount is α of the filter model, the depth of the delay model's echo in
	// the mid signal, or the crosstalk model's gain.
	Amount float64
	// The delay model's settings, with Delay in ms. A blind estimate cannot know
	// the overall gain, so Feedback and Crossfeed are for a DryMix of 1.
	Delay, Feedback, Crossfeed float64
	// Confidence runs from 0 to 1, and is one half where detection sets in.
	Confidence float64
	Crosstalk  Crosstalk // the crosstalk model's settings
}

// Canceller is a core.Processor that undoes widening. Its analysis runs beside
// the audio, and until that has strong evidence the output is the input.
type Canceller struct {
	cfg        CancelConfig
	engine     engine
	invertible float64 // the highest amount with a stable inverse
	warning    error
	detector   *detector // nil where there is nothing to find
}

// NewCanceller returns a Canceller for two channels. It refuses filters whose
// inverse is unstable at the amount given or, if blind, at any.
func NewCanceller(cfg CancelConfig, rate int) (*Canceller, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	cfg.H1, cfg.H2 = cfg.H1.clone(), cfg.H2.clone()
	p := cfg.pair(rate)
	c := &Canceller{cfg: cfg, engine: newEngine(rate, p, true), invertible: 1}
	c.engine.plan, c.engine.limit = c.plan, true
	if cfg.Model.includes(ModelFilter) {
		var err error
		if c.invertible, err = p.invertibleUpTo(); err != nil && (cfg.Amount == Blind || cfg.Amount > c.invertible) {
			return nil, err
		}
	}
	if cfg.Amount == Blind {
		c.startListening(p, rate)
	}
	return c, nil
}

func (c *Canceller) startListening(p pair, rate int) {
	if c.cfg.Model.includes(ModelFilter) && !p.turnsPhase(rate) {
		c.warning = setting.Errorf("h1 and h2", "the amount cannot be estimated blindly, as these filters hardly turn "+
			"the side signal's phase against the mid signal's; the audio is left alone until amount is set")
		return
	}
	c.detector = newDetector(&c.cfg, p, rate)
	c.engine.listen = c.detector.tape.record
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Canceller: the model, the filters,
// their gain, the delay, the estimator and a change to or from Blind do.
func (c *Canceller) Update(cfg CancelConfig) bool {
	if !cfg.sameStructure(c.cfg.System) || cfg.Estimator != c.cfg.Estimator || (cfg.Amount == Blind) != (c.cfg.Amount == Blind) ||
		cfg.Amount > c.invertible || cfg.Validate() != nil {
		return false
	}
	cfg.H1, cfg.H2 = c.cfg.H1, c.cfg.H2
	c.cfg = cfg
	return true
}

// NewProgramme says that another programme starts with the next frame. Unless
// its sound confirms the finding, the output is the input again within half a second.
func (c *Canceller) NewProgramme() {
	switch {
	case c.detector == nil:
	case c.Status().Detected:
		c.detector.probation.start()
	default:
		c.letGo()
	}
}

func (c *Canceller) letGo() {
	c.detector.forget()
	c.engine.drop()
}

func (c *Canceller) plan() (target, float64) {
	if c.detector != nil && c.engine.started && c.detector.tick() {
		c.letGo()
	}
	goal, seconds, status, blind := target{echo: neutral}, settingTime, c.Status(), c.cfg.Amount == Blind
	if blind {
		seconds = findingTime
	}
	switch {
	case c.cfg.Mode == Detect:
	case status.Model == ModelFilter:
		goal.amount = status.Amount
	case status.Model == ModelDelay && blind:
		goal.echo, goal.lag = c.detector.echoes.found.inverse(), c.detector.echoes.found.lag
	case status.Model == ModelDelay:
		goal.echo, goal.lag = c.cfg.echo().inverse(), c.cfg.lag(c.engine.rate)
	case status.Model == ModelCrosstalk && blind:
		goal.crossing = status.Crosstalk.inverse(c.detector.crosstalk.gain)
	case status.Model == ModelCrosstalk:
		goal.crossing = status.Crosstalk.inverse(1)
	}
	return goal, seconds
}

// Status returns the current finding.
func (c *Canceller) Status() Status {
	switch cfg := &c.cfg; {
	case cfg.Amount > 0 && cfg.Model == ModelDelay:
		return Status{
			Detected: true, Model: ModelDelay, Amount: math.Abs(cfg.echo().inverse().tap[mid]), Confidence: 1,
			Delay: cfg.Delay, Feedback: cfg.Feedback / max(cfg.DryMix, 1e-3), Crossfeed: cfg.Crossfeed / max(cfg.DryMix, 1e-3),
		}
	case cfg.Amount > 0 && cfg.Model == ModelCrosstalk:
		return cfg.Crosstalk.status(1)
	case cfg.Amount > 0:
		return Status{Detected: true, Model: ModelFilter, Amount: cfg.Amount, Confidence: 1}
	case c.detector != nil:
		return c.detector.status()
	}
	return Status{}
}

// Warning says why the Canceller can find nothing, or is nil.
func (c *Canceller) Warning() error { return c.warning }

// Process implements core.Processor.
func (c *Canceller) Process(dst, src [][]float32) { c.engine.process(dst, src) }

// Latency implements core.Processor. It is zero.
func (c *Canceller) Latency() int { return 0 }

// Reset implements core.Processor. It forgets the finding too.
func (c *Canceller) Reset() {
	c.engine.reset()
	if c.detector != nil {
		c.detector.tape.reset()
		c.detector.forget()
	}
}

// Transparent reports whether the last Process left the audio alone.
func (c *Canceller) Transparent() bool { return !c.engine.touched }
