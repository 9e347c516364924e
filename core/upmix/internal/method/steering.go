package method

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// steering plays the mid and the side through a real matrix for each band. No bin
// gets a phase or a gain of its own, which is what would make musical noise.
type steering struct {
	*analysis
	stage     *stage.Stage
	diffuser  *stage.Diffuser
	estimator *ambienceEstimator
	// One row for each loudspeaker of the stage; those that are not in use are silent.
	rows  []row
	inUse []bool

	diffused     float32 // 1 if the diffuser plays the ambience, and 0 if the stage does
	ambienceGain float32
	ambience     stage.Ambience

	power     []float32 // that all outputs would have in each band
	scale     []float32 // the gain that makes it the input's
	cut       []float32 // the part of the amplitude on the minor axis that the stage does not play
	sideShare []float32 // of the minor axis, in left or right
	perBand   row       // the row being applied
	perBin    row
}

func newSteering(out Output) *steering {
	a := newAnalysis(out.Bins, out.HopSeconds)
	s := &steering{
		analysis: a, stage: out.Stage, diffuser: out.Diffuser, estimator: newAmbienceEstimator(a.bands, out.HopSeconds),
		inUse: make([]bool, len(out.Stage.Speakers)),
		power: a.bands.newPlane(), scale: a.bands.newPlane(), cut: a.bands.newPlane(), sideShare: a.bands.newPlane(),
		perBand: newRow(a.bands),
		perBin:  row{make([]float32, out.Bins), make([]float32, out.Bins)},
	}
	s.ambience.Rear = [2]vec.Spectrum(vec.NewSpectra(2, out.Bins))
	for range out.Stage.Speakers {
		s.rows = append(s.rows, newRow(a.bands))
	}
	return s
}

// routeAmbience has the diffuser play it, if that routing has any loudspeaker.
func (s *steering) routeAmbience(routing stage.Routing) {
	s.ambience.Routing = routing
	s.ambienceGain = s.diffuser.Gain()
	s.diffused = 0
	if s.diffuser.HasSpeakers(routing) {
		s.diffused = 1
	}
}

func (s *steering) Reset() {
	s.reset()
	s.estimator.reset()
}

// analyze turns x into mid and side.
func (s *steering) analyze(x [2]vec.Spectrum) {
	s.update(x)
	s.estimator.update(s.analysis)
}

// normalize finds the scale at which the rows and the ambience keep each band's power.
func (s *steering) normalize() {
	setAmbiencePower(s.power, s.cut, s.estimator.share, s.estimator.minorAxis, s.medium, s.diffused)
	for i, r := range s.rows {
		if s.inUse[i] {
			addRowPower(s.power, r, s.estimator.minorAxis, s.cut, s.medium)
		}
	}
	findScale(s.scale, s.power, s.medium)
}

// play puts the rows on the stage, and returns the ambience or nil.
func (s *steering) play(x [2]vec.Spectrum) *stage.Ambience {
	if s.ambienceGain != 1 {
		findCut(s.cut, s.estimator.share, s.diffused, s.ambienceGain)
	}
	for i, r := range s.rows {
		if s.inUse[i] {
			directRow(s.perBand, r, s.estimator.minorAxis, s.cut, s.scale)
			s.apply(s.stage.Speakers[i].Overwrite(), x)
		}
	}
	if s.diffused == 0 {
		return nil
	}
	if s.diffuser.IsExact() {
		s.splitAmbience(x)
		return &s.ambience
	}
	ambienceRow(s.perBand, s.estimator.minorAxis, s.estimator.share, s.scale)
	s.apply(s.ambience.Rear[stage.Left], x)
	return &s.ambience
}

// splitAmbience gives each side the part of the ambience that its input has.
func (s *steering) splitAmbience(x [2]vec.Spectrum) {
	axis := s.estimator.minorAxis
	for side, sign := range [2]float32{1, -1} {
		ambienceRow(s.perBand, axis, s.estimator.share, s.scale)
		// Left is (M + S) / √2. Each side plays half the power of what it is given, which takes the √2 out again.
		vec.Mix(s.sideShare, axis.mid, axis.side, 1, sign)
		vec.Multiply(s.perBand.mid, s.perBand.mid, s.sideShare)
		vec.Multiply(s.perBand.side, s.perBand.side, s.sideShare)
		s.apply(s.ambience.Rear[side], x)
	}
}

// apply sets dst to what s.perBand makes of mid and side.
func (s *steering) apply(dst vec.Spectrum, x [2]vec.Spectrum) {
	s.bands.interpolate(s.perBin.mid, s.perBand.mid)
	s.bands.interpolate(s.perBin.side, s.perBand.side)
	combine(dst, x[0], x[1], s.perBin)
}

func combine(dst, mid, side vec.Spectrum, gains row) {
	for k := combineLanes(dst, mid, side, gains); k < len(dst.Re); k++ {
		dst.Set(k, mid.At(k).Scaled(gains.mid[k]).Plus(side.At(k).Scaled(gains.side[k])))
	}
}

// cutFor is a band's cut. Ambience that is not diffused stays on the stage, with its gain.
func cutFor(share, diffused, gain float32) float32 {
	return 1 - vec.Sqrt(1-share+share*(1-diffused)*gain*gain)
}

// without takes the part cut of what lies on an axis out of w.
func (w weights) without(axis weights, cut float32) weights {
	projection := cut * (w.mid*axis.mid + w.side*axis.side)
	return weights{w.mid - projection*axis.mid, w.side - projection*axis.side}
}

//kernel:inputs 0 0.9
func findCut(cut, share []float32, diffused, gain float32) {
	for k := findCutLanes(cut, share, diffused, gain); k < len(cut); k++ {
		cut[k] = cutFor(share[k], diffused, gain)
	}
}

// setAmbiencePower also sets cut, for a gain of one.
//
//kernel:inputs 0 0.9
func setAmbiencePower(power, cut, share []float32, minorAxis row, c covariance, diffused float32) {
	for k := setAmbiencePowerLanes(power, cut, share, minorAxis, c, diffused); k < len(power); k++ {
		ambient := share[k]
		power[k] = ambienceMakeup * diffused * ambient * c.at(k).powerOf(minorAxis.at(k))
		cut[k] = cutFor(ambient, diffused, 1)
	}
}

func addRowPower(power []float32, r, minorAxis row, cut []float32, c covariance) {
	for k := addRowPowerLanes(power, r, minorAxis, cut, c); k < len(power); k++ {
		power[k] += c.at(k).powerOf(r.at(k).without(minorAxis.at(k), cut[k]))
	}
}

//kernel:inputs 0.05 1
func findScale(scale, power []float32, c covariance) {
	for k := findScaleLanes(scale, power, c); k < len(scale); k++ {
		wanted := c.at(k).power()
		scale[k] = vec.Sqrt(wanted / vec.Max(power[k], wanted/maxPowerBoost))
	}
}

func directRow(dst, r, minorAxis row, cut, scale []float32) {
	for k := directRowLanes(dst, r, minorAxis, cut, scale); k < len(dst.mid); k++ {
		w := r.at(k).without(minorAxis.at(k), cut[k])
		dst.set(k, weights{scale[k] * w.mid, scale[k] * w.side})
	}
}

//kernel:inputs 0 1
func ambienceRow(dst, minorAxis row, share, scale []float32) {
	for k := ambienceRowLanes(dst, minorAxis, share, scale); k < len(dst.mid); k++ {
		gain := scale[k] * vec.Sqrt(ambienceMakeup*share[k])
		dst.set(k, weights{gain * minorAxis.mid[k], gain * minorAxis.side[k]})
	}
}
