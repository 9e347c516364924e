package upmix

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

func undelayed(c *Config) { c.RearDelay = 0 }

func spreadBy(share float64) change { return func(c *Config) { c.CenterSpread = share } }

func TestSteadyNoiseGetsNoMusicalNoise(t *testing.T) {
	expect.Slow(t)
	x := signal.Noise(2, 4*second, 1).Plus(1, signal.Noise(1, 4*second, 2).Pan(0))
	for _, method := range []Method{Adaptive, Matrix} {
		for _, block := range []int{512, 2048, 8192} {
			y := upmixer(t, core.Surround50, using(method), undelayed, func(c *Config) { c.BlockSize = block })(x).From(second / 2)
			what := fmt.Sprintf("method %d, blocks of %d: ", method, block)
			expect.AtMost(t, what+"artefacts, dB", y.Artefacts(x.From(second/2)), -20)
			expect.AtMost(t, what+"kurtosis against that of noise", y.Kurtosis()/6, 1.25)
		}
	}
}

func TestCloseNotesDoNotWarble(t *testing.T) {
	for _, method := range []Method{Adaptive, Matrix} {
		for _, hz := range [][2]float64{{440, 466}, {1000, 1010}, {196, 208}} {
			x := signal.Tone(hz[0], 0.05, 3*second).Pan(-0.6).Plus(1, signal.Tone(hz[1], 0.05, 3*second).Pan(0.4))
			y := upmixer(t, core.Surround50, using(method))(x).Cut(second, 2*second)
			expect.AtMost(t, fmt.Sprintf("method %d, %v Hz: new tones, dB", method, hz), y.OtherTones(hz[:]...), -27.5)
		}
	}
}

func TestDialogueStaysInTheCenterUnderMusic(t *testing.T) {
	speech := signal.Voice(170, 3*second, 9).Pan(0)
	for name, music := range map[string]signal.Audio{"music": signal.Music(3*second, 1), "rain": signal.Noise(2, 3*second, 1)} {
		own, _ := speech.Parts(music.Times(math.Sqrt(speech.Power()/music.Power())), upmixer(t, core.Surround51))
		expect.AtLeast(t, name+": share in the centre", share(own, fc), map[string]float64{"music": 0.97, "rain": 0.9}[name])
		expect.AtMost(t, name+": share behind, dB", signal.DB(share(own, rl, rr)), -25)
	}
}

func TestReverberationGoesBehind(t *testing.T) {
	voice, other := signal.Voice(220, 4*second, 1), signal.Voice(150, 4*second, 2)
	room, dry := voice.Plus(1, other).Reverb().Times(0.7).Parts(voice.Pan(0.1).Plus(1, other.Pan(-0.6)), upmixer(t, core.Surround51))
	expect.AtLeast(t, "its share there", share(room, rl, rr), 0.15)
	expect.AtLeast(t, "against that of the dry sound, dB", signal.DB(share(room, rl, rr)/share(dry, rl, rr)), 7.5)
}

func TestThreeSourcesKeepTheirPlaces(t *testing.T) {
	places, mix := []float64{-0.7, 0, 0.5}, signal.Silence(2, 3*second)
	var sources []signal.Audio
	for i, place := range places {
		sources = append(sources, signal.Voice([]float64{130, 190, 310}[i], mix.Frames(), uint64(i)).Pan(place))
		mix = mix.Plus(1, sources[i])
	}
	for i, source := range sources {
		own, _ := source.Parts(mix.Plus(-1, source), upmixer(t, core.Surround51))
		expect.Near(t, "azimuth", own.Heard(30, -30, 0), signal.LawOfSines(places[i]), 5.5)
	}
}

func TestASourceThatJumpsIsFollowedAtOnce(t *testing.T) {
	noise := signal.Noise(1, 2*second, 1)
	y := upmixer(t, core.Surround51)(noise.Pan(-0.8).Then(noise.Times(0.5).Pan(0.6)))
	expect.Near(t, "azimuth after 0.2 s", y.Cut(2*second+second/5, 2*second+second/3).Heard(30, -30, 0), signal.LawOfSines(0.6), 2)
}

