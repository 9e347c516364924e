package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Time constants, in seconds.
const (
	quickTime  = 0.046
	recentTime = 0.26
	steadyTime = 4 // while nothing surprises
	misfitTime = 0.035
	chanceTime = 0.6
)

const (
	// The steady mean lets go once the misfit is this many times what chance gives.
	surprising  = 32
	leastChance = 5e-4
	calmChance  = 0.02 // about that of steady noise, in the middle of the range
)

// analysis follows the covariance of a pair of channels in bands.
//
// Panning only moves the real part of M S*. Rooms, noise and beating notes move
// its imaginary part just as much, so that part measures chance: a band's steady
// mean holds until the real part strays by far more.
type analysis struct {
	bands       *bands
	perBin, now measures
	keep        keeps
	// opposed is 1 where left and right in opposite phase are a source too, and otherwise 0.
	opposed float32
	means
	misfit, imaginary []float32 // of this frame, squared, in units of coherence
}

// measures describe one frame.
type measures struct {
	covariance
	imaginary []float32 // Im(M S*)
	loose     []float32 // the power of each bin that no one panned source explains
}

type means struct {
	// In quick and steady, each frame weighs as its amplitude: a loud one does not linger.
	quick, steady, recent covariance
	quickImaginary        []float32
	recentLoose           []float32
	misfit, chance        []float32
}

// keeps are the shares of their last values that the means keep in a hop.
type keeps struct{ quick, recent, steady, misfit, chance float32 }

func keepFor(seconds, hopSeconds float64) float32 { return float32(math.Exp(-hopSeconds / seconds)) }

func newAnalysis(bins int, hopSeconds float64) *analysis {
	b := newBands(bins)
	binPlane := func() []float32 { return make([]float32, bins+1) }
	keep := func(seconds float64) float32 { return keepFor(seconds, hopSeconds) }
	return &analysis{
		bands:  b,
		perBin: measures{newCovariance(binPlane), binPlane(), binPlane()},
		now:    measures{newCovariance(b.plane), b.plane(), b.plane()},
		keep:   keeps{keep(quickTime), keep(recentTime), keep(steadyTime), keep(misfitTime), keep(chanceTime)},
		means:  means{newCovariance(b.plane), newCovariance(b.plane), newCovariance(b.plane), b.plane(), b.plane(), b.plane(), b.plane()},
		misfit: b.plane(), imaginary: b.plane(),
	}
}

func (a *analysis) reset() {
	a.quick.clear()
	a.steady.clear()
	a.recent.clear()
	vec.Clear(a.quickImaginary, a.recentLoose, a.means.misfit, a.chance)
}

// update takes in a frame, and turns it from left and right into mid and side.
func (a *analysis) update(x stereo) {
	measure(x[0], x[1], a.perBin, a.opposed)
	a.bands.gather(a.now.mid, a.perBin.mid)
	a.bands.gather(a.now.side, a.perBin.side)
	a.bands.gather(a.now.cross, a.perBin.cross)
	a.bands.gather(a.now.imaginary, a.perBin.imaginary)
	a.bands.gather(a.now.loose, a.perBin.loose)
	compare(a.misfit, a.imaginary, a.now, a.means, a.keep)
	a.bands.blur(a.imaginary, 1.0/3)
	a.bands.blur(a.imaginary, 1.0/3)
	hold(a.misfit, a.imaginary, a.now, a.means, a.keep)
}

func measure(left, right vec.Spectrum, dst measures, opposed float32) {
	for k := measureLanes(left, right, dst, opposed); k < len(left.Re); k++ {
		l, r := left.At(k), right.At(k)
		mid, side := l.Plus(r).Scaled(math.Sqrt2/2), l.Minus(r).Scaled(math.Sqrt2/2)
		left.Set(k, mid)
		right.Set(k, side)
		m, s, cross := mid.Power(), side.Power(), mid.TimesConjugate(side)
		inPhase := vec.Max(m-s, -opposed*s) // 2 Re(L R*)
		dst.mid[k], dst.side[k], dst.cross[k], dst.imaginary[k] = m, s, cross.Re, cross.Im
		dst.loose[k] = m + s - vec.Sqrt(inPhase*inPhase+4*cross.Re*cross.Re)
	}
}

// floored adds noise 120 dB down, which keeps every mean and product from getting denormal.
func (m moments) floored() (floored moments, floor float32) {
	floor = 1e-12*m.power() + 4*vec.Tiny
	return moments{m.mid + floor, m.side + floor, m.cross + floor/2}, floor
}

func (m moments) byAmplitude() (weighted moments, weight float32) {
	weight = 1 / vec.Sqrt(m.power())
	return moments{weight * m.mid, weight * m.side, weight * m.cross}, weight
}

// compare moves the quick and the recent means, and holds the quick against the steady.
//
//kernel:inputs 0.05 1
func compare(misfit, imaginary []float32, now measures, m means, keep keeps) {
	for k := compareLanes(misfit, imaginary, now, m, keep); k < len(misfit); k++ {
		frame, floor := now.at(k).floored()
		m.recent.set(k, m.recent.at(k).following(frame, keep.recent))
		m.recentLoose[k] = follow(m.recentLoose[k], vec.Max(now.loose[k], floor), keep.recent)

		weighted, weight := frame.byAmplitude()
		quick := m.quick.at(k).following(weighted, keep.quick)
		turned := follow(m.quickImaginary[k], weight*(now.imaginary[k]+floor/2), keep.quick)
		m.quick.set(k, quick)
		m.quickImaginary[k] = turned

		slope := m.steady.at(k).slope()
		stray := quick.cross - slope*quick.side
		scale := 1 / (quick.side*(quick.mid+slope*slope*quick.side) + 1e-4*quick.mid*quick.mid)
		misfit[k], imaginary[k] = stray*stray*scale+vec.Tiny, turned*turned*scale+vec.Tiny
	}
}

// hold moves the steady mean, the faster the more it is surprised.
//
//kernel:inputs 0.05 1
func hold(misfit, imaginary []float32, now measures, m means, keep keeps) {
	for k := holdLanes(misfit, imaginary, now, m, keep); k < len(misfit); k++ {
		stray, chance := follow(m.misfit[k], misfit[k], keep.misfit), follow(m.chance[k], imaginary[k], keep.chance)
		m.misfit[k], m.chance[k] = stray, chance
		surprise := stray/(surprising*(chance+leastChance)) + 1e-4
		frame, _ := now.at(k).floored()
		weighted, _ := frame.byAmplitude()
		m.steady.set(k, m.steady.at(k).following(weighted, keep.steady/(1+surprise*surprise*surprise*surprise)))
	}
}
