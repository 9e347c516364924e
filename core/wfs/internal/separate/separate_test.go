package separate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const frameLength = 2048

func TestPairsAreThoseOfTable1(t *testing.T) {
	for layout, want := range map[core.Layout]string{
		core.Mono:       "[]",
		core.Stereo:     "[[0 1]]",
		core.Surround51: "[[0 1] [1 5] [1 2] [0 2] [0 4] [4 5]]",
		core.Surround71: "[[0 1] [5 7] [1 7] [1 2] [0 2] [0 6] [4 6] [4 5]]",
	} {
		expect.Equal(t, "pairs", fmt.Sprint(adjacentPairs(layout.Describe())), want)
	}
}

func TestEMRecoversAKnownMixture(t *testing.T) {
	truth := []laplacian{{0.5, 0.2, 10}, {0.3, 0.55, 14}, {0.2, 0.85, 12}}
	var counts histogram
	for cell := range cells {
		for _, l := range truth {
			counts[cell] += l.share * l.sharpness * float32(math.Exp(float64(-2*l.sharpness*vec.Abs(Position(cell)-l.center)))) / LastCell
		}
	}
	var m laplacians
	m.reset(3)
	expect.Equal(t, "steps when limited to one", m.fit(&counts, 1), 1)
	for range 10 {
		m.fit(&counts, 40)
	}
	expect.AtMost(t, "steps from the last frame's result", float64(m.fit(&counts, 40)), 2)
	for i, l := range m.parts {
		expect.Near(t, "centre", float64(l.center), float64(truth[i].center), 0.015)
		expect.Near(t, "share", float64(l.share), float64(truth[i].share), 0.03)
		expect.Near(t, "sharpness", float64(l.sharpness), float64(truth[i].sharpness), 3)
	}
}

// between pans a source between two channels of a layout, at a position from 0 to 1.
func between(source signal.Audio, channels, a, b int, position float64) signal.Audio {
	gains, norm := make([]float64, channels), math.Hypot(1-position, position)
	gains[a], gains[b] = (1-position)/norm, position/norm
	return source.Spread(gains...)
}

// separated calls visit with the spectra of x for each source of each frame.
func separated(x signal.Audio, layout core.Layout, visit visitor) {
	transform := stft.New(frameLength)
	s := New(layout.Describe(), transform.Bins(), float64(transform.Hop)/signal.Rate)
	s.Reset(4)
	s.Iterations = 40
	previous, spectra := vec.Planes(len(x), transform.Hop), vec.NewSpectra(len(x), transform.Bins())
	for frame := range x.Frames() / transform.Hop {
		for c, plane := range x {
			transform.Analyze(spectra[c], previous[c], plane[frame*transform.Hop:][:transform.Hop])
		}
		s.Separate(spectra, func(pair, cell int, source vec.Spectrum) {
			visit(frame, spectra, s.pairs[pair].channels, float64(Position(cell)), source)
		})
	}
}

func TestTheSourcesAddUpToTheInputsPower(t *testing.T) {
	for _, layout := range []core.Layout{core.Stereo, core.Surround50, core.Surround71} {
		x := signal.Noise(layout.Channels, 8192, 1)
		x[1] = x.Times(-1)[0] // channels that would cancel in a plain sum
		var in, out float64
		last := -1
		separated(x, layout, func(frame int, spectra []vec.Spectrum, _ [2]int, _ float64, source vec.Spectrum) {
			for c, channel := range layout.Describe() {
				if frame != last && !channel.Bass {
					in += float64(spectra[c].Dot(spectra[c]))
				}
			}
			out, last = out+float64(source.Dot(source)), frame
		})
		expect.Near(t, "power", out/in, 1, 1e-4)
	}
}

// SIR is the energy of a source against that of the others, in what is played from
// its place. A bin counts for each by its share of the bin.
func TestKnownSourcesAreRecovered(t *testing.T) {
	scene := []struct {
		channels [2]int
		position float64
	}{{[2]int{0, 1}, 0.2}, {[2]int{0, 1}, 0.7}, {[2]int{1, 2}, 0.5}, {[2]int{0, 4}, 0.35}}
	mix, voices := signal.Silence(6, 2*signal.Rate), signal.Audio{}
	for i, s := range scene {
		voice := signal.Voice(float64(130+95*i), mix.Frames(), uint64(i))
		mix, voices = mix.Plus(1, between(voice, 6, s.channels[0], s.channels[1], s.position)), append(voices, voice[0])
	}
	var own, foreign, moment [4]float64
	// The voices ride along as channels that no pair reads.
	x := slices.Concat(mix, voices)
	separated(x, core.Surround51, func(_ int, spectra []vec.Spectrum, channels [2]int, position float64, source vec.Spectrum) {
		for i, s := range scene {
			if channels != s.channels || math.Abs(position-s.position) > 0.2 {
				continue
			}
			for k := range source.Re {
				all := float32(vec.Tiny)
				for _, voice := range spectra[6:] {
					all += voice.At(k).Power()
				}
				power, share := float64(source.At(k).Power()), float64(spectra[6+i].At(k).Power()/all)
				own[i], foreign[i], moment[i] = own[i]+power*share, foreign[i]+power*(1-share), moment[i]+power*share*position
			}
		}
	})
	for i, s := range scene {
		sir := signal.DB(own[i] / foreign[i])
		t.Logf("source %d: SIR %.1f dB, from -4.8 dB in the mix; position %.3f", i+1, sir, moment[i]/own[i])
		expect.AtLeast(t, "SIR, dB", sir, 12)
		expect.Near(t, "position", moment[i]/own[i], s.position, 0.02)
	}
}

func TestAMovingSourceIsFollowed(t *testing.T) {
	const frames = 94
	x := signal.Noise(1, frames*frameLength/2, 1).Spread(1, 1)
	for i := range x[0] {
		position := float32(i) / float32(x.Frames())
		x[0][i], x[1][i] = x[0][i]*(1-position), x[1][i]*position
	}
	separated(x, core.Stereo, func(frame int, spectra []vec.Spectrum, _ [2]int, position float64, source vec.Spectrum) {
		if source.Dot(source) > 0.1*(spectra[0].Dot(spectra[0])+spectra[1].Dot(spectra[1])) {
			expect.Near(t, fmt.Sprint("position in frame ", frame), position, float64(frame)/frames, 0.03)
		}
	})
}

// visitor is given each source of a frame, with the frame's spectra and the source's place between two channels.
type visitor func(frame int, spectra []vec.Spectrum, channels [2]int, position float64, source vec.Spectrum)
