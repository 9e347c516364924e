package speech

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestGatherSumsEachBand(t *testing.T) {
	for _, bins := range []int{phaseBins, Bins} {
		perBin, got := signal.Noise(1, bins, 1)[0], make([]float32, Bands)
		Gather(got, slices.Clone(perBin))
		for band := range Bands {
			var want float64
			for _, x := range perBin[min(edges[band], bins):min(edges[band+1], bins)] {
				want += float64(x)
			}
			expect.Near(t, fmt.Sprint("band ", band, " of ", bins, " bins"), float64(got[band]), want, 1e-6)
		}
	}
}

// A tone that rises by r Hz a second turns further by 2π r T² with each hop of T seconds.
func TestThePhaseFeaturesFollowAGlide(t *testing.T) {
	const hops, bin, seconds = 4, 20, float64(hop) / signal.Rate
	for _, rise := range []float64{0, 200, -300} {
		mid, f, transform := make([]float32, hops*hop), NewFeatures(), stft.New(2*hop)
		for i := range mid {
			since := float64(i)/signal.Rate - (hops-2)*seconds
			mid[i] = float32(math.Sin(2 * math.Pi * since * ((bin+0.5)/(2*seconds) + rise*since/2)))
		}
		previous, spectrum := make([]float32, hop), vec.NewSpectrum(transform.Bins())
		for next := range slices.Chunk(mid, hop) {
			transform.Analyze(spectrum, previous, next)
			f.Update(spectrum, spectrum)
		}
		sine, cosine := math.Sincos(2 * math.Pi * rise * seconds * seconds)
		for feature, want := range map[int]float64{chirpCos: cosine, chirpSin: sine, interChannelCos: 1, groupDelayCos: -1} {
			got := f.planes[firstPhaseFeature+feature][bin]
			expect.Near(t, fmt.Sprint("feature ", feature, " at ", rise, " Hz a second"), float64(got), want, 0.05)
		}
	}
}
