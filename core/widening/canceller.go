package widening

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core/widening/internal/decision"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Canceller is a core.Processor that undoes widening. Its analysis runs beside
// the audio, and until that has strong evidence the output is the input.
type Canceller struct {
	cfg        CancelConfig
	models     modelSet
	engine     engine
	invertible float64 // the highest amount with a stable inverse
	warning    error
	cascade    *decision.Cascade // nil where the amount is given, or nothing can be found
	finding    Finding

	frames int64 // since the start or Reset
}

// NewCanceller returns a Canceller for two channels. It refuses filters whose
// inverse is unstable at the amount given or, if blind, at any.
func NewCanceller(cfg CancelConfig, rate int) (*Canceller, error) {
	invertible, err := cfg.invertibleUpTo(rate)
	if err != nil {
		return nil, err
	}
	cfg.H1, cfg.H2 = cfg.H1.clone(), cfg.H2.clone()
	c := &Canceller{cfg: cfg, models: cfg.models(rate), invertible: invertible}
	c.engine = newEngine(rate, c.models.newLayer(true))
	c.engine.nextPlan, c.engine.limit = c.nextPlan, true
	if cfg.Amount == Blind {
		c.prepareSearch(rate)
	} else {
		c.finding = givenFinding(cfg.System, c.models)
	}
	return c, nil
}

func (c *Canceller) prepareSearch(rate int) {
	factory := &estimate.Factory{}
	if c.cfg.Estimator == Slope {
		factory.SlopeStep = &c.cfg.StepSize
	}
	c.cascade, c.warning = decision.NewCascade(c.models.models, factory, rate)
	if c.cascade != nil {
		c.engine.layers = append(c.engine.layers, c.models.newLayer(true))
		c.engine.tap = c.cascade.Write
	}
}

// invertibleUpTo checks the settings, and returns the highest amount with a stable inverse.
func (c CancelConfig) invertibleUpTo(rate int) (float64, error) {
	if err := cmp.Or(setting.Rate(rate), c.Validate()); err != nil {
		return 0, err
	}
	if !c.includes(ModelFilter) {
		return 1, nil
	}
	amount, err := c.pair(rate).InvertibleUpTo()
	if c.Amount != Blind && c.Amount <= amount {
		return amount, nil
	}
	return amount, err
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
	if cfg.Amount != Blind {
		c.finding = givenFinding(cfg.System, c.models)
	}
	return true
}

// NewProgramme says that another programme starts with the next frame. Unless
// its sound confirms the finding, the output is the input again within half a second.
func (c *Canceller) NewProgramme() {
	if c.cascade == nil {
		return
	}
	nothingFound := c.cascade.NewProgramme()
	if nothingFound {
		c.engine.fadeOut()
	}
}

func (c *Canceller) nextPlan() plan {
	p := plan{seconds: settingTime, bypass: c.cfg.Mode == Detect}
	if c.cascade != nil {
		p.seconds = findingTime
		if c.engine.started {
			c.search()
		}
	}
	p.targets = c.finding.targets
	return p
}

// search does the work on the tick that has just ended.
func (c *Canceller) search() {
	event := c.cascade.Tick()
	switch event {
	case decision.Ended:
		c.engine.fadeOut()
	case decision.Returned:
		c.engine.hurry()
	}
	c.updateFinding()
}

func (c *Canceller) updateFinding() {
	c.finding = Finding{}
	for layer := range decision.Layers {
		found, index := c.cascade.Finding(layer)
		if found == nil {
			break
		}
		c.finding.set(layer, found, c.models, index)
		if found.KeepsMono && c.cascade.Mono(layer) {
			c.finding.targets[layer] = target{}
		}
	}
}

// Assume has a blind Canceller go on from the Finding of one with the same settings, but for Mode, and the same
// rate. It is tested like one of its own: if the sound contradicts it, it ends, and comes back when the sound fits.
func (c *Canceller) Assume(f Finding) {
	if c.cascade == nil {
		return
	}
	for layer, status := range f.statuses {
		if index := c.models.indexOf(status); index >= 0 {
			c.cascade.Assume(layer, &f.estimates[layer], index)
		}
	}
	c.engine.hurry()
	c.updateFinding()
}

// Status returns the current finding. Of two wideners in a row, it is the one that is undone first.
func (c *Canceller) Status() Status { return c.finding.statuses[decision.Outer] }

// InnerStatus returns the widener that is found in what is left once that of Status is undone.
func (c *Canceller) InnerStatus() Status { return c.finding.statuses[decision.Inner] }

// Finding returns what the Canceller undoes, or would undo in Cancel mode, for an Inverse.
func (c *Canceller) Finding() Finding { return c.finding }

// Age returns how many frames ago the sound changed to what Status says: when the widener set in or, if none is
// detected, when the last one ended. That is good to about a third of a second. A widener that is found for the first
// time is traced back for 3 s at most; to learn whether it began earlier, go over the sound again with Assume.
func (c *Canceller) Age() int64 {
	if c.cascade == nil {
		return c.frames
	}
	return c.frames - c.cascade.ChangedAt()*int64(c.engine.tick)
}

// Warning says why the Canceller can find nothing, or not all of its devices, or is nil.
func (c *Canceller) Warning() error { return cmp.Or(c.warning, c.models.warning) }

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
	c.frames = 0
	if c.cascade != nil {
		c.cascade.Reset()
		c.finding = Finding{}
	}
}

// Transparent reports whether the last Process left the audio alone.
func (c *Canceller) Transparent() bool { return !c.engine.touched }
