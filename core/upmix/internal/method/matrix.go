package method

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

const (
	encoded       = 6 // the number of channels that a matrix can hold
	encodedCenter = 0
	monoSurround  = 5 // the one surround of older programmes; it is decoded for layouts that have a place for it
)

// encoder gives each channel's azimuth, and its gains into the left and right totals.
var encoder = [encoded]struct{ azimuth, left, right float64 }{
	encodedCenter: {0, math.Sqrt2 / 2, math.Sqrt2 / 2},
	{30, 1, 0},
	{-30, 0, 1},
	{110, -0.8718, 0.4899},
	{-110, -0.4899, 0.8718},
	monoSurround: {180, -math.Sqrt2 / 2, math.Sqrt2 / 2},
}

// perChannel has a value for each encoded channel.
type perChannel = [encoded]float32

// matrixDecoder reads matrix-encoded surround. It estimates each channel's power p in a
// band, and applies the Wiener filter p A' (A p A')⁻¹ for the encoder A. That is the
// exact inverse wherever two channels sound, whatever their phases, so it does not
// matter whether the encoder has shifted the surrounds by 90°.
type matrixDecoder struct {
	*steering
	axes      [encoded]weights
	enabled   perChannel // 1, or 0 for a channel that is not decoded
	usage     perChannel // the running mean of how many bands a channel dominates
	usagePole float32
	powers    [encoded][]float32
	decoded   [encoded]row
	routes    []perChannel // for each loudspeaker
}

// newMatrixDecoder returns the adaptive method where no loudspeaker stands behind, as that decodes the front.
func newMatrixDecoder(out Output, fallback *adaptive) Method {
	if !slices.ContainsFunc(out.Channels, func(c speakers.Channel) bool { return c.AtEarHeight() && c.IsBehind() }) {
		return fallback
	}
	d := &matrixDecoder{
		steering:  fallback.steering,
		usagePole: poleFor(usageTime, out.HopSeconds),
		routes:    make([]perChannel, len(out.Stage.Speakers)),
	}
	for c, e := range encoder {
		d.axes[c] = weights{float32((e.left + e.right) / math.Sqrt2), float32((e.left - e.right) / math.Sqrt2)}
		d.powers[c] = d.bands.newPlane()
		d.decoded[c] = newRow(d.bands)
		gains := speakers.Route(core.Channel{Azimuth: e.azimuth}, out.Channels)
		for i, speaker := range out.Stage.Speakers {
			reachesIdleSpeaker := gains[speaker.Channel] != 0 && d.routes[i] == perChannel{}
			if c != monoSurround || reachesIdleSpeaker {
				d.enabled[c] = 1
			}
			d.routes[i][c] = float32(gains[speaker.Channel])
		}
	}
	return d
}

func (d *matrixDecoder) Configure(Settings) {
	d.antiphase = 1
	d.routeAmbience(stage.ToHeights)
	for i := range d.routes {
		d.routes[i][encodedCenter] = d.stage.GainAt(&d.stage.Speakers[i], d.stage.Center)
		d.inUse[i] = d.routes[i] != perChannel{}
	}
}

func (d *matrixDecoder) Reset() {
	d.steering.Reset()
	d.usage = perChannel{}
}

func (d *matrixDecoder) Split(x [2]vec.Spectrum) *stage.Ambience {
	d.analyze(x)
	excludeDrySurrounds(d.estimator.share, d.estimator.diffuseness)
	dominated := estimatePowers(d.powers, d.means, d.axes, d.enabled)
	priors := d.updatePriors(dominated)
	invert(d.decoded, d.powers, priors, d.axes)
	d.setRows(1)
	d.normalize()
	// The centre's gain comes last, or normalize would take it back.
	if d.stage.PhantomGain != 1 {
		d.setRows(d.stage.PhantomGain)
	}
	return d.play(x)
}

