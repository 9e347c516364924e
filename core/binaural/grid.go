package binaural

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The grid's steps are 5° round the head, as most heads are measured, and 10° up.
const ringSteps, rings = 72, 19

// response is the ears' minimum-phase filters for one direction. Without delays
// of their own, those of neighbouring directions mix without a comb.
type response struct {
	taps     [2][]float32
	extraLag float64 // frames by which the right ear is to be later
	designed bool
}

// grid has a head's responses over the whole sphere. Each is designed when it is
// first needed, into memory that the system does not provide until then.
type grid struct {
	designer *designer
	cells    []response // ring by ring from below, each from ahead to the left
}

// corner is a cell with its share in a direction.
type corner struct {
	cell  int
	share float64
}

func newGrid(d *designer) *grid {
	g := &grid{d, make([]response, rings*ringSteps)}
	length := len(d.window)
	memory := make([]float32, 2*length*len(g.cells))
	for i := range g.cells {
		g.cells[i].taps = [2][]float32{memory[2*i*length:][:length], memory[(2*i+1)*length:][:length]}
	}
	return g
}

// corners returns the cells round a direction.
func corners(azimuth, elevation float64) [4]corner {
	turns := azimuth / 360
	step, left := math.Modf((turns - math.Floor(turns)) * ringSteps)
	ring, up := math.Modf((elevation + 90) * (rings - 1) / 180)
	cell := func(above, further int) int {
		return min(int(ring)+above, rings-1)*ringSteps + (int(step)+further)%ringSteps
	}
	return [4]corner{
		{cell(0, 0), (1 - up) * (1 - left)},
		{cell(0, 1), (1 - up) * left},
		{cell(1, 0), up * (1 - left)},
		{cell(1, 1), up * left},
	}
}

// at returns a cell's response.
func (g *grid) at(cell int) *response {
	r := &g.cells[cell]
	if !r.designed {
		azimuth := 360 * float64(cell%ringSteps) / ringSteps
		elevation := 180*float64(cell/ringSteps)/(rings-1) - 90
		g.designer.design(r, azimuth, elevation)
	}
	return r
}

// prepare designs what a direction needs, and reports whether a budget of cells was enough.
func (g *grid) prepare(azimuth, elevation float64, budget *int) bool {
	for _, c := range corners(azimuth, elevation) {
		if c.share == 0 || g.cells[c.cell].designed {
			continue
		}
		if *budget == 0 {
			return false
		}
		*budget--
		g.at(c.cell)
	}
	return true
}

// interpolate sets the ears' taps for a direction, and returns the frames by which the right one is to be later.
func (g *grid) interpolate(ears [][]float32, azimuth, elevation float64) (extraLag float64) {
	vec.Clear(ears...)
	for _, c := range corners(azimuth, elevation) {
		if c.share == 0 {
			continue
		}
		r := g.at(c.cell)
		extraLag += c.share * r.extraLag
		for ear, taps := range ears {
			vec.Mix(taps, taps, r.taps[ear], 1, float32(c.share))
		}
	}
	return extraLag
}
