package speech

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The features of a band. Powers are logarithms, against the running level.
const (
	midPower  = iota
	sidePower // with the mid's, it tells how wide the sound is
	midRise   // over the band's recent mean
	sideRise
	midStep // from the last frame
	sideStep
	coherence         // of mid and side: 1 for a panned source
	firstPhaseFeature // the features of phases.go follow

	// FeatureCount is the number of features of each band.
	FeatureCount = firstPhaseFeature + phaseFeatures
)

// The network has learnt with these numbers, so a change needs "make train".
const (
	levelPole  = 0.985 // what the running level keeps in a hop: 1.4 s
	recentPole = 0.92  // 0.26 s
	maxCrest   = 3     // 9.5 dB: the level is never further below a frame's amplitude
	minLevel   = 1e-4  // about -140 dBFS
	minPower   = 1e-7  // of a band, against the level
	// A power's feature is (ln power - logOffset) / logUnit, which keeps it within ±3.
	logOffset, logUnit = -7, 3
)

// Features describes each frame to the network, in training as in use.
// Nothing depends on the sound's level, and all state is a mean that forgets.
type Features struct {
	// All holds one feature of every band, then the next feature.
	All []float32
	// Mid and Side are the power of each band.
	Mid, Side []float32

	planes  [FeatureCount][]float32
	perBin  products
	perBand products
	logs    [2][]float32 // of mid and side
	phases  phases
	level   float32
	recent  [2][]float32
}

// products are the powers of mid and side, and Re(M S*).
type products struct{ mid, side, cross []float32 }

func newProducts(length int) products {
	planes := vec.Planes(3, length)
	return products{planes[0], planes[1], planes[2]}
}

// NewFeatures returns the features of silence.
func NewFeatures() *Features {
	f := &Features{
		All: make([]float32, FeatureCount*Bands), perBin: newProducts(Bins), perBand: newProducts(Bands), phases: newPhases(),
		logs: [2][]float32(vec.Planes(2, Bands)), recent: [2][]float32(vec.Planes(2, Bands)),
	}
	f.Mid, f.Side = f.perBand.mid, f.perBand.side
	for i := range f.planes {
		f.planes[i] = f.All[i*Bands : (i+1)*Bands]
	}
	f.Reset()
	return f
}

// Reset returns to the state that silence leaves.
func (f *Features) Reset() {
	f.level = 0
	f.phases.reset()
	for _, logs := range [...][]float32{f.planes[midPower], f.planes[sidePower], f.recent[0], f.recent[1]} {
		fill(logs, float32(math.Log(minPower)-logOffset)/logUnit)
	}
}

// Update takes in a frame of at least Bins bins.
func (f *Features) Update(mid, side vec.Spectrum) {
	multiply(f.perBin, mid, side)
	Gather(f.Mid, f.perBin.mid)
	Gather(f.Side, f.perBin.side)
	Gather(f.perBand.cross, f.perBin.cross)
	f.phases.update(mid, side)
	ofPhase := [phaseFeatures][]float32(f.planes[firstPhaseFeature:])
	for i, plane := range ofPhase {
		Gather(plane, f.phases.weighted[i])
	}

	amplitude := vec.Sqrt(total(f.Mid)+total(f.Side)) + minLevel
	f.level = vec.Max(amplitude+levelPole*(f.level-amplitude), amplitude/maxCrest)
	scale := 1 / (f.level * f.level)
	for i, power := range [2][]float32{f.Mid, f.Side} {
		vec.Scale(f.logs[i], power, scale)
		vec.Log(f.logs[i], f.logs[i], minPower)
		powerFeatures(f.planes[midPower+i], f.planes[midRise+i], f.planes[midStep+i], f.recent[i], f.logs[i])
	}
	normalise(f.planes[coherence], ofPhase, f.perBand, scale)
}

func total(x []float32) (sum float32) {
	for k := totalLanes(x, &sum); k < len(x); k++ {
		sum += x[k]
	}
	return sum
}

func multiply(dst products, mid, side vec.Spectrum) {
	for k := multiplyLanes(dst, mid, side); k < len(dst.mid); k++ {
		m, s := mid.At(k), side.At(k)
		dst.mid[k], dst.side[k], dst.cross[k] = m.Power(), s.Power(), m.Dot(s)
	}
}

// powerFeatures needs the last frame's feature in power, and moves the recent mean.
func powerFeatures(power, rise, step, recent, logs []float32) {
	for k := powerFeaturesLanes(power, rise, step, recent, logs); k < len(power); k++ {
		now := (logs[k] - logOffset) / logUnit
		mean := recent[k]
		step[k] = now - power[k]
		rise[k] = now - mean
		power[k] = now
		recent[k] = now + recentPole*(mean-now)
	}
}

// normalise sets the coherence, and takes the mid's power out of the phase features. Scale is the inverse of the level's power.
//
//kernel:inputs 0.05 1
func normalise(coherence []float32, ofPhase [phaseFeatures][]float32, p products, scale float32) {
	for k := normaliseLanes(coherence, ofPhase, p, scale); k < len(coherence); k++ {
		m, s := scale*p.mid[k]+minPower, scale*p.side[k]+minPower
		coherence[k] = vec.Abs(scale*p.cross[k]) / vec.Sqrt(m*s)
		inverse := scale / m
		for i := range phaseFeatures {
			ofPhase[i][k] *= inverse
		}
	}
}
