package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	"github.com/gst-soundstage/soundstage/internal/testkit/simdtest"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

type subject struct{ roster.Subject }

var subjects = sync.OnceValue(func() (all []subject) {
	for _, s := range roster.Gather(func(e roster.Element) []roster.Subject { return e.Subjects }) {
		all = append(all, subject{s})
	}
	return all
})

func (s subject) fresh(t testing.TB, rate int) core.Processor {
	t.Helper()
	p, _, err := s.Start(rate, 0)
	expect.NoError(t, err)
	return p
}

// songs keeps the stereo music that has been made, by its length and seed. No test writes to it.
var songs = map[[2]int]signal.Audio{}

func (s subject) music(frames int) (x signal.Audio) {
	for seed := range s.In / 2 {
		key := [2]int{frames, seed}
		if songs[key] == nil {
			songs[key] = signal.Music(frames, uint64(seed))
		}
		x = append(x, songs[key]...)
	}
	return x
}

func forEach(t *testing.T, test func(*testing.T, subject)) {
	for _, s := range subjects() {
		t.Run(s.Name, func(t *testing.T) { test(t, s) })
	}
}

func TestNothingIsAllocatedOnceBuilt(t *testing.T) {
	expect.Slow(t)
	forEach(t, func(t *testing.T, s subject) {
		p, update, err := s.Start(signal.Rate, 0)
		expect.NoError(t, err)
		in, out := s.music(signal.Rate/10).Times(20), signal.Silence(s.Out, signal.Rate/10) // loud enough to limit
		var inPlace []int
		for config := range s.Configs {
			thereAndBack := update(config) && update(0)
			if thereAndBack {
				inPlace = append(inPlace, config)
			}
		}
		expect.AtLeast(t, "settings that change in place", float64(len(inPlace)), 5)
		allocations := heap.Allocations(func() {
			for range 2 { // before a reset, and after one
				for _, config := range inPlace {
					p.Process(out, in)
					updated := update(config)
					if !updated {
						t.Error("the update was refused")
					}
				}
				if learner, ok := p.(core.Learner); ok {
					learner.NewProgramme()
				}
				p.Reset()
			}
		})
		expect.Equal(t, "allocations", allocations, 0)
	})
}

func TestOutputDoesNotDependOnCallSizesOrOnTheTimeBeforeAReset(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) {
		in, p := s.music(signal.Rate/2), s.fresh(t, signal.Rate)
		whole, pieces := signal.Silence(s.Out, in.Frames()), signal.Silence(s.Out, in.Frames())
		p.Process(whole, in)
		signal.Noise(s.In, 12345, 1).Times(30).Through(p, s.Out)
		p.Reset()
		random := rand.New(rand.NewPCG(1, 1))
		for at := 0; at < in.Frames(); {
			end := min(at+[]int{0, 1, 7, 64, 1023, 3001}[random.IntN(6)], in.Frames())
			p.Process(pieces.Cut(at, end), in.Cut(at, end))
			at = end
		}
		expect.AtMost(t, "largest difference", whole.Distance(pieces), 1e-6)
	})
}

func TestBadSamplesCountAsSilence(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) {
		clean := signal.Noise(s.In, 12000, 1)
		spoilt := clean.Times(1)
		clear(clean[0][1000:1005])
		copy(spoilt[0][1000:], []float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), 1e38, -300})
		want := clean.Through(s.fresh(t, signal.Rate), s.Out)
		expect.Equal(t, "largest difference", spoilt.Through(s.fresh(t, signal.Rate), s.Out).Distance(want), 0)
	})
}

func TestEveryRateAndLevelGivesFiniteOutput(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) {
		for _, rate := range []int{core.MinRate, 5512, 7350, 11025, 32000, 44100, 352800, core.MaxRate} {
			frames := rate / 10
			direct := signal.Silence(s.In, frames)
			for _, plane := range direct {
				for i := range plane {
					plane[i] = 256
				}
			}
			in := signal.Noise(s.In, frames, 1).Times(1e-10).Then(direct).Then(signal.Noise(s.In, frames, 2).Times(2000))
			peak := in.Through(s.fresh(t, rate), s.Out).Peak()
			expect.AtMost(t, fmt.Sprint("peak at ", rate), peak, 1e4)
			expect.AtLeast(t, fmt.Sprint("peak at ", rate), peak, 0.1)
		}
		for _, rate := range []int{core.MinRate - 1, core.MaxRate + 1} {
			_, _, err := s.Start(rate, 0)
			expect.Error(t, err, "rate")
		}
	})
}

func TestTailsEndInDigitalSilence(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) {
		out := signal.Noise(s.In, 4000, 1).Then(signal.Silence(s.In, 2*signal.Rate)).Through(s.fresh(t, signal.Rate), s.Out)
		expect.Equal(t, "peak after two seconds", out.From(2*signal.Rate).Peak(), 0)
	})
}

func TestBothPathsSoundTheSame(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) {
		in := s.music(signal.Rate / 2)
		var portable signal.Audio
		simdtest.Portable(func() { portable = in.Through(s.fresh(t, signal.Rate), s.Out) })
		// Where a choice is all but a tie, the last bit can turn it for a moment.
		vectored := in.Through(s.fresh(t, signal.Rate), s.Out)
		var blocks []float64
		for at := 0; at+1000 <= vectored.Frames(); at += 1000 {
			blocks = append(blocks, portable.Cut(at, at+1000).SDR(vectored.Cut(at, at+1000)))
		}
		slices.Sort(blocks)
		expect.AtLeast(t, "median SDR, dB", blocks[len(blocks)/2], 70)
		expect.AtLeast(t, "SDR, dB", portable.SDR(vectored), 20)
	})
}
