package loudness

// changeDetector finds where one sound has given way to another, as an advertisement to speech. Running means
// would hold on to a loud past for many seconds. It uses Page's cumulative-sum test, on two things.
type changeDetector struct {
	// errors are the ticks that come out too loud, and those that come out too quiet. Their sums are in LU times seconds.
	errors [2]run
	// usualError is the highest recent sum of those, which the programme's own beats and pauses make.
	usualError float64
	// drop is the ticks whose input is far below its mean. Its sum is in seconds.
	drop run
	// level is the input's mean before the present pause, if this is one.
	level float64
}

// run is the ticks since a cumulative sum was last zero.
type run struct {
	sum, peak float64
	ticks     float64
	total     powers
}

func (r *run) add(tick powers, evidence float64) {
	if r.sum <= 0 {
		*r = run{}
	}
	r.sum += tickTime * evidence
	r.peak = max(r.peak, r.sum)
	r.ticks++
	r.total.in += tick.in
	r.total.out += tick.out
}

func (r *run) mean() powers { return powers{r.total.in / r.ticks, r.total.out / r.ticks} }

// update takes a tick and the running means, both without the gain. After a change, it returns the means since then.
// Until it is armed, it only learns what is usual.
func (d *changeDetector) update(tick, mean powers, armed bool) (since powers, changed bool) {
	d.level *= 1 - tickTime/usualTime
	var found *run
	if !d.isPause(tick) {
		d.level = mean.in
		found = d.testErrors(tick, mean)
	}
	d.drop.add(tick, 1-dropRatio*tick.in/mean.in)
	d.drop.sum = min(d.drop.sum, dropTime)
	if d.drop.sum == dropTime && !d.isPause(d.drop.mean()) {
		found = &d.drop
	}
	if found == nil || !armed {
		return powers{}, false
	}
	since = found.mean()
	*d = changeDetector{usualError: d.usualError}
	return since, true
}

func (d *changeDetector) isPause(p powers) bool { return decibels(d.level/p.in) > pauseDepth }

// testErrors returns the run of errors that has reached its threshold, or nil.
func (d *changeDetector) testErrors(tick, mean powers) (found *run) {
	d.usualError *= 1 - tickTime/usualTime
	errorLU := decibels(tick.out/tick.in) - decibels(mean.out/mean.in)
	for i, sign := range [2]float64{1, -1} {
		r := &d.errors[i]
		r.add(tick, min(sign*errorLU, maxTickError)-toleratedError)
		if sign*errorLU < 0 && tick.in > mean.in { // the sound that set the means is still there
			r.sum = 0
		}
		if r.sum <= 0 {
			d.usualError = max(d.usualError, r.peak)
		} else if r.sum > changeSum+usualMargin*d.usualError {
			found = r
		}
	}
	return found
}
