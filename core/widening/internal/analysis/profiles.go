package analysis

import "github.com/gst-soundstage/soundstage/core/widening/internal/tuning"

// Profiles are those of the last second or two, and of the programme so far.
type Profiles struct {
	Recent, LongTerm Profile

	batch   Profile
	skews   skewSearch
	batches int // since a fit was last due
}

// A batch changes a profile of four seconds little, so from then on one fit in three is enough.
const settledBatches, batchesPerFit = 7, 3

func newProfiles(b *Bands) *Profiles {
	empty := newProfile(b)
	return &Profiles{batch: empty, Recent: empty, LongTerm: empty, skews: newSkewSearch(b)}
}

func (p *Profiles) reset() {
	p.batch.clear()
	p.Recent.clear()
	p.LongTerm.clear()
	p.batches = 0
}

// add takes in a batch.
func (p *Profiles) add(sums *binSums) {
	p.batch.set(sums)
	p.batches = (p.batches + 1) % batchesPerFit
	p.Recent.accumulate(&p.batch, tuning.RecentDecay)
	changed := p.Recent.distance(&p.LongTerm.Phases) > tuning.ChangeDistance
	p.LongTerm.accumulate(&p.batch, tuning.LongTermDecay)
	if changed {
		p.Restart()
	}
	coded := p.LongTerm.countCodedBands()
	for _, profile := range [...]*Profile{&p.batch, &p.Recent, &p.LongTerm} {
		profile.CodedBands, profile.Channels.CodedBands = coded, coded
	}
}

// FitDue reports whether the long-term profile is worth a new fit.
func (p *Profiles) FitDue() bool {
	return p.LongTerm.Frames < settledBatches*BatchFrames || p.batches == 0
}

// Restart forgets all but the last batch.
func (p *Profiles) Restart() { p.Recent, p.LongTerm = p.batch, p.batch }

// Young reports whether the long-term profile is too short to give evidence, as it is after a restart.
func (p *Profiles) Young() bool { return p.LongTerm.Frames <= tuning.MinBatches*BatchFrames }

// LevelsAgree reports whether the last batch's levels are clearly likelier once a widener is undone.
func (p *Profiles) LevelsAgree(widener Ratio) bool {
	return p.batch.Frames > 0 && p.batch.LevelEvidence(widener) > tuning.ReturnLevels
}

// Faded reports whether the recent sound has lost its support for a widener.
func (p *Profiles) Faded(widener Ratio) bool {
	const deviations = 2
	recent, deviation := p.Recent.support(widener)
	longTerm, _ := p.LongTerm.support(widener)
	return recent+deviations*deviation < tuning.FadedSupport*longTerm
}
