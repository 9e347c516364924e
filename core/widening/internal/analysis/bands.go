package analysis

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

const (
	bandGrowth = 0.08 // a band's width against its frequency
	widestBand = 375  // Hz; a delay of 1 ms has a ripple every 1000
	// MaxBands is the most that there are at any rate.
	MaxBands = 80
)

// Bands divides the bins of a short frame into runs over which a widener changes little.
type Bands struct {
	Hz     []float64 // the centres
	binHz  float64
	edges  []int     // as indices into binSums
	noises []float64 // the variance that one random phasor adds to each part of a sum
}

func newBands(s *binSums) *Bands {
	b := &Bands{binHz: s.binHz, edges: []int{0}}
	for first := 0; len(b.Hz) < MaxBands; {
		width := max(1, int(min(bandGrowth*float64(firstBin+first), widestBand/s.binHz)+0.5))
		if first+width > len(s.counts) {
			break
		}
		hz := (float64(firstBin+first) + float64(width-1)/2) * s.binHz
		first += width
		b.Hz = append(b.Hz, hz)
		b.edges = append(b.edges, first)
		b.noises = append(b.noises, phasorNoise(hz))
	}
	return b
}

// phasorNoise would be one half for independent phasors. But the window makes neighbouring
// bins alike, and notes last for many frames, the more so the lower they are.
func phasorNoise(hz float64) float64 {
	const byWindow, byNotes, notesHz = 1.5, 5, 1500
	return (byWindow + byNotes/(1+hz/notesHz)) / 2
}

// Band is one of them.
type Band struct {
	Index int
	Hz    float64
}

func (b *Bands) band(index int) Band { return Band{index, b.Hz[index]} }

// Nearest returns the band that holds a frequency, or the one at that end.
func (b *Bands) Nearest(hz float64) int {
	above, _ := slices.BinarySearch(b.edges, int(hz/b.binHz+0.5)-firstBin+1)
	return min(max(above-1, 0), len(b.Hz)-1)
}

// width is in bins.
func (b *Bands) width(band int) float64 { return float64(b.edges[band+1] - b.edges[band]) }

// sum adds up a band's bins.
func (b *Bands) sum(bins []float32, band int) float64 {
	return float64(dsp.Sum(bins[b.edges[band]:b.edges[band+1]]))
}

// Ratio is the factor that a widener has on side over mid, in a band.
type Ratio func(Band) complex128

// Unwidened is the Ratio of no widener.
func Unwidened(Band) complex128 { return 1 }
