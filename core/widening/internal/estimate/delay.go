package estimate

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// neighbours is how many lags on each side a peak is compared with.
const neighbours = 100

// delayEstimator finds delayed crossfeed, which leaves a negative echo in the mid signal and a positive one in
// the side signal. An echo in the music has the same sign in both, and a ping-pong echo has the opposite signs.
type delayEstimator struct {
	analysis       *analysis.Analysis
	cepstrum       *analysis.Cepstrum
	spectrum       vec.Spectrum
	minLag, maxLag int

	power          [2]float32  // of the latest frame
	latest, recent [][]float32 // cepstra of mid and side
	magnitudes     []float32   // of a peak's neighbours
	skipFrame      bool

	peak         echoPeak
	hits, misses int // frames with and without the peak
	valid        bool
	estimate     Estimate

	ripple *analysis.Ripple
}

// echoPeak is an echo as the cepstra show it.
type echoPeak struct {
	lag        int        // zero for none
	depth      [2]float64 // both positive
	sideShare  float64    // of the power, when the estimate began
	confidence float64
}

func newDelayEstimator(a *analysis.Analysis, m model.Delay, c *analysis.Cepstrum) *delayEstimator {
	return &delayEstimator{
		analysis: a, cepstrum: c, spectrum: vec.NewSpectrum(c.Bins()),
		minLag: a.Rate*model.MinDelay/1000 - 1, maxLag: m.MaxLag(),
		latest: vec.Planes(2, c.Lags()), recent: vec.Planes(2, c.Lags()), magnitudes: make([]float32, 2*neighbours),
		ripple: a.NewRipple(),
	}
}

func (e *delayEstimator) Reset() {
	vec.Clear(e.recent...)
	e.power, e.skipFrame = [2]float32{}, false
	e.peak, e.hits, e.misses, e.valid = echoPeak{}, 0, 0, false
}

func (e *delayEstimator) Estimate() *Estimate {
	if !e.valid {
		return nil
	}
	return &e.estimate
}

// Invert gives each signal the other's comb.
func (e *delayEstimator) Invert(dst *analysis.Matrix, s *model.Settings) {
	a, combs := e.analysis, s.Echo.Combs()
	radiansPerBin := -2 * math.Pi * float64(s.Echo.Lag(a.Rate)) / float64(a.Size)
	dst.Clear()
	delay := dst[side][side]
	for i, bin := range a.Bins {
		delay.Set(i, vec.Unit(radiansPerBin*float64(bin)))
	}
	for signal := range dst {
		direct := dst[signal][signal]
		direct.Scale(delay, float32(combs.Tap[1-signal]))
		analysis.AddConstant(direct.Re, float32(combs.Gain[1-signal]))
	}
}

// Test compares the ripple of side over mid with half the sum of the two echoes' depths.
func (e *delayEstimator) Test(f *analysis.Frame, s *model.Settings) float64 {
	combs := s.Echo.Combs()
	expected := combs.Tap[side]/combs.Gain[side] - combs.Tap[mid]/combs.Gain[mid]
	seen, visible := e.ripple.Depth(f, s.Echo.Lag(e.analysis.Rate))
	return tuning.ScorePerEchoDepth * visible * (seen - visible*expected/2)
}

// The steps of the work on a frame, one to a tick. There are analysis.EchoTicks of them.
const (
	transformMid = iota
	differentiateMid
	cepstrumMid
	transformSide
	differentiateSide
	cepstrumSide
	decideOnFrame
)

