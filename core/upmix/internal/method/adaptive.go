package method

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// rowBlur is the share that a row's band takes from each neighbour. A step from
// one bin to the next would make a filter longer than the block.
const rowBlur = 0.25

// adaptive explains each band as a centred source and one other. The side signal
// holds only the other, so regressing the mid on it gives that source's position, and
// what remains of the mid is the centre. Dialogue thus never moves the steering.
// Where a band is wide, with sound at both sides, it falls back to plain stereo.
type adaptive struct {
	*steering
	fixed []fixedGains // for each loudspeaker
	model sourceModel
	unity []float32
}

// fixedGains are a loudspeaker's gains for the centre, and for wide sound at the left and the right.
type fixedGains struct{ center, left, right float32 }

// sourceModel describes each band.
type sourceModel struct {
	slope     []float32 // the other source is slope S in the mid
	position  []float32 // its pan position
	amplitude []float32 // its signal is amplitude S
	leak      []float32 // the share of the centre's power that plays wide
}

func newAdaptive(out Output) *adaptive {
	s := newSteering(out)
	newPlane := s.bands.newPlane
	return &adaptive{
		steering: s,
		fixed:    make([]fixedGains, len(s.rows)),
		model:    sourceModel{newPlane(), newPlane(), newPlane(), newPlane()},
		unity:    slices.Repeat([]float32{1}, len(s.scale)),
	}
}

func (a *adaptive) Configure(Settings) {
	a.antiphase = 0
	a.routeAmbience(stage.ToSurrounds)
	s := a.stage
	for i := range s.Speakers {
		speaker := &s.Speakers[i]
		a.fixed[i] = fixedGains{s.GainAt(speaker, s.Center), s.WideGain(speaker, stage.Left), s.WideGain(speaker, stage.Right)}
		a.inUse[i] = speaker.OnStage || a.fixed[i] != fixedGains{}
	}
}

func (a *adaptive) Split(x [2]vec.Spectrum) *stage.Ambience {
	a.analyze(x)
	fitSources(a.model, a.means, a.estimator.minorAxis)
	a.stage.SetPositions(a.model.position)
	a.setRows(a.unity, 1)
	a.normalize()
	// The centre's gain comes last, or normalize would take it back.
	if a.stage.PhantomGain != 1 {
		a.setRows(a.stage.Emphasis, a.stage.PhantomGain)
	}
	return a.play(x)
}

func (a *adaptive) setRows(emphasis []float32, centerGain float32) {
	for i, fixed := range a.fixed {
		if a.inUse[i] {
			fixed.center *= centerGain
			steer(a.rows[i], a.model, a.stage.PanGains(&a.stage.Speakers[i]), emphasis, fixed)
			a.bands.blur(a.rows[i].mid, rowBlur)
			a.bands.blur(a.rows[i].side, rowBlur)
		}
	}
}

// width is the share of what the other source leaves that is not centred.
func (m moments) width(incoherent float32) float32 {
	const midFloor = 1e-4 // of the side's power, for a band that has no mid
	cross := vec.Abs(m.cross)
	outOfPhase := vec.Max(m.side-cross, 0) / (vec.Max(m.mid-cross, 0) + midFloor*m.side)
	return vec.Min(outOfPhase, 1) + incoherentWidth*incoherent/m.power() + squareFloor
}

//kernel:inputs 0.05 1
func fitSources(dst sourceModel, m means, minorAxis row) {
	for k := fitSourcesLanes(dst, m, minorAxis); k < len(dst.slope); k++ {
		slow, medium := m.slow.at(k), m.medium.at(k)
		coherence := slow.coherence()
		slope := slow.slope() * vec.Sqrt(vec.Sqrt(coherence)) // an incoherent band is steered less
		// Below a slope of 1, the source is at an edge, and the rest of S is wide.
		position := 1 / vec.Max(vec.Abs(slope), 1)
		amplitude := vec.Min(vec.Sqrt(1+slope*slope), math.Sqrt2*vec.Abs(slope))
		if slope < 0 {
			position, amplitude = -position, -amplitude
		}
		slowWidth := slow.width(slow.side * (1 - coherence))
		mediumWidth := medium.width(medium.powerOf(minorAxis.at(k)))
		// Where the variance is large, the width is that of a few notes in a room, and would flutter.
		odds := leakOdds * slowWidth * mediumWidth / (m.variance[k] + noiseVariance)
		dst.slope[k], dst.position[k], dst.amplitude[k] = slope, position, amplitude
		dst.leak[k] = odds / (1 + odds)
	}
}

// steer sets a loudspeaker's row: it plays the centre, M - slope S, the other source and the wide rest of S.
//
//kernel:inputs 0 1
func steer(dst row, model sourceModel, gains, emphasis []float32, fixed fixedGains) {
	for k := steerLanes(dst, model, gains, emphasis, fixed); k < len(dst.mid); k++ {
		slope := model.slope[k]
		center := stage.BlendPower(fixed.center, stage.BlendPower(fixed.left, fixed.right, 0.5), model.leak[k])
		wide := vec.Max(1-vec.Abs(slope), 0) * (fixed.left - fixed.right) * (math.Sqrt2 / 2)
		dst.set(k, weights{center, model.amplitude[k]*gains[k]*emphasis[k] - slope*center + wide})
	}
}