func TestPowerIsConstantAtEveryRateBlockSizeAndWidth(t *testing.T) {
	x := signal.Music(second, 1)
	for _, rate := range []int{core.MinRate, 7350, 44100, 96000, core.MaxRate} {
		for _, block := range []int{256, 8192} {
			for _, width := range []float64{0, 20, 200, 360} {
				cfg := DefaultConfig()
				cfg.BlockSize, cfg.StageWidth, cfg.Bass, cfg.RearDelay = block, width, BassOff, 1
				u, err := New(cfg, rate, core.Stereo, core.Surround71)
				expect.NoError(t, err)
				expect.Near(t, fmt.Sprintf("gain at %d Hz, %d, %v degrees, dB", rate, block, width), gainOf(x.Through(u, 8), x), 0, 0.5)
			}
		}
	}
}

func TestCenterSpreadMovesItsShareToLeftAndRight(t *testing.T) {
	source := signal.Noise(1, 8000, 1)
	for _, method := range allMethods {
		for _, spread := range []float64{0.25, 0.5, 1} {
			process, what := upmixer(t, core.Surround51, using(method), spreadBy(spread)), fmt.Sprintf("method %d, %v: ", method, spread)
			y := process(source.Pan(0))
			expect.Near(t, what+"share in the centre", share(y, fc), 1-spread, 0.001)
			expect.Near(t, what+"share at the left", share(y, fl), spread/2, 0.001)
			expect.Near(t, what+"gain, dB", signal.DB(y.Pick(mains...).Power()/source.Power()), 0, 0.01)
			expect.Near(t, what+"hard right", share(process(source.Pan(1)), fr), 1, 0.001)
		}
	}
	x := signal.Music(second/2, 1)
	y := upmixer(t, core.Surround30, spreadBy(1))(x)
	expect.AtMost(t, "at 1, the difference from the input", y.Distance(append(x, make([]float32, x.Frames()))), 1e-5)
}

func TestAdaptiveKeepsPowerAndTimbre(t *testing.T) {
	x := signal.Music(2*signal.Rate, 1)
	y := upmixer(t, core.Surround51)(x).Pick(mains...)
	treble := func(a signal.Audio) float64 { return a.Plus(-1, a.Delayed(1)).Power() }
	expect.Near(t, "power, dB", signal.DB(y.Power()/x.Power()), 0, 0.5)
	expect.Near(t, "treble, dB", signal.DB(treble(y)/treble(x)), 0, 0.5)
}

func TestAdaptiveHoldsAVoiceInTheCenterUnderMusic(t *testing.T) {
	music := signal.Music(2*signal.Rate, 1)
	voice := signal.Voice(160, music.Frames(), 99).Pan(0).Times(math.Sqrt(3))
	own, _ := voice.Parts(music, upmixer(t, core.Surround51))
	expect.AtLeast(t, "share in the centre", share(own, fc), 0.95)
	expect.AtMost(t, "share in the surrounds, dB", signal.DB(share(own, rl, rr)), -20)
}

func TestAdaptivePutsMoreReverberationBehindThanMidSide(t *testing.T) {
	voice := signal.Voice(220, 3*signal.Rate, 1)
	behind := func(m Method) (room, dry float64) {
		wet, direct := voice.Reverb().Times(0.5).Parts(voice.Pan(0.1), upmixer(t, core.Surround51, using(m)))
		return share(wet, rl, rr), share(direct, rl, rr)
	}
	room, dry := behind(Adaptive)
	published, _ := behind(MidSide)
	expect.AtLeast(t, "share of the reverberation", room, 1.2*published)
	expect.AtLeast(t, "against the share of the dry sound, dB", signal.DB(room/dry), 7.5)
}
