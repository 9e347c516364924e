package core_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// lowRate keeps short the tests that try every setting of every processor.
const lowRate = 12000

// player is a processor that can go to the subject's other configurations.
type player struct {
	core.Processor
	update  func(config int) bool
	outputs int
}

func (s subject) player(config int) (player, error) {
	p, update, err := s.Start(lowRate, config)
	return player{p, update, s.Out}, err
}

func (p player) play(x signal.Audio) signal.Audio {
	y := signal.Silence(p.outputs, x.Frames())
	p.Process(y, x)
	return y
}

// forEachSetting gives a test each configuration, and a new processor in it. One that cannot be built
// for the subject's channels must be refused in place too.
func forEachSetting(t *testing.T, test func(t *testing.T, s subject, config int, fresh player)) {
	expect.Slow(t)
	forEach(t, func(t *testing.T, s subject) {
		for config, name := range s.Configs {
			t.Run(name, func(t *testing.T) {
				fresh, err := s.player(config)
				if err == nil {
					test(t, s, config, fresh)
				} else {
					expect.Equal(t, fmt.Sprint("taken in place, although ", err), s.firstPlayer(t).update(config), false)
				}
			})
		}
	})
}

// firstPlayer is a new processor in the first configuration.
func (s subject) firstPlayer(t *testing.T) player {
	t.Helper()
	p, err := s.player(0)
	expect.NoError(t, err)
	return p
}

// fullScales keeps the signals of fullScale, by their channels.
var fullScales = map[int]signal.Audio{}

// fullScale is music, a low tone and noise, each with a peak of 1.
func (s subject) fullScale() signal.Audio {
	if x, ok := fullScales[s.In]; ok {
		return x
	}
	const frames = lowRate / 6
	music, noise := s.music(frames), signal.Noise(s.In, frames, 3)
	tone := signal.Tone(240, 1, frames).Spread(slices.Repeat([]float64{1}, s.In)...)
	fullScales[s.In] = music.Times(1 / music.Peak()).Then(tone).Then(noise.Times(1 / noise.Peak()))
	return fullScales[s.In]
}

func TestEverySettingIsTried(t *testing.T) {
	forEach(t, func(t *testing.T, s subject) { expect.Equal(t, "untried", fmt.Sprint(s.Untried), "[]") })
}

func TestFullScaleIsKept(t *testing.T) {
	forEachSetting(t, func(t *testing.T, s subject, config int, fresh player) {
		if s.Configs[config] != "Limiter" {
			expect.AtMost(t, "peak", fresh.play(s.fullScale()).Peak(), 1+1e-6)
		}
	})
}

func TestASettingChangedInPlaceGivesWhatANewProcessorWould(t *testing.T) {
	forEachSetting(t, func(t *testing.T, s subject, config int, fresh player) {
		if s.Name == "binaural/room" && s.Configs[config] == "Yaw" {
			t.Skip("a room's late reverberation stays where it was at first")
		}
		old := s.firstPlayer(t)
		pause := signal.Silence(s.In, 6144) // whole blocks
		old.play(pause)
		updated := old.update(config)
		if !updated {
			fresh, _ = s.player(0) // a refusal changes nothing
		}
		if s.Configs[config] != "Method" || s.In > 2 { // stereo's method starts anew
			fresh.play(pause)
		}
		x := pause.Then(s.fullScale().Times(2))
		expect.AtMost(t, "largest difference", old.play(x).Distance(fresh.play(x)), 1e-4)
	})
}

// The change back at the end wakes the parts that were not in use at the reset.
func TestAResetLeavesNothingOfEarlierSettings(t *testing.T) {
	forEachSetting(t, func(t *testing.T, s subject, config int, fresh player) {
		old := s.firstPlayer(t)
		past, x := signal.Noise(s.In, lowRate/3+1, 1).Times(30), s.fullScale()
		old.play(past)
		updated := old.update(config)
		if !updated {
			old, _ = s.player(config)
		}
		old.play(past)
		old.Reset()
		expect.AtMost(t, "largest difference", old.play(x).Distance(fresh.play(x)), 1e-6)
		expect.Equal(t, "whether it can change back", old.update(0), fresh.update(0))
		// A filter that was designed before is ready sooner, so the fades may differ.
		const faded = 2 * lowRate / 3
		x = x.Then(x)
		expect.AtMost(t, "after a change back", old.play(x).From(faded).Distance(fresh.play(x).From(faded)), 1e-3)
	})
}

// Widened sound in the front pair alone is what takes longest to learn from.
func TestAResetLeavesNothingThatWasLearnt(t *testing.T) {
	expect.Slow(t)
	cfg := widening.DefaultWidenConfig()
	cfg.Model = widening.ModelDelay
	widener, err := widening.NewWidener(cfg, signal.Rate)
	expect.NoError(t, err)
	wide := signal.Music(4*signal.Rate, 1).Through(widener, 2)
	forEach(t, func(t *testing.T, s subject) {
		past, p := slices.Concat(wide, signal.Silence(s.In-2, wide.Frames())), s.fresh(t, signal.Rate)
		want := past.Cut(0, signal.Rate).Through(s.fresh(t, signal.Rate), s.Out)
		past.Through(p, s.Out)
		p.Reset()
		expect.AtMost(t, "largest difference", past.Cut(0, signal.Rate).Through(p, s.Out).Distance(want), 1e-6)
	})
}
