package method

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// analysis follows the covariance of a pair of channels in bands.
//
// Panning only moves the real part of M S*. Rooms, noise and beating notes move its imaginary
// part just as much, so that part gives the variance that is due to chance. A band's slow mean
// holds until the real part departs from it by far more.
type analysis struct {
	bands           *bands
	perBin, perBand frame
	poles           poles
	// antiphase is 1 where left and right in opposite phase are a source too, and otherwise 0.
	antiphase float32
	means
	// This frame's departures from the slow mean, in the real and the imaginary part: squared, in units of coherence.
	realResidual, imaginaryResidual []float32
}

// frame is what is measured in one pair of spectra.
type frame struct {
	covariance
	imaginary  []float32 // Im(M S*)
	incoherent []float32 // the power of each bin that no one panned source explains
}

// means are the running means of each band.
type means struct {
	// In fast and slow, each frame weighs as its amplitude: a loud one does not linger.
	fast, medium, slow covariance
	fastImaginary      []float32
	mediumIncoherent   []float32
	residual, variance []float32 // of the real and of the imaginary residual
}

// poles are those of the means.
type poles struct{ fast, medium, slow, residual, variance float32 }

func newFrame(newPlane func() []float32) frame {
	return frame{covariance: newCovariance(newPlane), imaginary: newPlane(), incoherent: newPlane()}
}

func newAnalysis(bins int, hopSeconds float64) *analysis {
	b := newBands(bins)
	pole := func(seconds float64) float32 { return poleFor(seconds, hopSeconds) }
	return &analysis{
		bands:   b,
		perBin:  newFrame(func() []float32 { return make([]float32, bins+1) }),
		perBand: newFrame(b.newPlane),
		poles:   poles{pole(fastTime), pole(mediumTime), pole(slowTime), pole(residualTime), pole(varianceTime)},
		means: means{
			fast: newCovariance(b.newPlane), medium: newCovariance(b.newPlane), slow: newCovariance(b.newPlane),
			fastImaginary: b.newPlane(), mediumIncoherent: b.newPlane(), residual: b.newPlane(), variance: b.newPlane(),
		},
		realResidual: b.newPlane(), imaginaryResidual: b.newPlane(),
	}
}

func (a *analysis) reset() {
	a.fast.clear()
	a.medium.clear()
	a.slow.clear()
	vec.Clear(a.fastImaginary, a.mediumIncoherent, a.residual, a.variance)
}

// update takes in a frame, and turns it from left and right into mid and side.
func (a *analysis) update(x [2]vec.Spectrum) {
	measure(x[0], x[1], a.perBin, a.antiphase)
	a.bands.average(a.perBand.mid, a.perBin.mid)
	a.bands.average(a.perBand.side, a.perBin.side)
	a.bands.average(a.perBand.cross, a.perBin.cross)
	a.bands.average(a.perBand.imaginary, a.perBin.imaginary)
	a.bands.average(a.perBand.incoherent, a.perBin.incoherent)
	updateFastMeans(a.realResidual, a.imaginaryResidual, a.perBand, a.means, a.poles)
	// One band alone gives too few samples of the variance.
	a.bands.blur(a.imaginaryResidual, 1.0/3)
	a.bands.blur(a.imaginaryResidual, 1.0/3)
	updateSlowMean(a.realResidual, a.imaginaryResidual, a.perBand, a.means, a.poles)
}

func measure(left, right vec.Spectrum, dst frame, antiphase float32) {
	for k := measureLanes(left, right, dst, antiphase); k < len(left.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(math.Sqrt2/2), l.Minus(r).Scaled(math.Sqrt2/2)
		left.Set(k, mid)
		right.Set(k, side)
		m, s := mid.Power(), side.Power()
		cross := mid.TimesConjugate(side)
		inPhase := vec.Max(m-s, -antiphase*s) // 2 Re(L R*)
		dst.mid[k], dst.side[k] = m, s
		dst.cross[k], dst.imaginary[k] = cross.Re, cross.Im
		dst.incoherent[k] = m + s - vec.Sqrt(inPhase*inPhase+4*cross.Re*cross.Re)
	}
}

// withNoiseFloor adds noise 120 dB down, which keeps every mean and product from getting denormal.
func (m moments) withNoiseFloor() (floored moments, floor float32) {
	floor = 1e-12*m.power() + 4*vec.Tiny
	return moments{m.mid + floor, m.side + floor, m.cross + floor/2}, floor
}

// amplitudeWeight scales moments so that they grow with the amplitude, and not with the power.
func (m moments) amplitudeWeight() float32 { return 1 / vec.Sqrt(m.power()) }

// updateFastMeans moves the fast and the medium means, and sets the residuals of the fast one against the slow one.
//
//kernel:inputs 0.05 1
func updateFastMeans(realResidual, imaginaryResidual []float32, now frame, m means, p poles) {
	const sideFloor = 1e-4 // of the mid's power: a side that is 40 dB down counts as centred sound
	for k := updateFastMeansLanes(realResidual, imaginaryResidual, now, m, p); k < len(realResidual); k++ {
		current, floor := now.at(k).withNoiseFloor()
		m.medium.set(k, m.medium.at(k).smoothed(current, p.medium))
		m.mediumIncoherent[k] = smooth(m.mediumIncoherent[k], vec.Max(now.incoherent[k], floor), p.medium)

		weight := current.amplitudeWeight()
		fast := m.fast.at(k).smoothed(current.scaled(weight), p.fast)
		imaginary := smooth(m.fastImaginary[k], weight*(now.imaginary[k]+floor/2), p.fast)
		m.fast.set(k, fast)
		m.fastImaginary[k] = imaginary

		slope := m.slow.at(k).slope()
		departure := fast.cross - slope*fast.side
		scale := 1 / (fast.side*(fast.mid+slope*slope*fast.side) + sideFloor*fast.mid*fast.mid)
		realResidual[k] = departure*departure*scale + vec.Tiny
		imaginaryResidual[k] = imaginary*imaginary*scale + vec.Tiny
	}
}

// updateSlowMean moves it the faster, the further the residual exceeds the variance.
//
//kernel:inputs 0.05 1
func updateSlowMean(realResidual, imaginaryResidual []float32, now frame, m means, p poles) {
	for k := updateSlowMeanLanes(realResidual, imaginaryResidual, now, m, p); k < len(realResidual); k++ {
		residual := smooth(m.residual[k], realResidual[k], p.residual)
		variance := smooth(m.variance[k], imaginaryResidual[k], p.variance)
		m.residual[k], m.variance[k] = residual, variance
		change := residual/(changeRatio*(variance+minVariance)) + fourthPowerFloor
		pole := p.slow / (1 + change*change*change*change)
		current, _ := now.at(k).withNoiseFloor()
		m.slow.set(k, m.slow.at(k).smoothed(current.scaled(current.amplitudeWeight()), pole))
	}
}

// These are added to a ratio whose square or fourth power would otherwise get denormal.
const fourthPowerFloor, squareFloor = 1e-4, 1e-9
