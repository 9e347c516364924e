package method

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// ambienceEstimator finds each band's ambience. That lies on the minor axis of the covariance, which
// leaves out the strongest source. Its share there grows with the diffuseness, and with how fast the band decays.
type ambienceEstimator struct {
	minorAxis        row
	share            []float32 // of the power on the minor axis
	level, pastLevel []float32
	levelPoles       [2]float32
	diffuseness      []float32
	confidence       []float32 // 0 where the minor axis has too little power to tell, else 1

	meanDiffuseness    float32
	meanPole           float32
	firstBand, endBand int // of that mean
}

func newAmbienceEstimator(b *bands, hopSeconds float64) *ambienceEstimator {
	bandAt := func(hz float64) int { return b.at(int(hz * 2 * hopSeconds)) }
	return &ambienceEstimator{
		minorAxis: newRow(b), share: b.newPlane(), level: b.newPlane(), pastLevel: b.newPlane(),
		levelPoles:  [2]float32{poleFor(levelTime, hopSeconds), poleFor(pastLevelTime, hopSeconds)},
		diffuseness: b.newPlane(), confidence: b.newPlane(),
		meanPole: poleFor(diffusenessTime, hopSeconds), firstBand: bandAt(meanLowHz), endBand: bandAt(meanHighHz) + 1,
	}
}

func (e *ambienceEstimator) reset() {
	vec.Clear(e.level, e.pastLevel)
	e.meanDiffuseness = initialDiffuseness
}

func (e *ambienceEstimator) update(a *analysis) {
	findMinorAxis(e.diffuseness, e.confidence, e.minorAxis, a.medium, a.mediumIncoherent)
	var change float32
	for k := e.firstBand; k < e.endBand; k++ {
		change += e.confidence[k] * (e.diffuseness[k] - e.meanDiffuseness)
	}
	e.meanDiffuseness += (1 - e.meanPole) * change / float32(e.endBand-e.firstBand)
	wetness := min(max((e.meanDiffuseness-mixedDiffuseness)/(wetDiffuseness-mixedDiffuseness), 0), 1)
	findShare(e.share, e.level, e.pastLevel, e.diffuseness, a.perBand.covariance, a.means, e.meanDiffuseness, wetness, e.levelPoles)
}

// findMinorAxis also sets diffuseness and confidence. The less coherent a band is, the nearer its major axis is to the centre.
//
//kernel:inputs 0.05 1
func findMinorAxis(diffuseness, confidence []float32, minorAxis row, medium covariance, incoherent []float32) {
	for k := findMinorAxisLanes(diffuseness, confidence, minorAxis, medium, incoherent); k < len(diffuseness); k++ {
		m := medium.at(k)
		// The weaker principal component, if left and right are not in opposite phase.
		inPhase := vec.Max(m.mid-m.side, 0) + m.side*(1-m.coherence())
		imbalance := 2 * m.cross // |L|² - |R|²
		sum := inPhase + vec.Sqrt(inPhase*inPhase+imbalance*imbalance) + vec.Tiny
		scale := 1 / vec.Sqrt(sum*sum+imbalance*imbalance)
		axis := weights{-imbalance * scale, sum * scale}
		minorAxis.set(k, axis)

		power := m.powerOf(axis)
		floored := power + minMinorPower*m.power()
		diffuseness[k] = vec.Min(incoherent[k]/floored, maxDiffuseness)
		confidence[k] = power * power / (floored*floored + vec.Tiny*vec.Tiny)
	}
}

// findShare also moves the two levels.
//
//kernel:inputs 0.05 1
func findShare(share, level, past, diffuseness []float32, now covariance, m means, meanDiffuseness, wetness float32, poles [2]float32) {
	for k := findShareLanes(share, level, past, diffuseness, now, m, meanDiffuseness, wetness, poles); k < len(share); k++ {
		power := now.mid[k] + now.side[k] + vec.Tiny
		present, before := smooth(level[k], power, poles[0]), smooth(past[k], power, poles[1])
		level[k], past[k] = present, before
		decay := vec.Min(before/present, maxDecayRatio)
		diffuse := diffuseness[k] * meanDiffuseness
		evidence := diffuse*diffuse*decay*decay*decay + squareFloor

		// Ambience that is faint beside its band, and has little variance, is the safest to take.
		incoherentShare := m.mediumIncoherent[k] / m.medium.at(k).power()
		safety := 1 / vec.Sqrt(incoherentShare*(m.variance[k]+noiseVariance))
		odds := ambienceOdds * evidence * evidence * safety

		noisiness := vec.Min(incoherentShare/independentNoiseShare, 1) + fourthPowerFloor
		steadiness := vec.Max(wetness, noisiness*noisiness*noisiness*noisiness)
		share[k] = smooth(steadyShare, maxShare*odds/(1+odds), steadiness)
	}
}