// updatePriors takes how many bands each channel dominates, and returns how likely each is.
// Two totals cannot tell three channels from three others without that.
func (d *matrixDecoder) updatePriors(dominated perChannel) (priors perChannel) {
	for c, bands := range dominated {
		d.usage[c] = smooth(d.usage[c], bands+vec.Tiny, d.usagePole)
	}
	busiest := slices.Max(d.usage[:])
	for c, usage := range d.usage {
		priors[c] = min(usage/(fullUsage*busiest), 1) + minPrior
	}
	priors[encodedCenter] += centerPrior
	return priors
}

func (d *matrixDecoder) setRows(centerGain float32) {
	for i, gains := range d.routes {
		if d.inUse[i] {
			gains[encodedCenter] *= centerGain
			sumRows(d.rows[i], d.decoded, gains)
		}
	}
}

// excludeDrySurrounds keeps a dry surround channel, which lies on the minor axis too, out of the ambience.
func excludeDrySurrounds(share, diffuseness []float32) {
	for k := excludeDrySurroundsLanes(share, diffuseness); k < len(share); k++ {
		share[k] *= vec.Min(diffuseness[k], 1)
	}
}

// atUnitPower leaves only the shape of a covariance.
func (m moments) atUnitPower() moments { return m.scaled(1 / m.power()) }

// estimatePowers sets each channel's share of a band by Capon's rule: the less is left when
// the channel is cancelled, the more it has. It returns how many bands each dominates.
//
//kernel:inputs 0.05 1
func estimatePowers(powers [encoded][]float32, m means, axes [encoded]weights, enabled [encoded]float32) (dominated [encoded]float32) {
	const changeFloor = 1e-6 // keeps its square from getting denormal
	for k := estimatePowersLanes(powers, m, axes, enabled, &dominated); k < len(powers[0]); k++ {
		medium, fast := m.medium.at(k).atUnitPower(), m.fast.at(k).atUnitPower()
		mid, cross := fast.mid-medium.mid, fast.cross-medium.cross
		change := fastMeanBias*(mid*mid+cross*cross)/(m.variance[k]+minMatrixVariance) + changeFloor
		current := fast.smoothed(medium, change*change/(1+change*change))
		var shares [encoded]float32
		var total float32
		for i := range encoded {
			null := weights{-axes[i].side, axes[i].mid}
			shares[i] = enabled[i] / (current.powerOf(null) + nullDepth)
			total += shares[i]
		}
		for i := range encoded {
			share := shares[i] / total
			powers[i][k] = share
			dominated[i] += share * share * share * share
		}
	}
	return dominated
}

// invert writes the inverse as sums over pairs of channels, which do not cancel when one channel sounds alone.
//
//kernel:inputs 0.05 1
func invert(dst [encoded]row, powers [encoded][]float32, priors [encoded]float32, axes [encoded]weights) {
	for k := invertLanes(dst, powers, priors, axes); k < len(powers[0]); k++ {
		var rows [encoded]weights
		var determinant float32
		for i := range encoded {
			for j := range encoded {
				if i != j {
					sine := axes[i].mid*axes[j].side - axes[i].side*axes[j].mid // of the angle between them
					term := powers[i][k] * priors[i] * powers[j][k] * priors[j] * sine
					rows[i] = weights{rows[i].mid + term*axes[j].side, rows[i].side - term*axes[j].mid}
					determinant += term * sine / 2
				}
			}
		}
		for i := range encoded {
			dst[i].set(k, weights{rows[i].mid / determinant, rows[i].side / determinant})
		}
	}
}

func sumRows(dst row, rows [encoded]row, gains [encoded]float32) {
	for k := sumRowsLanes(dst, rows, gains); k < len(dst.mid); k++ {
		var sum weights
		for i := range encoded {
			sum = weights{sum.mid + gains[i]*rows[i].mid[k], sum.side + gains[i]*rows[i].side[k]}
		}
		dst.set(k, sum)
	}
}
