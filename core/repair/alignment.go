package repair

// alignmentDetector finds a channel that is inverted or late. The search proposes an alignment for each block.
// Cumulative sums of the evidence then confirm a proposal, and end a finding.
type alignmentDetector struct {
	*analysis
	search *search
	meter  *centreMeter
	alignmentState
}

// alignmentState is all that a reset forgets.
type alignmentState struct {
	found     alignment // the zero value if there is no fault
	changedAt int64     // the frame from which that is thought to hold
	lastFit   int64     // the end of the last block that bore it out
	soundFor  float64   // s of this programme that were clearly without a fault

	proposed  alignment
	confirmed float64 // the cumulative sum for the proposal, in seconds of full evidence
	gathered  float64 // s of sound since that sum was zero

	loss        float64 // the cumulative sum against the finding
	lossSince   int64   // the frame at which it was last zero
	unsupported float64 // s of sound without evidence for the finding
}

func newAlignmentDetector(a *analysis) *alignmentDetector {
	return &alignmentDetector{analysis: a, search: newSearch(a), meter: newCentreMeter(a)}
}

func (d *alignmentDetector) reset() {
	d.search.reset()
	d.alignmentState = alignmentState{}
}

func (d *alignmentDetector) newProgramme(now int64) {
	d.search.reset()
	d.lastFit = now
	d.soundFor, d.confirmed = 0, 0
	d.unsupported = holdTime - newProgrammeHoldTime
}

// update takes the block that ends at a frame. Both channels have sound in it.
func (d *alignmentDetector) update(now int64) {
	correlation := d.search.add()
	best, distinct := d.search.best()
	sound := best == alignment{} && correlation > soundCorrelation
	if sound {
		d.soundFor += d.seconds()
	} else {
		correlation = 0
	}
	if d.found != (alignment{}) {
		d.testFinding(correlation, now)
	}
	if best == d.found && (sound || best != alignment{}) {
		d.lastFit = now
	}
	d.testProposal(best, distinct, now)
}

// testFinding ends the finding if the sound contradicts it, or has long said nothing for it.
// The correlation of a sound block counts against it too, as wide music has little in the centre to lose.
func (d *alignmentDetector) testFinding(correlation float64, now int64) {
	e := d.meter.measure(d.found)
	d.loss = max(0, d.loss+d.seconds()*(e.loss+correlation-e.gain-releaseMargin))
	if d.loss == 0 {
		d.lossSince = now
	}
	if e.gain-e.loss > minSupport {
		d.unsupported = max(0, d.unsupported-supportWeight*d.seconds())
	} else {
		d.unsupported += d.seconds()
	}
	if d.loss > releaseLoss || d.unsupported > holdTime {
		d.found = alignment{}
		d.changedAt = min(d.lossSince, d.lastFit)
		d.lastFit = now
		d.search.reset() // its memory would propose the old fault again
	}
}

// testProposal gathers evidence for as long as the search proposes the same fault, and makes that the finding.
func (d *alignmentDetector) testProposal(best alignment, distinct bool, now int64) {
	if !d.same(best, d.proposed) {
		d.confirmed = 0
	}
	d.proposed = best
	if best == (alignment{}) || best == d.found {
		d.confirmed = 0
		return
	}
	e := d.meter.measure(best)
	scale := d.evidenceRange(best)
	strength := min((e.gain-lossWeight*e.loss-scale.neutral)/(scale.full-scale.neutral), maxStrength)
	if !distinct {
		strength = min(strength, 0)
	}
	if d.confirmed == 0 {
		d.gathered = 0
	}
	d.gathered += d.seconds()
	d.confirmed = max(0, d.confirmed+strength*d.seconds())
	if min(d.confirmed, d.gathered) < d.timeToConfirm() {
		return
	}
	if !d.same(best, d.found) {
		d.changedAt = d.lastFit
	}
	d.found = best
	d.lastFit, d.lossSince = now, now
	d.loss, d.unsupported = 0, 0
}

func (d *alignmentDetector) same(a, b alignment) bool {
	return a.inverted == b.inverted && max(a.lag-b.lag, b.lag-a.lag) <= max(framesIn(sameLag, d.rate), 1)
}

func (d *alignmentDetector) evidenceRange(a alignment) evidenceRange {
	if a.inverted || max(a.lag, -a.lag) <= framesIn(microphoneLag, d.rate) {
		return strictEvidence
	}
	return lenientEvidence
}

func (d *alignmentDetector) timeToConfirm() float64 {
	if d.soundFor >= minSoundTime {
		return confirmTimeOnceSound
	}
	return confirmTime
}
