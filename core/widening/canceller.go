package widening

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/internal/setting"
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
	// Amount is α of eq. 3-5, the depth of the delay model's echo in the mid
	// signal, or the crosstalk model's gain.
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
	given      finding              // where the amount is not Blind
	describe   func(*System) Status // of that
	cascade    *cascade             // nil where there is nothing to find

	frames    int64 // since the start or Reset
	model     Model // of Status, at the last tick
	changedAt int64 // the frame from which that holds
}

// NewCanceller returns a Canceller for two channels. It refuses filters whose
// inverse is unstable at the amount given or, if blind, at any.
func NewCanceller(cfg CancelConfig, rate int) (*Canceller, error) {
	invertible, err := cfg.invertibleUpTo(rate)
	if err != nil {
		return nil, err
	}
	cfg.H1, cfg.H2 = cfg.H1.clone(), cfg.H2.clone()
	c := &Canceller{cfg: cfg, invertible: invertible}
	built := cfg.build(rate)
	c.engine = newEngine(rate, newLayer(built, true))
	c.engine.plan, c.engine.limit = c.plan, true
	if cfg.Amount != Blind {
		for m, model := range built {
			if model != nil {
				c.given.system.Model, c.describe = Model(m), model.describe
			}
		}
		c.give()
	} else if c.cascade, c.warning = newCascade(built, rate, &c.cfg); c.cascade != nil {
		c.engine.layers, c.engine.listen = append(c.engine.layers, newLayer(built, true)), c.cascade.listen
	}
	return c, nil
}

// invertibleUpTo checks the settings, and returns the highest amount with a stable inverse.
func (c CancelConfig) invertibleUpTo(rate int) (float64, error) {
	if err := cmp.Or(setting.Rate(rate), c.Validate()); err != nil {
		return 0, err
	}
	if !c.includes(ModelFilter) {
		return 1, nil
	}
	amount, err := c.filters(rate).invertibleUpTo()
	if c.Amount != Blind && c.Amount <= amount {
		return amount, nil
	}
	return amount, err
}

// give makes the settings the finding, if there is an amount.
func (c *Canceller) give() {
	model := c.given.system.Model
	c.given = finding{system: c.cfg.System}
	if c.given.system.Model = model; c.cfg.Amount > 0 {
		c.given.status = c.describe(&c.given.system)
	}
}

// Update changes the settings without a click. It changes nothing and returns
// false if they are impossible, or need a new Canceller: the model, the filters,
// their gain, the response, the delay, the estimator and a change to or from Blind do.
func (c *Canceller) Update(cfg CancelConfig) bool {
	if !cfg.sameStructure(c.cfg.System) || cfg.Estimator != c.cfg.Estimator || (cfg.Amount == Blind) != (c.cfg.Amount == Blind) ||
		cfg.Amount > c.invertible || cfg.Validate() != nil {
		return false
	}
	cfg.H1, cfg.H2 = c.cfg.H1, c.cfg.H2
	c.cfg = cfg
	c.give()
	return true
}

// NewProgramme says that another programme starts with the next frame. Unless
// its sound confirms the finding, the output is the input again within half a second.
func (c *Canceller) NewProgramme() {
	if c.cascade != nil && c.cascade.newProgramme() {
		c.engine.drop()
	}
}

func (c *Canceller) plan() plan {
	p := plan{seconds: settingTime, unheard: c.cfg.Mode == Detect}
	if c.cascade != nil {
		if c.engine.started && c.cascade.tick() {
			c.engine.drop()
		}
		p.seconds = findingTime
		if model := c.Status().Model; model != c.model {
			c.model, c.changedAt = model, c.frames
		}
	}
	for layer := range p.goals {
		p.goals[layer] = c.finding(layer)
	}
	return p
}

func (c *Canceller) finding(layer int) *finding {
	if c.cascade != nil {
		return c.cascade.detectors[layer].finding()
	} else if layer == outer && c.given.status.Detected {
		return &c.given
	}
	return nil
}

func (c *Canceller) status(layer int) Status {
	if found := c.finding(layer); found != nil {
		return found.status
	}
	return Status{}
}

// Status returns the current finding. Of two wideners in a row, it is the one that is undone first.
func (c *Canceller) Status() Status { return c.status(outer) }

// InnerStatus returns the widener that is found in what is left once that of Status is undone.
func (c *Canceller) InnerStatus() Status { return c.status(inner) }

// Finding returns what the Canceller undoes, or would undo in Cancel mode, for an Inverse.
func (c *Canceller) Finding() (f Finding) {
	for layer := range f.layers {
		if found := c.finding(layer); found != nil {
			f.layers[layer] = *found
		}
	}
	return f
}

// Age returns how many frames ago the sound changed to what Status says: when the widener set in or, if none is
// detected, when the last one ended. It is an estimate, and is at most the number of frames since the start or Reset.
func (c *Canceller) Age() int64 { return c.frames - c.changedAt }

// Warning says why the Canceller can find nothing, or is nil.
func (c *Canceller) Warning() error { return c.warning }

// Process implements core.Processor.
func (c *Canceller) Process(dst, src [][]float32) {
	c.engine.process(dst, src)
	c.frames += int64(len(src[0]))
}

// Latency implements core.Processor. It is zero.
func (c *Canceller) Latency() int { return 0 }

// Reset implements core.Processor. It forgets the finding too.
func (c *Canceller) Reset() {
	c.engine.reset()
	c.frames, c.model, c.changedAt = 0, ModelAuto, 0
	if c.cascade != nil {
		c.cascade.reset()
	}
}

// Transparent reports whether the last Process left the audio alone.
func (c *Canceller) Transparent() bool { return !c.engine.touched }
