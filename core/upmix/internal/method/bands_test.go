package method

import (
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestBandsKeepALine(t *testing.T) {
	for _, bins := range []int{33, 65, 1025} {
		b := newBands(bins)
		line, perBand, back := make([]float32, bins+1), b.newPlane(), make([]float32, bins)
		for k := range line {
			line[k] = float32(k)
		}
		b.average(perBand, line)
		expect.Equal(t, "the bands rise", slices.IsSorted(perBand), true)
		b.interpolate(back, perBand)
		for k := 1; k < bins*9/10; k++ {
			expect.Near(t, "a line through the bands", float64(back[k]), float64(k), 0.004*float64(k)+1e-4)
			expect.Near(t, "a bin's band", float64(perBand[b.at(k)]), float64(k), float64(k)/perOctave)
		}
	}
}
