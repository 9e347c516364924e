package estimate

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/analysis"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// fit has parameters evaluated on a profile, with the normal equations of
// reweighted least squares that lead to better ones.
type fit struct {
	parameters
	misfit    float64 // of the phasors
	cost      float64 // that, and how unlikely the levels and the settings are
	boost     float64 // the most that it raises side over mid in a group, beyond what it does in all, in nepers
	gradient  vector
	curvature [unknowns]vector // the lower triangle
}

// add enters one error, and its slopes against the unknowns, into the equations.
func (f *fit) add(err float64, slopes *vector, weight float64) {
	free := freeUnknowns[f.form]
	for n, i := range free {
		weighted, row := weight*slopes[i], &f.curvature[i]
		f.gradient[i] += weighted * err
		for _, j := range free[:n+1] {
			row[j] += weighted * slopes[j]
		}
	}
}

// addGaussian adds the cost of an error that is normally distributed.
func (f *fit) addGaussian(err, deviation float64, slopes vector) {
	f.cost += err * err / (deviation * deviation)
	f.add(err, &slopes, 1/(deviation*deviation))
}

// addCauchy adds the cost of a residual with outliers.
func (f *fit) addCauchy(r analysis.Residual, slopes *vector) {
	f.cost += r.Cost()
	f.add(r.Value, slopes, r.Weight/(r.Scale*r.Scale+r.Value*r.Value))
}

// logSlopes writes the derivatives of log((1 + G) / (1 - G)) against a path's
// gain, its delay and the logarithms of its corners.
func logSlopes(dst []complex128, v model.PathValue, gain, hz float64) {
	k := dsp.Scale(v.G*dsp.Reciprocal(1-v.G*v.G), 2)
	all := [...]complex128{dsp.Scale(k, 1/gain), k * complex(0, -2*math.Pi/1000*hz), k * v.ByLowPass, k * v.ByHighPass}
	copy(dst, all[:])
}

// evaluate sets the fit to that of some parameters on a profile.
func (f *fit) evaluate(g parameters, p *analysis.Profile) {
	*f = fit{parameters: g}
	settings := g.settings()
	paths := settings.Paths()
	var below analysis.Level
	var groupSlopes, belowSlopes vector
	powerGain, leastBoost := 1.0, math.Inf(1)
	for b, hz := range p.Hz {
		var slopes [unknowns]complex128
		first := paths[0].At(hz)
		logSlopes(slopes[:phantomGainAt], first, g.values[gainAt], hz)
		ratio := first.Ratio()
		if g.form == phantomPair {
			second := paths[1].At(hz)
			logSlopes(slopes[phantomGainAt:], second, settings.PhantomGain, hz)
			ratio *= second.Ratio()
		}

		left := analysis.Unrotate(p.Phasor(b), ratio)
		var phaseSlopes vector
		for _, i := range freeUnknowns[g.form] {
			phaseSlopes[i] = -2 * real(left) * imag(slopes[i])
			groupSlopes[i] -= real(slopes[i]) / analysis.GroupBands
		}
		squaredError, weight := analysis.PhaseError(left)
		f.misfit += analysis.RobustLoss(squaredError)
		f.add(imag(left), &phaseSlopes, weight/(1+squaredError/tuning.OutlierError))

		// The levels guide the fit where the phasors are weak.
		powerGain *= dsp.Power(ratio)
		if b%analysis.GroupBands == analysis.GroupBands-1 {
			group := p.Level(b, powerGain)
			if group.Nepers > 0 {
				f.addCauchy(group.Width(), &groupSlopes)
			}
			for i := range belowSlopes {
				belowSlopes[i] = groupSlopes[i] - belowSlopes[i]
			}
			f.addCauchy(group.Step(below), &belowSlopes)
			logBoost := math.Log(powerGain) / (2 * analysis.GroupBands)
			f.boost = max(f.boost, logBoost)
			leastBoost = min(leastBoost, logBoost)
			below, belowSlopes = group, groupSlopes
			groupSlopes, powerGain = vector{}, 1
		}
	}
	f.boost -= max(leastBoost, 0) // a plain side gain leaves no trace
	f.addPriors()
	f.cost += f.misfit + formCosts[g.form]
}

// addPriors keeps the fit near what devices do.
func (f *fit) addPriors() {
	v := &f.values
	f.addGaussian(v[lowPassAt]-usualLowPass, tuning.LowPassDeviation, vector{lowPassAt: 1})
	if f.form.hasHighPass() {
		f.addGaussian(v[highPassAt]-usualHighPass, tuning.HighPassDeviation, vector{highPassAt: 1})
		// Mastering often narrows the bass, which looks like a high-pass. A device that has one limits the treble too.
		if bright := v[lowPassAt] - brightestLowPass; bright > 0 {
			f.addGaussian(bright, tuning.BrightnessDeviation, vector{lowPassAt: 1})
		}
	}
	if f.form == phantomPair {
		f.addGaussian(v[phantomLowPassAt]-usualLowPass, tuning.LowPassDeviation, vector{phantomLowPassAt: 1})
		// A head casts no shadow in the bass, wherever the loudspeakers stand.
		f.addGaussian(v[phantomGainAt]-v[gainAt], tuning.PhantomGainDeviation, vector{gainAt: -1, phantomGainAt: 1})
		// The phantom pair is the wider one, so its way round the head is longer and duller.
		if early := v[delayAt] - v[phantomDelayAt]; early > 0 {
			f.addGaussian(early, tuning.PhantomDelayDeviation, vector{delayAt: 1, phantomDelayAt: -1})
		}
		if bright := v[phantomLowPassAt] - v[lowPassAt]; bright > 0 {
			f.addGaussian(bright, tuning.PhantomLowPassDeviation, vector{lowPassAt: -1, phantomLowPassAt: 1})
		}
	}
}

// step returns the next parameters of the Levenberg-Marquardt method, within bounds.
func (f *fit) step(damping float64) parameters {
	matrix, moves, next := f.curvature, f.gradient, f.parameters
	for i, value := range f.values {
		for j := range i {
			matrix[j][i] = matrix[i][j]
		}
		matrix[i][i] = matrix[i][i]*(1+damping) + 1e-3 // which keeps an unknown that the form lacks where it is
		if value <= lowerBounds[f.form][i] && moves[i] > 0 || value >= upperBounds[i] && moves[i] < 0 {
			matrix[i][i] = 1e18 // held at its bound
		}
	}
	// The matrix is positive definite, so elimination needs no pivoting.
	for i := range matrix {
		for j := range matrix {
			if factor := matrix[j][i] / matrix[i][i]; j != i && factor != 0 {
				for k := i; k < unknowns; k++ {
					matrix[j][k] -= factor * matrix[i][k]
				}
				moves[j] -= factor * moves[i]
			}
		}
	}
	for i, move := range moves {
		next.values[i] -= move / matrix[i][i]
	}
	return next.bounded()
}
