package decision

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// frameTicks is the length of a long frame.
const frameTicks = analysis.LongFrame / dsp.TickLength

// ConfirmTicks is how long a new programme has to confirm a finding: a long frame, after a tick that holds some of the old one.
const ConfirmTicks = frameTicks + 1

// detector finds one widener. The search may take as long as the evidence needs. What it
// has found is then tested on every long frame, and so are the last findings that have ended.
type detector struct {
	analysis *analysis.Analysis
	search   *search

	findings [1 + tuning.RememberedFindings]finding
	current  *finding // or nil
	// now counts ticks, and changedAt is that at which the sound changed to the current finding, or to none.
	now, changedAt int64
	frameStarts    [tuning.ScoredFrames]int64 // by slot
	monoFrames     int                        // in a row

	ticksToConfirm int // zero unless a new programme has begun
	firstFrame     analysis.Frame
}

// Event is what a tick has done to a finding.
type Event int

// The events.
const (
	NoEvent Event = iota
	Ended
	Returned
)

func newDetector(models []model.Model, factory *estimate.Factory, scorer *analysis.Scorer) (*detector, error) {
	d := &detector{analysis: analysis.New(scorer), firstFrame: analysis.Frame{Tiles: scorer.NewTiles()}}
	for i := range d.findings {
		d.findings[i].matrix = scorer.NewMatrix()
	}
	var err error
	d.search, err = newSearch(models, factory, d.analysis)
	return d, err
}

// tick does the work on the tick that has just ended, and takes the number of ticks so far.
func (d *detector) tick(now int64) (event Event) {
	d.now = now
	d.analysis.Tick()
	if d.analysis.Latest != nil {
		event = d.testFrame()
	}
	d.search.tick()
	d.followSearch()
	d.analysis.Input.EndTick()
	if d.ticksToConfirm > 0 {
		d.ticksToConfirm--
		if d.ticksToConfirm == 0 && !d.confirmed() {
			d.end(now - ConfirmTicks)
			return Ended
		}
	}
	return event
}

func (d *detector) testFrame() (event Event) {
	start := max(d.now-analysis.FrameLateness-frameTicks, 0)
	d.frameStarts[d.analysis.LatestSlot()] = start
	d.monoFrames = min(d.monoFrames+1, tuning.MonoFrames)
	if !d.analysis.NearMono {
		d.monoFrames = 0
	}
	returned := d.testRemembered(start)
	ended := d.current != nil && d.current.testEnd(d.search, start)
	if ended {
		d.end(d.current.change.start)
		event = Ended
	}
	if d.current == nil && returned != nil {
		d.begin(returned, returned.change.start)
		d.search.forget()
		event = Returned
	}
	return event
}

// testRemembered returns the former finding that has returned and that the latest frame speaks for most, or nil.
func (d *detector) testRemembered(start int64) (best *finding) {
	most := 0.0
	for i := range d.findings {
		f := &d.findings[i]
		if f == d.current || d.now >= f.expiry {
			continue
		}
		returned, evidence := f.testReturn(d.search, start)
		if returned && evidence > most {
			best, most = f, evidence
		}
	}
	return best
}

// followSearch takes up the search's choice, unless the finding is in question or scores better.
func (d *detector) followSearch() {
	chosen, f := d.search.chosen, d.current
	switch {
	case chosen == nil:
		return
	case f == nil:
		f = d.oldestFinding()
		f.set(chosen.estimator, chosen.model, &chosen.estimate)
		f.frameScores, f.usualScore = chosen.frameScores, chosen.meanScore(d.analysis)
		d.begin(f, d.onset(f))
	case f.model == chosen.model && f.change.sum > 0:
		return
	case (!f.fromSearch || !d.search.candidates[f.model].valid) && !d.outscores(chosen, f):
		return
	case f.model != chosen.model:
		f.change, f.frameScores, d.changedAt = cusum{}, chosen.frameScores, d.now
	}
	f.fromSearch = true
	f.set(chosen.estimator, chosen.model, &chosen.estimate)
}

// outscores reports whether a candidate does better than a finding, once both are scored on all frames.
func (d *detector) outscores(c *candidate, f *finding) bool {
	a := d.analysis
	scored := !slices.Contains(c.scored[:len(a.Frames())], false)
	return scored && shareToHold(f, c)*a.Total(c.meanScore(a)) > a.Total(f.meanScore(a))
}

// oldestFinding returns the one that ended longest ago, whose place a new one takes.
func (d *detector) oldestFinding() *finding {
	oldest := &d.findings[0]
	for i := range d.findings {
		if f := &d.findings[i]; f.expiry < oldest.expiry {
			oldest = f
		}
	}
	return oldest
}

// onset returns the start of the run of last frames that has the most evidence for a new finding.
func (d *detector) onset(f *finding) int64 {
	frames, latest := len(d.analysis.Frames()), d.analysis.LatestSlot()
	var change cusum
	for age := frames - 1; age >= 0; age-- {
		slot := (latest - age + frames) % frames
		if f.scored[slot] {
			change.add(f.evidence(d.analysis, slot), d.frameStarts[slot], math.Inf(1))
		}
	}
	if frames < tuning.ScoredFrames && change.start == d.frameStarts[0] {
		return d.changedAt // no frame since then speaks against it
	}
	return change.start
}

func (d *detector) begin(f *finding, at int64) {
	d.current, d.changedAt = f, max(at, d.changedAt)
	f.change, f.fromSearch = cusum{}, false
}

// end keeps the finding for its return, and starts the search afresh.
func (d *detector) end(at int64) {
	if f := d.current; f != nil {
		f.change, f.expiry = cusum{}, d.now+tuning.RememberedTicks
		d.current, d.changedAt = nil, max(at, d.changedAt)
	}
	d.search.forget()
	d.ticksToConfirm = 0
}

// assume makes an estimate the finding.
func (d *detector) assume(model int, e *estimate.Estimate, now int64) {
	d.now = now
	d.end(now)
	f := d.oldestFinding()
	f.set(d.search.candidates[model].estimator, model, e)
	f.usualScore = analysis.Score{}
	d.begin(f, now)
}

// confirmed tests the finding on the first frame of a programme. That is enough, as there is only one hypothesis.
func (d *detector) confirmed() bool {
	a := d.analysis
	audible := a.Transform(&d.firstFrame, 0)
	return audible && a.Total(a.Scores(&d.firstFrame, d.current.inverse()).Net()) >= tuning.MinConfirmation
}

// restart ends the finding, and forgets the input.
func (d *detector) restart(now int64) {
	d.now, d.monoFrames = now, 0
	d.end(now)
	d.analysis.Input.Reset()
}

// reset forgets the former findings too.
func (d *detector) reset() {
	d.restart(0)
	d.changedAt = 0
	for i := range d.findings {
		d.findings[i].expiry = 0
	}
}