func (e *delayEstimator) Tick() {
	input := e.analysis.Input
	step := input.TicksSince(analysis.EchoFrame)
	if step == transformMid {
		e.power[mid] = 0
		if !e.skipFrame {
			e.power[mid] = e.cepstrum.Analyze(e.spectrum, input, mid, 0)
		}
		e.skipFrame = false
	}
	if e.power[mid] < tuning.SilencePower {
		return
	}
	switch step {
	case differentiateMid, differentiateSide:
		e.cepstrum.Differentiate(e.spectrum)
	case cepstrumMid:
		e.cepstrum.Echoes(e.latest[mid], e.spectrum)
	case transformSide:
		if e.peak.lag == 0 && lowest(e.latest[mid][e.minLag:e.maxLag+1]) > -tuning.MinEchoDepth {
			// Most sound has no such echo, and is spared the side signal's half of the work, and the next frame.
			vec.Clear(e.recent...)
			e.skipFrame, e.power[mid] = true, 0
			return
		}
		e.power[side] = e.cepstrum.Analyze(e.spectrum, input, side, step*dsp.TickAt(e.analysis.Rate))
	case cepstrumSide:
		e.cepstrum.Echoes(e.latest[side], e.spectrum)
	case decideOnFrame:
		e.decide()
	}
}

// lowest is the least value, or zero.
func lowest(x []float32) (least float32) {
	for k := lowestLanes(x, &least); k < len(x); k++ {
		least = vec.Min(least, x[k])
	}
	return least
}

func (e *delayEstimator) decide() {
	if !analysis.IsStereo(e.power) {
		// Mono cannot reveal a widener, but it does show when its echo has gone.
		if e.valid && e.peakRemains() {
			e.misses = 0
		} else {
			e.miss()
		}
		return
	}
	for signal, latest := range e.latest {
		vec.Mix(e.recent[signal], e.recent[signal], latest, 0.5, 0.5)
	}
	switch {
	case !e.valid:
		e.trackPeak()
	case e.peakRemains():
		e.hit()
	default:
		e.miss()
	}
}

// trackPeak counts the frames in a row that have a peak at the same lag, give or take one.
func (e *delayEstimator) trackPeak() {
	lag, prominence := e.findPeak()
	if lag == 0 || math.Abs(float64(lag-e.peak.lag)) > 1 {
		e.peak, e.hits = echoPeak{}, 0
	}
	if lag != 0 {
		e.peak.lag, e.peak.confidence = lag, confidence(prominence, tuning.MinEchoProminence)
		e.hit()
	}
}

func (e *delayEstimator) peakRemains() bool {
	return -float64(e.latest[mid][e.peak.lag]) > tuning.HoldEchoShare*e.peak.depth[mid]
}

func (e *delayEstimator) miss() {
	e.misses++
	if e.misses >= tuning.DecisionsInARow {
		e.Reset()
	}
}

func (e *delayEstimator) hit() {
	p := &e.peak
	e.hits, e.misses = min(e.hits+1, tuning.EchoMemory), 0
	// The first frame may hold the start of the programme, and is not counted.
	weight := 1 / float64(max(e.hits-1, 1))
	for signal, depth := range e.depths(p.lag) {
		p.depth[signal] += weight * (depth - p.depth[signal])
	}
	if e.hits <= tuning.DecisionsInARow {
		sideShare := float64(e.power[side] / (e.power[mid] + e.power[side]))
		p.sideShare += weight * (sideShare - p.sideShare)
	}
	if e.hits < tuning.DecisionsInARow {
		return
	}
	faded := p.depth[mid] < tuning.MinEchoDepth/2 || p.depth[side] < tuning.MinEchoDepth/4
	oneChannelLate := !e.valid && p.depth[side] < tuning.MinSideEchoShare*p.depth[mid]
	if faded || oneChannelLate {
		e.Reset()
		return
	}
	e.valid, e.estimate = true, e.estimateOfPeak()
}

// depths reads the latest frame's depths a and b. At short lags, pitch adds the
// same to both cepstra, and so to a - b. But it cancels in their difference at
// twice the lag, which is (a² - b²) / 2: the two readings are averaged.
func (e *delayEstimator) depths(lag int) [2]float64 {
	m, s := e.latest[mid], e.latest[side]
	a, b := -float64(m[lag]), float64(s[lag])
	if lag > e.maxLag/4 || a+b < 2*tuning.MinEchoDepth {
		return [2]float64{a, b}
	}
	shift := (2*float64(s[2*lag]-m[2*lag])/(a+b) - (a - b)) / 4
	return [2]float64{a + shift, b - shift}
}

