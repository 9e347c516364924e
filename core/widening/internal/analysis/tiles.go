package analysis

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const (
	// LongFrame is in frames at 44.1 kHz: 0.37 s, so long that a widener is a matrix in each bin, echoes included.
	LongFrame = 16384
	// TileBins span 12 Hz. Over more, an inverse with an echo would blur any tile, and so make it look real.
	TileBins = 4
	// Tiles lie side by side from lowestTileHz to denseTilesHz, and above that ever further apart.
	lowestTileHz, denseTilesHz = 45, 3000
	// ScoreParts is how many runs of tiles a Score keeps apart.
	ScoreParts = 8
)

// Tiling picks runs of bins from a long frame. A slice in its order has the
// first bin of every tile, then the second, and so on.
type Tiling struct {
	Size, Rate int
	Bins       []int
	Count      int // of the tiles
	treblePart int // the first above tuning.CodedTrebleHz
}

func newTiling(rate int) *Tiling {
	t := &Tiling{Size: stft.Scaled(LongFrame, rate), Rate: rate}
	low, high := binRange(lowestTileHz, t.Size, rate)
	var firsts []int
	for bin := low; bin+TileBins <= high; {
		firsts = append(firsts, bin)
		bin += max(TileBins, int(TileBins*t.HzOf(bin)/denseTilesHz+0.5))
	}
	t.Count = len(firsts) / ScoreParts * ScoreParts
	centreOf := func(part int) float64 { return t.HzOf(firsts[(2*part+1)*t.Count/(2*ScoreParts)]) }
	for t.treblePart < ScoreParts && centreOf(t.treblePart) < tuning.CodedTrebleHz {
		t.treblePart++
	}
	for offset := range TileBins {
		for _, first := range firsts[:t.Count] {
			t.Bins = append(t.Bins, first+offset)
		}
	}
	return t
}

// lowTiles is how many tiles lie below the treble.
func (t *Tiling) lowTiles() int { return t.treblePart * t.Count / ScoreParts }

// HzOf is the frequency of a bin.
func (t *Tiling) HzOf(bin int) float64 { return float64(bin) * float64(t.Rate) / float64(t.Size) }

// Gather puts a whole spectrum in the tiling's order.
func (t *Tiling) Gather(dst, whole vec.Spectrum) {
	re, im := dst.Re[:len(t.Bins)], dst.Im[:len(t.Bins)]
	for i, bin := range t.Bins {
		re[i], im[i] = whole.Re[bin], whole.Im[bin]
	}
}

// Tiles is a frame of the mid and the side signal, in a tiling's order.
type Tiles [2]vec.Spectrum

// NewTiles returns silence.
func (t *Tiling) NewTiles() Tiles { return Tiles(vec.NewSpectra(2, len(t.Bins))) }
