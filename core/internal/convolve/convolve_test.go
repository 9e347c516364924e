package convolve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// tolerance is the rounding of float32 transforms, for signals of about 0.05: 90 dB below them.
const tolerance = 1.5e-6

// filters has the taps from each input to each output.
type filters []signal.Audio

// randomFilters have about unit gain.
func randomFilters(inputs, outputs, length int, seed uint64) (f filters) {
	for input := range inputs {
		f = append(f, signal.Noise(outputs, length, seed+uint64(input)).Times(20/math.Sqrt(float64(length))))
	}
	return f
}

// direct is convolution by its definition, y[n] = Σ h[k] x[n - delay - k], in float64. It skips the zeros of x.
func (f filters) direct(in signal.Audio, delays []int) signal.Audio {
	out := signal.Silence(len(f[0]), in.Frames())
	for output := range out {
		sum := make([]float64, in.Frames())
		for input, x := range in {
			for n, sample := range (signal.Audio{x}).Delayed(delays[input])[0] {
				taps := f[input][output]
				for k := 0; sample != 0 && k < min(len(taps), len(sum)-n); k++ {
					sum[n+k] += float64(taps[k]) * float64(sample)
				}
			}
		}
		for n, y := range sum {
			out[output][n] = float32(y)
		}
	}
	return out
}

func (f filters) load(load func(input, output int, taps []float32)) {
	for input := range f {
		for output, taps := range f[input] {
			load(input, output, taps)
		}
	}
}

// sparseNoise keeps every 97th sample, which makes the direct sum quick for long filters. 97 is no factor of a block.
func sparseNoise(channels, frames int) signal.Audio {
	noise := signal.Noise(channels, frames, 1)
	for c, x := range noise {
		for n := range x {
			if (n+c)%97 != 0 {
				x[n] = 0
			}
		}
	}
	return noise.Times(5)
}

// inBlocks runs a matrix, and a tail if there is one.
func inBlocks(m *Matrix, tail *Tail, in signal.Audio, block, outputs int) signal.Audio {
	out := signal.Silence(outputs, in.Frames())
	for first := 0; first < in.Frames(); first += block {
		for input, x := range in.Cut(first, first+block) {
			m.Feed(input, x)
			if tail != nil {
				tail.Feed(input, x)
			}
		}
		m.Render(out.Cut(first, first+block))
		if tail != nil {
			tail.Add(out.Cut(first, first+block))
		}
	}
	return out
}

func TestOverlapSaveIsDirectConvolutionUpToItsLongestFilter(t *testing.T) {
	for _, c := range []struct{ size, block, partitions int }{{64, 32, 1}, {64, 8, 3}, {256, 32, 1}, {128, 64, 5}} {
		const delay = 11
		o := NewOverlapSave(c.size, c.block, c.partitions)
		taps := randomFilters(1, 1, (c.partitions-2)*c.block+c.size+1, 1)
		filter, input := o.NewFilter(), o.NewInput(delay)
		o.Load(filter, taps[0][0])
		in := signal.Noise(1, 1024, 2)
		var out []float32
		for first := 0; first < in.Frames(); first += c.block {
			input.Write(in[0][first : first+c.block])
			o.Transform(input, delay)
			out = append(out, o.Convolve(input, filter)...)
		}
		expect.AtMost(t, fmt.Sprint(c), signal.Audio{out}.Distance(taps.direct(in, []int{delay})), tolerance)
	}
}

func TestMatrixIsDirectConvolution(t *testing.T) {
	delays := []int{0, 5, 200}
	for _, c := range []struct{ block, length, outputs int }{{16, 50, 1}, {64, 1, 2}, {64, 256, 2}, {32, 100, 5}} {
		taps, in := randomFilters(len(delays), c.outputs, c.length, 1), signal.Noise(len(delays), 1024, 9)
		m := NewMatrix(c.block, c.length, delays, c.outputs)
		taps.load(m.Load)
		want := taps.direct(in, delays)
		expect.AtMost(t, fmt.Sprint(c), inBlocks(m, nil, in, c.block, c.outputs).Distance(want), tolerance)
		m.Reset()
		expect.AtMost(t, fmt.Sprint(c, " after a reset"), inBlocks(m, nil, in, c.block, c.outputs).Distance(want), tolerance)
	}
}

