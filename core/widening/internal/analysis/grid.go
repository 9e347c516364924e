package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Grid holds the phases of wideners that lie so close together that a fit gets from one of them to any other of their kind.
type Grid struct {
	phasors  []float32 // for each point, by band: all real parts, and then all imaginary ones
	observed []float32 // the same of a profile
}

// NewGrid tabulates some wideners.
func NewGrid(points int, b *Bands, widener func(point int) Ratio) Grid {
	g := Grid{phasors: make([]float32, 2*len(b.Hz)*points), observed: make([]float32, 2*len(b.Hz))}
	for point := range points {
		ratio, phasors := widener(point), asSpectrum(g.phasorsOf(point))
		for band := range b.Hz {
			phasors.Set(band, dsp.ToBin(dsp.DoublePhase(ratio(b.band(band)))))
		}
	}
	return g
}

func (g *Grid) phasorsOf(point int) []float32 {
	return g.phasors[point*len(g.observed):][:len(g.observed)]
}

func asSpectrum(x []float32) vec.Spectrum { return vec.Spectrum{Re: x[:len(x)/2], Im: x[len(x)/2:]} }

// Nearest returns the point that correlates best with some phases, and its match: how much better it
// does than no widener. With a sign of -1, the points' inverses are matched.
func (g *Grid) Nearest(p *Phases, sign float32) (point int, match float64) {
	observed := asSpectrum(g.observed)
	p.compressed(observed)
	vec.Scale(observed.Im, observed.Im, sign)
	best := float32(math.Inf(-1))
	for i := range len(g.phasors) / len(g.observed) {
		if correlation := vec.Dot(g.observed, g.phasorsOf(i)); correlation > best {
			point, best = i, correlation
		}
	}
	return point, float64(best - dsp.Sum(observed.Re))
}

// MinMatch is the least that is worth a fit. It is lower where coding has left fewer bands.
func (p *Phases) MinMatch() float64 {
	return tuning.MinMatch * (1 - float64(p.CodedBands)/float64(len(p.Hz)))
}
