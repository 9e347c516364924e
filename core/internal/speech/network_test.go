package speech

import (
	"os"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/simdtest"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// example is a frame's features, and the masks and odds that PyTorch made of them and of the frames before.
type example struct {
	features, masks []float32
	odds            activity
}

func examples(t testing.TB) (all []example) {
	raw, err := os.ReadFile("testdata/pytorch.f32")
	expect.NoError(t, err)
	const features, masks = FeatureCount * Bands, 2 * Bands
	for x := signal.FromRaw(raw, 1)[0]; len(x) > 0; x = x[features+masks+vadSize:] {
		odds := activity{talk: x[features+masks], song: x[features+masks+1]}
		all = append(all, example{x[:features], x[features : features+masks], odds})
	}
	expect.NoError(t, Load())
	return all
}

func TestTheNetworkGivesWhatPyTorchDoes(t *testing.T) {
	compare := func() {
		n := newNetwork()
		got, want := signal.Silence(1, 0), signal.Silence(1, 0)
		for _, e := range examples(t) {
			masks := make([]float32, 2*Bands)
			odds := n.run(masks[:Bands], masks[Bands:], e.features)
			expect.Near(t, "log odds of talk", float64(odds.talk), float64(e.odds.talk), 5e-3)
			expect.Near(t, "log odds of song", float64(odds.song), float64(e.odds.song), 5e-3)
			got[0], want[0] = append(got[0], masks...), append(want[0], e.masks...)
		}
		expect.AtLeast(t, "the largest mask", want.Peak(), 0.5)
		expect.AtMost(t, "largest difference", got.Distance(want), 5e-4)
	}
	compare()
	simdtest.Portable(compare)
}

func BenchmarkNetwork(b *testing.B) {
	n, all, masks, i := newNetwork(), examples(b), make([]float32, 2*Bands), 0
	for b.Loop() {
		n.run(masks[:Bands], masks[Bands:], all[i%len(all)].features)
		i++
	}
}
