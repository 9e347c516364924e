package decision

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// ConfirmTicks is how long a new programme has to confirm a finding: a long frame, after a tick that holds some of the old one.
const ConfirmTicks = analysis.LongFrame/dsp.TickLength + 1

// candidate is an estimator, and the scores of its estimates on the last long frames.
type candidate struct {
	estimate.Estimator
	model  int
	scores [tuning.ScoredFrames]analysis.Scores
	scored [tuning.ScoredFrames]bool
}

// detector lets each model estimate a widener, and chooses by one score.
type detector struct {
	analysis *analysis.Analysis
	// candidates has one for each model, and then "never widened".
	candidates []candidate
	// The best has the highest rating. It is the chosen one, unless another must be undone before it.
	best, chosen *candidate
	halfUndone   analysis.Tiles

	ticksToConfirm int // zero unless a new programme has begun
	firstFrame     analysis.Frame
}

func newDetector(models []model.Model, factory *estimate.Factory, scorer *analysis.Scorer) (*detector, error) {
	d := &detector{analysis: analysis.New(scorer), halfUndone: scorer.NewTiles(), firstFrame: analysis.Frame{Tiles: scorer.NewTiles()}}
	for i, m := range models {
		estimator, err := factory.New(m, d.analysis)
		if err != nil {
			return nil, err
		}
		d.candidates = append(d.candidates, candidate{Estimator: estimator, model: i})
	}
	d.candidates = append(d.candidates, candidate{Estimator: estimate.NewUnwidened(d.analysis)})
	return d, nil
}

// tick does one tick's share of the work. It reports whether a new programme has failed to confirm the finding.
func (d *detector) tick() (refuted bool) {
	d.analysis.Tick()
	estimates := d.tickEstimators()
	if d.chosen == nil || d.chosen.Estimate() == nil {
		d.best, d.chosen = nil, nil
	}
	if estimates > 1 && d.analysis.Latest == nil && len(d.analysis.Frames()) >= tuning.MinFrames {
		complete := d.scoreNext()
		if complete {
			d.choose()
		}
	}
	d.analysis.Input.EndTick()
	if d.ticksToConfirm == 0 {
		return false
	}
	d.ticksToConfirm--
	return d.ticksToConfirm == 0 && !d.confirmed()
}

// tickEstimators returns how many have an estimate.
func (d *detector) tickEstimators() (estimates int) {
	for i := range d.candidates {
		c := &d.candidates[i]
		c.Tick()
		if c.Estimate() != nil {
			estimates++
		} else {
			clear(c.scored[:])
		}
		if d.analysis.Latest != nil {
			c.scored[d.analysis.LatestSlot()] = false
		}
	}
	return estimates
}

// scoreNext scores one estimate on one frame, and reports whether that was the last one due.
func (d *detector) scoreNext() (complete bool) {
	frames, due := d.analysis.Frames(), 0
	for i := range d.candidates {
		c := &d.candidates[i]
		for slot := range frames {
			if c.Estimate() == nil || c.scored[slot] {
				continue
			}
			due++
			if due == 1 {
				c.scores[slot], c.scored[slot] = d.analysis.Scores(&frames[slot], c.Inverse()), true
			}
		}
	}
	return due == 1
}

// rating is the mean score of an estimate, with its bonus and its penalty.
func (d *detector) rating(c *candidate) float64 {
	var mean analysis.Scores
	frames := len(d.analysis.Frames())
	for _, scores := range c.scores[:frames] {
		mean = mean.Plus(1/float32(frames), scores)
	}
	score, e := d.analysis.Total(mean.Net()), c.Estimate()
	return score - e.Penalty*max(score, 0) + e.Bonus
}

func (d *detector) choose() {
	wideners := d.candidates[:len(d.candidates)-1]
	unwidened := max(d.rating(&d.candidates[len(wideners)]), 0)
	toBeat := 0.0
	if d.best == nil || d.best.Estimate() == nil || d.rating(d.best) < -tuning.MaxHarm {
		d.best = nil
	} else {
		rating := d.rating(d.best)
		toBeat = rating + tuning.Hysteresis*math.Abs(rating-d.best.Estimate().Bonus)
	}
	for i := range wideners {
		c := &wideners[i]
		if c.Estimate() != nil && d.rating(c) > max(toBeat, (1+c.Estimate().Margin)*unwidened+tuning.MinLead) {
			d.best, toBeat = c, d.rating(c)
		}
	}
	chosen := d.best
	for i := range wideners {
		c := &wideners[i]
		if d.best != nil && c != d.best && c.Estimate() != nil && d.comesFirst(c) {
			chosen = c
		}
	}
	d.chosen = chosen
}

// comesFirst reports whether an estimate looks like a second widener that was applied after the best
// one, and so must be undone before it. The order matters only if one of them crosses between mid and side.
func (d *detector) comesFirst(c *candidate) bool {
	own, other := c.Inverse(), d.best.Inverse()
	if !own.Crosses() && !other.Crosses() {
		return false
	}
	a := d.analysis
	inOrder := func(f *analysis.Frame, first, second *analysis.Matrix) analysis.Score {
		first.Apply(d.halfUndone, f.Tiles)
		return a.Score(&analysis.Frame{Tiles: d.halfUndone, PhaseCost: f.PhaseCost}, second)
	}
	var before, after, alone analysis.Score
	frames := a.Frames()
	weight := 1 / float32(len(frames))
	for slot := range frames {
		before = before.Plus(weight, inOrder(&frames[slot], own, other))
		after = after.Plus(weight, inOrder(&frames[slot], other, own))
		alone = alone.Plus(weight, d.best.scores[slot].Forward)
	}
	lead := a.Total(before) - max(a.Total(after), a.Total(alone))
	return lead > tuning.MinLead || c == d.chosen && lead > -tuning.MinLead
}

// confirmed tests the finding on the first frame of a programme. That is enough, as there is only one hypothesis.
func (d *detector) confirmed() bool {
	if d.chosen == nil {
		return false
	}
	a := d.analysis
	audible := a.Transform(&d.firstFrame, 0)
	return audible && a.Total(a.Scores(&d.firstFrame, d.chosen.Inverse()).Net()) >= tuning.MinConfirmation
}

// forget drops the finding and its evidence.
func (d *detector) forget() {
	d.analysis.Forget()
	for i := range d.candidates {
		d.candidates[i].Reset()
	}
	d.best, d.chosen, d.ticksToConfirm = nil, nil, 0
}

// reset forgets the input too.
func (d *detector) reset() {
	d.analysis.Input.Reset()
	d.forget()
}