func TestMatrixFadesToNewFiltersInOneBlock(t *testing.T) {
	const block, length, outputs, change = 32, 80, 3, 256
	delays, in := []int{0, 7}, signal.Noise(2, 512, 9)
	before := randomFilters(2, outputs, length, 1)
	after := filters{before[0], randomFilters(1, outputs, length, 5)[0]}
	m := NewMatrix(block, length, delays, outputs)
	before.load(m.Load)
	got := inBlocks(m, nil, in.Cut(0, change), block, outputs)
	m.BeginFade(1)
	for output, taps := range after[1] {
		m.Load(1, output, taps)
	}
	got = got.Then(inBlocks(m, nil, in.From(change), block, outputs))

	want, fadedIn := before.direct(in, delays), after.direct(in, delays)
	for output, y := range want {
		for n := change; n < len(y); n++ {
			share := min(float32(n-change+1)/block, 1)
			y[n] += share * (fadedIn[output][n] - y[n])
		}
	}
	expect.AtMost(t, "largest error", got.Distance(want), tolerance)
}

func TestMatrixWithTailIsDirectConvolution(t *testing.T) {
	const block, outputs = 16, 3
	delays := []int{0, 37}
	for _, c := range []struct{ start, length, segments int }{{128, 128, 0}, {128, 700, 1}, {192, 4500, 3}, {640, 3000, 1}} {
		taps, in := randomFilters(len(delays), outputs, c.length, 1), sparseNoise(len(delays), 6000)
		m, tail := NewMatrix(block, c.start, delays, outputs), NewTail(block, c.start, c.length, delays, outputs)
		expect.Equal(t, fmt.Sprint(c, " segments"), len(tail.segments), c.segments)
		taps.load(func(input, output int, taps []float32) {
			m.Load(input, output, taps[:c.start])
			tail.Load(input, output, func(dst []float32, first int) {
				clear(dst)
				copy(dst, taps[first:])
			})
		})
		want := taps.direct(in, delays)
		expect.AtMost(t, fmt.Sprint(c), inBlocks(m, tail, in, block, outputs).Distance(want), tolerance)
		m.Reset()
		tail.Reset()
		expect.AtMost(t, fmt.Sprint(c, " after a reset"), inBlocks(m, tail, in, block, outputs).Distance(want), tolerance)
	}
}

func TestZeroLatencyIsDirectConvolutionInBuffersOfAnySize(t *testing.T) {
	const inputs, outputs = 2, 3
	random := rand.New(rand.NewPCG(1, 1))
	for name, paths := range map[string]Paths{"all paths": nil, "some paths": func(input, output int) bool { return input <= output }} {
		for _, length := range []int{1, headTaps, headTaps + 1, 2048, 2049, 17000} {
			taps, in := randomFilters(inputs, outputs, length, 1), sparseNoise(inputs, length+3000)
			z := NewZeroLatency(length, inputs, outputs, paths)
			taps.load(func(input, output int, taps []float32) {
				if paths == nil || paths(input, output) {
					z.Load(input, output, taps)
				} else {
					clear(taps)
				}
			})
			present := signal.Noise(outputs, in.Frames(), 7)
			want := present.Plus(1, taps.direct(in, make([]int, inputs)))
			for _, pass := range []string{"new", "after a reset"} {
				got := present.Times(1)
				for first := 0; first < in.Frames(); {
					end := min(first+random.IntN(300), in.Frames())
					z.Add(got.Cut(first, end), in.Cut(first, end))
					first = end
				}
				expect.AtMost(t, fmt.Sprintf("%s, %d taps, %s", name, length, pass), got.Distance(want), tolerance)
				z.Reset()
			}
		}
	}
}

func TestLoadingAndPlayingAllocateNothing(t *testing.T) {
	const block, length = 64, 3000
	taps, in, out := signal.Noise(1, length, 1)[0], signal.Noise(1, block, 2), signal.Silence(2, block)
	m, tail := NewMatrix(block, 8*block, []int{0}, 2), NewTail(block, 8*block, length, []int{0}, 2)
	z := NewZeroLatency(length, 1, 2, nil)
	allocations := heap.Allocations(func() {
		for range 40 { // blocks, so that the longer partitions of the tail run too
			m.BeginFade(0)
			m.Load(0, 0, taps[:block])
			m.Feed(0, in[0])
			m.Render(out)
			tail.Load(0, 0, func(dst []float32, first int) { copy(dst, taps[first:]) })
			tail.Feed(0, in[0])
			tail.Add(out)
			z.Load(0, 1, taps)
			z.Add(out, in)
		}
	})
	expect.Equal(t, "allocations", allocations, 0)
}
