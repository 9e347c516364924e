package upmix

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func shareOfAll(y signal.Audio, channels ...int) float64 {
	return y.Pick(channels...).Power() / y.Power()
}

func withoutBass(c *Config) { c.Bass = BassOff }

func TestMatrixGivesEachChannelBackInEveryLayout(t *testing.T) {
	source := signal.Noise(1, 8192, 1)
	for name, c := range map[string]struct {
		decode func(signal.Audio) signal.Audio
		own    map[int][]int
		behind []int
	}{
		"5.1": {
			upmixer(t, core.Surround51, using(Matrix), withoutBass),
			map[int][]int{fl: {0}, fr: {1}, fc: {2}, rl: {4}, rr: {5}}, []int{4, 5},
		},
		"quad": {
			upmixer(t, core.Quad, using(Matrix)),
			map[int][]int{fl: {0}, fr: {1}, fc: {0, 1}, rl: {2}, rr: {3}}, []int{2, 3},
		},
		"7.1.4": {
			upmixer(t, core.Surround714, using(Matrix), withoutBass),
			map[int][]int{fl: {0}, fc: {2}, rl: {6}, rr: {7}}, []int{4, 5},
		},
		"angles": {
			upmixer(t, core.Mono, using(Matrix), at(180, 100, 40, 0, -40, -100)),
			map[int][]int{fl: {2}, fc: {3}, rl: {1}, rr: {5}}, []int{0},
		},
	} {
		for _, shift := range []float64{0, 90} {
			for channel, outputs := range c.own {
				y := c.decode(source.MatrixEncoded(shift, channel))
				what := fmt.Sprintf("%s, channel %d shifted by %v: ", name, channel, shift)
				expect.AtLeast(t, what+"share in its place", shareOfAll(y, outputs...), 0.99)
				expect.Near(t, what+"gain, dB", signal.DB(y.Power()/source.Power()), 0, 0.05)
			}
		}
		expect.AtLeast(t, name+": share of a mono surround behind", shareOfAll(c.decode(source.Spread(1, -1)), c.behind...), 0.99)
	}
}

func TestMatrixFindsASourceBetweenFrontAndSurround(t *testing.T) {
	y := upmixer(t, core.Surround51, using(Matrix))(signal.Noise(1, 16384, 1).MatrixEncoded(90, fl, rl))
	expect.Near(t, "share in front", share(y, fl), 0.5, 0.05)
	expect.Near(t, "share behind", share(y, rl), 0.5, 0.05)
}

func TestMatrixSeparatesThreeChannels(t *testing.T) {
	for _, channels := range [][]int{{fc, rl, fr}, {fl, rr, rl}} {
		var sources []signal.Audio
		mix := signal.Silence(2, 1<<17)
		for i, c := range channels {
			sources = append(sources, signal.Voice([]float64{130, 190, 310}[i], mix.Frames(), uint64(i)).MatrixEncoded(90, c))
			mix = mix.Plus(1, sources[i])
		}
		for i, source := range sources {
			own, _ := source.Parts(mix.Plus(-1, source), upmixer(t, core.Surround51, using(Matrix)))
			expect.AtLeast(t, fmt.Sprint("share back in channel ", channels[i]), share(own, channels[i]), 0.75)
		}
	}
}

func TestMatrixSendsAmbienceToTheHeightsAlone(t *testing.T) {
	x := signal.Noise(2, second, 1)
	y := upmixer(t, core.Surround512, using(Matrix), withoutBass)(x)
	expect.AtLeast(t, "their share", shareOfAll(y, 6, 7), 0.05)
	late := upmixer(t, core.Surround512, using(Matrix), withoutBass, func(c *Config) { c.RearDelay = 50 })(x)
	expect.Equal(t, "what rear-delay does to the surrounds", late.Pick(rl, rr).Distance(y.Pick(rl, rr)), 0)
}

// Three channels in two totals are ambiguous, so the decoder must expect dialogue in a centre that has been idle.
func TestMatrixFindsDialogueThatBeginsOverOtherChannels(t *testing.T) {
	const start, frames = 2 * second, 5 * second / 2
	music := signal.Voice(130, frames, 1).MatrixEncoded(90, fl).Plus(1, signal.Voice(310, frames, 2).MatrixEncoded(90, fr))
	speech := signal.Silence(1, start).Then(signal.Speech(frames-start)).MatrixEncoded(90, fc).Times(0.5)
	own, _ := speech.Parts(music, upmixer(t, core.Surround51, using(Matrix)))
	expect.AtLeast(t, "its share in the centre", share(own.From(start), fc), 0.9)
}