// findPeak returns the lag of a widener's echo and how far it stands out, or zeros.
func (e *delayEstimator) findPeak() (lag int, prominence float64) {
	m, s := e.recent[mid], e.recent[side]
	var strongest float32
	for q := e.minLag; q <= e.maxLag; q++ {
		if -m[q] >= tuning.MinEchoDepth && s[q] >= tuning.MinEchoDepth/2 && s[q]-m[q] > strongest {
			lag, strongest = q, s[q]-m[q]
		}
	}
	if lag == 0 || !e.plausible(lag) {
		return 0, 0
	}
	prominence = float64(-m[lag] / e.deviation(m, lag))
	if prominence < tuning.MinEchoProminence || s[lag]/e.deviation(s, lag) < tuning.MinEchoProminence/2 {
		return 0, 0
	}
	return lag, prominence
}

// plausible rules out what other sounds leave in the cepstra.
func (e *delayEstimator) plausible(lag int) bool {
	m, depth := e.recent[mid], -e.recent[mid][lag]
	switch {
	case m[2*lag] > tuning.PeriodicPeak*depth: // a periodic sound has a peak there, and a widener a dip
	case vec.Peak(m[e.minLag:]) > tuning.StrongerPeak*depth: // a by-product of a stronger echo
	case vec.Peak(m[max(lag-neighbours, e.minLag):lag+neighbours]) > tuning.NearbyPeak*depth: // the skirt of one
	case e.latest[side][lag] > tuning.HaasDepth:
	default:
		return true
	}
	return false
}

// deviation estimates that of a cepstrum around a lag, from the median magnitude.
func (e *delayEstimator) deviation(cepstrum []float32, lag int) float32 {
	const perMedian = 1.48 // of a normal distribution
	first := max(lag-neighbours, e.minLag)
	for i, v := range cepstrum[first:][:len(e.magnitudes)] {
		e.magnitudes[i] = vec.Abs(v)
	}
	slices.Sort(e.magnitudes)
	// A cepstrum falls with the lag, and the neighbours of a short lag are mostly longer ones.
	return perMedian*e.magnitudes[neighbours]*vec.Sqrt(float32(first+neighbours)/float32(lag)) + vec.Tiny
}

// estimateOfPeak has the settings that leave the peak's two echoes. Their ratio is that of the widener's
// mid and side gains. Its overall gain cannot be known, so the power is kept as it is.
func (e *delayEstimator) estimateOfPeak() Estimate {
	p, rate := &e.peak, float64(e.analysis.Rate)
	a := min(e.cepstrum.TrueDepth(p.depth[mid], p.lag), tuning.MaxEchoDepth)
	b := min(e.cepstrum.TrueDepth(p.depth[side], p.lag), tuning.MaxEchoDepth)
	echo := model.Echo{Delay: 1000 * float64(p.lag) / rate, Feedback: 2 * a * b / (a + b), Crossfeed: max(a-b, 0) / (a + b), DryMix: 1}

	narrowing := min(b/a, 1)
	makeUpGain := 1 / math.Sqrt((1-p.sideShare)/(1+a*a)+p.sideShare*narrowing*narrowing/(1+b*b))
	dry := 1 / (min(makeUpGain, tuning.MaxMakeUpGain) * (1 - echo.Crossfeed))
	halfFrameMs := 500 / rate // as the model rounds its lag down

	estimate := Estimate{ReportedEcho: echo, Confidence: p.confidence, Bonus: tuning.EchoBonus, ShowsInMono: true}
	estimate.Amount = a
	estimate.Echo = model.Echo{Delay: echo.Delay + halfFrameMs, Feedback: dry * echo.Feedback, Crossfeed: dry * echo.Crossfeed, DryMix: dry}
	if echo.Delay <= 2*model.MaxPathDelay { // crosstalk leaves such echoes too
		estimate.Bonus = tuning.UnscoredBonus
	}
	return estimate
}
