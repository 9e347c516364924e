package separate

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/simd"
)

// Pan positions run from 0 at a pair's first channel to 1 at its second, and
// are counted in cells. A source plays from the cell nearest its centre.
const (
	LastCell = 48
	cells    = LastCell + 1
)

// MaxSources is the most Laplacians for one pair.
const MaxSources = 8

const (
	convergedMove = 0.1 / LastCell // EM stops once no centre moves further
	// Bounds on c of eq. 4. Each frame starts from at most startSharpness, so that a
	// Laplacian can follow a source that has moved.
	minSharpness, startSharpness, maxSharpness = 1, 16, LastCell
	minShare                                   = 0.02 // a share below which a Laplacian is moved elsewhere
)

// Floors that keep EM's divisions and logarithms finite.
const (
	shareFloor = 1e-4
	massFloor  = 1e-9
)

// histogram has a value for each cell, and is padded to whole vectors.
type histogram = [(cells + simd.Width - 1) / simd.Width * simd.Width]float32

// grid holds the position of each cell.
var grid = func() (positions histogram) {
	for cell := range positions {
		positions[cell] = Position(cell)
	}
	return positions
}()

// laplacian is a c exp(-2c |θ - centre|) of eq. 4, with a its share and c its sharpness.
type laplacian struct{ share, center, sharpness float32 }

// laplacians is a Laplacian mixture of pan positions. It is fitted to their
// histogram, which costs far less than a fit to every bin.
type laplacians struct {
	parts    []laplacian
	memory   [MaxSources]laplacian
	weighted [MaxSources]histogram // a p(θ) for each part
	density  histogram             // their sum
}

func (m *laplacians) reset(count int) {
	m.parts = m.memory[:count]
	for i := range m.parts {
		m.parts[i] = laplacian{1 / float32(count), (float32(i) + 0.5) / float32(count), startSharpness / 4}
	}
}

// Position is the pan position of a cell.
func Position(cell int) float32 { return float32(cell) / LastCell }

func (l laplacian) cell() int { return int(l.center*LastCell + 0.5) }

// fit runs EM from the last frame's result, on counts that add up to one, and returns the steps taken.
func (m *laplacians) fit(counts *histogram, iterations int) int {
	for i := range m.parts {
		m.parts[i].sharpness = min(m.parts[i].sharpness, startSharpness)
	}
	m.expect()
	m.reseed(counts)
	for step := 1; ; step++ {
		moved := m.maximize(counts)
		if moved < convergedMove || step == iterations {
			return step
		}
		m.expect()
	}
}

func (m *laplacians) expect() {
	clear(m.density[:])
	for i, l := range m.parts {
		weighted := m.weighted[i][:]
		exponents(weighted, grid[:], l.center, -2*l.sharpness)
		vec.Exp(weighted, weighted)
		weigh(weighted, m.density[:], l.share*l.sharpness)
	}
}

// weigh scales one part's density, and adds it to the density.
func weigh(weighted, density []float32, height float32) {
	for i := weighLanes(weighted, density, height); i < len(weighted); i++ {
		scaled := height * weighted[i]
		weighted[i] = scaled
		density[i] += scaled
	}
}

func exponents(dst, positions []float32, center, slope float32) {
	for i := exponentsLanes(dst, positions, center, slope); i < len(dst); i++ {
		dst[i] = slope * vec.Abs(positions[i]-center)
	}
}

// reseed moves one idle or redundant Laplacian to the cell that is explained worst.
// EM alone would never bring it to a source that starts far away.
func (m *laplacians) reseed(counts *histogram) {
	const covered, redundant = 1.5, 2 // cells: from a centre to the worst cell, and between two centres
	worst, excess := 0, float32(0)
	for cell, count := range counts {
		unexplained := count - m.density[cell]/LastCell
		if unexplained > excess {
			worst, excess = cell, unexplained
		}
	}
	idle := -1
	for i, l := range m.parts {
		if vec.Abs(l.center-Position(worst))*LastCell < covered {
			return
		}
		for _, other := range m.parts {
			if l.share < minShare || l.share < other.share && vec.Abs(l.center-other.center)*LastCell < redundant {
				idle = i
			}
		}
	}
	if idle >= 0 {
		m.parts[idle] = laplacian{max(excess, minShare), Position(worst), startSharpness}
		m.expect()
	}
}

// maximize applies eq. 5 and 6, sets each share to the mean responsibility, and
// returns the furthest that a centre has moved.
func (m *laplacians) maximize(counts *histogram) (moved float32) {
	for i := range m.parts {
		l := &m.parts[i]
		mass, spread, numerator, denominator := moments(m.weighted[i][:], m.density[:], counts[:], grid[:], l.center)
		l.share = max(mass, shareFloor)
		if mass > massFloor {
			center := min(numerator/denominator, 1)
			moved = max(moved, vec.Abs(center-l.center))
			l.center = center
			l.sharpness = max(minSharpness, min(mass/(2*spread), maxSharpness))
		}
	}
	return moved
}

// moments returns the sums in eq. 5 and 6 for one Laplacian; its centre is the numerator over the denominator.
// A cell's positions lie a quarter of a cell from its middle on average, so no gap is less.
func moments(weighted, density, counts, positions []float32, center float32) (mass, spread, numerator, denominator float32) {
	const leastGap = 0.25 / LastCell
	for i := momentsLanes(weighted, density, counts, positions, center, &mass, &spread, &numerator, &denominator); i < len(weighted); i++ {
		weight := counts[i] * weighted[i] / density[i]
		gap := vec.Max(vec.Abs(positions[i]-center), leastGap)
		mass += weight
		spread += weight * gap
		numerator += weight / gap * positions[i]
		denominator += weight / gap
	}
	return mass, spread, numerator, denominator
}

// assign gives each cell the cell of its likeliest source: the paper's hard threshold.
func (m *laplacians) assign(sources *histogram) {
	var best, likelihood histogram
	for i, l := range m.parts {
		exponents(likelihood[:], grid[:], l.center, -2*l.sharpness)
		height := float32(math.Log(float64(l.share * l.sharpness)))
		assignLikelier(best[:], sources[:], likelihood[:], height, float32(l.cell()), i == 0)
	}
}

// assignLikelier gives a source the cells in which its log-likelihood is the best so far.
func assignLikelier(best, sources, exponents []float32, height, source float32, first bool) {
	for i := assignLikelierLanes(best, sources, exponents, height, source, first); i < len(best); i++ {
		likelihood := height + exponents[i]
		if first || likelihood > best[i] {
			best[i], sources[i] = likelihood, source
		}
	}
}
