package upmix

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const sentenceFrames = 3 * signal.Rate

// stems returns mono speech and stereo music, both at -32 dBFS.
var stems = sync.OnceValues(func() (speech, music signal.Audio) {
	music = signal.Music(sentenceFrames, 1)
	return signal.Speech(sentenceFrames).Times(0.5), music.Times(0.025 / math.Sqrt(music.Power()))
})

func raised(db float64) change { return func(c *Config) { c.DialogueGain = db } }

func locked(c *Config) { c.DialogueLock = true }

// rise fits y with the two stems by least squares, and returns the first one's gain over the second's in dB.
func rise(y, speech, rest signal.Audio) float64 {
	shared := speech.Dot(rest)
	return 2 * signal.DB((y.Dot(speech)*rest.Power()-y.Dot(rest)*shared)/(y.Dot(rest)*speech.Power()-y.Dot(speech)*shared))
}

func gainOf(y, x signal.Audio) float64 { return signal.DB(y.Power() / x.Power()) }

func TestDialogueGainMovesSpeechAgainstMusic(t *testing.T) {
	speech, music := stems()
	for name, scene := range map[string][2]signal.Audio{
		"stereo":      {speech.Pan(0), music},
		"mono":        {speech, music.Pick(0).Times(math.Sqrt2)},
		"at one side": {speech.Pan(0.6), music},
	} {
		x := scene[0].Plus(1, scene[1])
		out := core.Layout{Channels: len(x)}.Usual()
		expect.AtLeast(t, name+": raised by, dB", rise(upmixer(t, out, raised(9))(x), scene[0], scene[1]), 4)
		expect.AtMost(t, name+": lowered by, dB", rise(upmixer(t, out, raised(-9))(x), scene[0], scene[1]), -3)
	}
}

// Here speech has a tenth of the power, so its share cannot tell that it is there.
func TestSpeechIsRaisedUnderFarLouderMusic(t *testing.T) {
	expect.Slow(t)
	const pieces = 8
	speech, _ := stems()
	spoken, mean := speech.Pan(0), 0.0
	for seed := range uint64(pieces) {
		music := signal.Music(sentenceFrames, seed+1)
		loud := music.Times(math.Sqrt(10 * spoken.Power() / music.Power()))
		mean += rise(upmixer(t, core.Stereo, raised(9))(spoken.Plus(1, loud)), spoken, loud) / pieces
	}
	expect.AtLeast(t, "raised by, dB", mean, 3)
}

func TestSpeechAloneGetsTheGainInEveryLayout(t *testing.T) {
	speech, _ := stems()
	x := speech.Cut(0, signal.Rate).Pan(0)
	for i, out := range outputLayouts {
		settings := func(c *Config) { c.Method, c.Bass = allMethods[i%len(allMethods)], BassOff }
		plain, y := upmixer(t, out, settings)(x), upmixer(t, out, settings, raised(9))(x)
		expect.Near(t, fmt.Sprint(out, ": gain, dB"), gainOf(y, plain), 9, 0.5)
	}
}

// whispered puts noise in the place of a voice, in thirds of an octave, as a channel vocoder does.
func whispered(voice signal.Audio) signal.Audio {
	const smoothing = 0.005 // of the power in each sample: 4 ms
	breath, whisper := signal.Noise(1, voice.Frames(), 1)[0], signal.Silence(1, voice.Frames())
	for hz := 500.0; hz < 7000; hz *= math.Cbrt(2) {
		carrier := resonate(resonate(breath, hz), hz)
		scale := 1 / math.Sqrt(signal.Audio{carrier}.Power())
		var power float64
		for i, sample := range resonate(resonate(voice[0], hz), hz) {
			power += smoothing * (float64(sample*sample) - power)
			whisper[0][i] += carrier[i] * float32(scale*math.Sqrt(power))
		}
	}
	return whisper.Times(math.Sqrt(voice.Power() / whisper.Power()))
}

// resonate is a band-pass filter with a Q of 5: Zavalishin, The Art of VA Filter Design, section 4.4.
func resonate(x []float32, hz float64) []float32 {
	const damping = 0.2
	y, g := make([]float32, len(x)), math.Tan(math.Pi*hz/signal.Rate)
	var first, second float64
	for i, sample := range x {
		band := (g*(float64(sample)-second) + first) / (1 + g*(g+damping))
		first = 2*band - first
		second += 2 * g * band
		y[i] = float32(band)
	}
	return y
}

func TestAWhisperByItselfIsRaised(t *testing.T) {
	expect.Slow(t)
	speech, _ := stems()
	x := whispered(speech).Pan(0)
	expect.Near(t, "gain, dB", gainOf(upmixer(t, core.Stereo, raised(9))(x), x), 9, 1)
}

func TestSpeechRightAfterASongIsRaised(t *testing.T) {
	expect.Slow(t)
	speech, _ := stems()
	song := signal.Song().Then(signal.Song())
	y := upmixer(t, core.Stereo, raised(9))(song.Then(speech.Pan(0))).From(song.Frames())
	expect.AtLeast(t, "gain of the first second, dB", gainOf(y.Cut(0, signal.Rate), speech.Cut(0, signal.Rate).Pan(0)), 6)
}

// As after a seek. The network needs half a second to be sure that someone talks.
func TestSpeechIsRaisedSoonInAStreamThatBeginsWithinIt(t *testing.T) {
	expect.Slow(t)
	const starts = 40
	speech, _ := stems()
	var gain float64
	for i := range starts {
		x := speech.From(i*signal.Rate/16).Cut(0, signal.Rate/5).Pan(0)
		gain += gainOf(upmixer(t, core.Stereo, raised(9))(x), x) / starts
	}
	expect.AtLeast(t, "mean gain of the first fifth of a second, dB", gain, 6)
}

func TestMusicAloneIsLeftAlone(t *testing.T) {
	_, music := stems()
	for name, x := range map[string]signal.Audio{
		"music": music, "a song": signal.Song(), "noise": signal.Noise(2, second, 1), "a tone": signal.Tone(220, 0.1, second).Pan(0),
	} {
		expect.AtMost(t, name+": change, dB", gainOf(upmixer(t, core.Stereo, raised(9))(x).Plus(-1, x), x), -35)
	}
}

// The masks alone let only part of it through.
func TestSpeechUnderMusicGetsTheWholeGain(t *testing.T) {
	speech, music := stems()
	spoken := speech.Then(speech).Pan(0)
	x := spoken.Plus(1, music.Then(music))
	y := upmixer(t, core.Stereo, raised(9))(x).From(sentenceFrames)
	expect.Near(t, "gain of the speech, dB", 2*signal.DB(y.Dot(speech.Pan(0))/x.From(sentenceFrames).Dot(speech.Pan(0))), 9, 0.5)
}

func TestDialogueGainWorksAtAnyRateLevelAndBlockSize(t *testing.T) {
	speech, music := stems()
	for _, c := range []struct {
		rate, block  int
		level, least float64
	}{
		{8000, 2048, 1, 4.5}, {22050, 2048, 1, 5.5}, {40000, 2048, 1, 4}, {96000, 2048, 1, 5.5},
		{48000, 256, 1, 3}, {48000, 8192, 1, 4}, {48000, 2048, 0.01, 5.5},
	} {
		s, m := speech.Times(c.level), music.Times(c.level)
		if c.rate != signal.Rate {
			s, m = s.Resampled(signal.Rate, c.rate), m.Resampled(signal.Rate, c.rate)
		}
		cfg := DefaultConfig()
		cfg.DialogueGain, cfg.BlockSize = 9, c.block
		u, err := New(cfg, c.rate, core.Stereo, core.Stereo)
		expect.NoError(t, err)
		expect.AtLeast(t, fmt.Sprint(c, ": dB"), rise(m.Plus(1, s.Pan(0)).Through(u, 2), s.Pan(0), m), c.least)
	}
}

func TestARemixRaisesSpeechInEveryChannel(t *testing.T) {
	expect.Slow(t)
	speech, music := stems()
	speech, music = speech.Cut(0, 3*signal.Rate/2), music.Cut(0, 3*signal.Rate/2)
	for name, gains := range map[string][]float64{
		"centre": {0, 0, 1, 0, 0, 0}, "front pair": {0.7, 0.7, 0, 0, 0, 0}, "rear left": {0, 0, 0, 0, 1, 0},
	} {
		spoken, played := speech.Spread(gains...), music.Pick(0, 1, 0, 0, 1, 0).Times(0.5)
		for _, out := range []core.Layout{core.Stereo, core.Surround714} {
			remix := func(x signal.Audio, changes ...change) signal.Audio {
				return remixed(t, x, core.Surround51, out, append(changes, func(c *Config) { c.CenterGain = -3 })...)
			}
			y := remix(spoken.Plus(1, played), raised(9))
			expect.AtLeast(t, fmt.Sprint(name, " to ", out.Channels, ": dB"), rise(y, remix(spoken), remix(played)), 5.5)
		}
	}
}

func TestTheLockCentresSpeechAndLeavesMusicWide(t *testing.T) {
	speech, music := stems()
	centred := func(y signal.Audio) float64 { return y.Pick(fc).Power() / y.Pick(mains...).Power() }
	for _, spread := range []float64{0, 0.5, 1} {
		play := upmixer(t, core.Surround51, locked, func(c *Config) { c.CenterSpread = spread })
		spoken, _ := speech.Pan(0).Parts(music.Times(0.5), play)
		expect.AtLeast(t, "the speech's share in the centre", centred(spoken), 0.9)
		expect.Near(t, "the speech's gain, dB", gainOf(spoken.Pick(mains...), speech), 0, 0.5)
	}
	wide := func(c *Config) { c.CenterSpread = 1 }
	expect.AtMost(t, "the music's share in the centre", centred(upmixer(t, core.Surround51, locked, wide)(music)), 0.01)
	y := upmixer(t, core.Surround51, locked, wide, raised(6))(speech.Pan(0.5))
	expect.AtLeast(t, "speech from one side: share in the centre", centred(y), 0.9)
	expect.Near(t, "and its gain, dB", gainOf(y.Pick(mains...), speech), 6, 0.5)
	y = speech.Spread(0.7, 0.7, 0.01, 0.01).Through(newRemixer(t, core.Quad, core.Surround51, locked, wide), 6)
	expect.AtLeast(t, "speech from quad: share in the centre", centred(y), 0.9)
}

func TestSwitchingTheNetworkOnAndOffIsSmoothAndLeavesNoTrace(t *testing.T) {
	speech, _ := stems()
	for _, x := range []signal.Audio{speech.Pan(0), speech.Spread(0.1, 0.1, 1, 0, 0.1, 0.1)} {
		in := core.Layout{Channels: len(x)}.Usual()
		plain, u := newRemixer(t, in, core.Surround51, using(CenterU)), newRemixer(t, in, core.Surround51, using(CenterU))
		want, got := signal.Silence(6, x.Frames()), signal.Silence(6, x.Frames())
		plain.Process(want, x)
		off, on := u.cfg, u.cfg
		on.DialogueGain, on.DialogueLock, on.NightMode = 6, true, 1
		const part = sentenceFrames / 4
		for i, cfg := range []Config{off, on, off, off} {
			expect.Equal(t, "updated", u.Update(cfg), true)
			expect.Equal(t, "latency", u.Latency(), plain.Latency())
			u.Process(got.Cut(i*part, (i+1)*part), x.Cut(i*part, (i+1)*part))
		}
		expect.AtLeast(t, "gain while on, dB", gainOf(got.Cut(part, 2*part), want.Cut(part, 2*part)), 3)
		expect.AtMost(t, "click", got.Click(), 2.2*want.Click())
		expect.Equal(t, "difference afterwards", got.From(3*part).Distance(want.From(3*part)), 0)
	}
}

func TestTheLFEChannelsBassFollowsTheDialogueGain(t *testing.T) {
	expect.Slow(t)
	speech, music := stems()
	for name, x := range map[string]signal.Audio{"stereo": speech.Pan(0), "5.1": speech.Spread(0, 0, 1, 0, 0, 0)} {
		play := func(x signal.Audio, changes ...change) signal.Audio {
			redirected := func(c *Config) { c.Bass, c.LFECutoff, c.BassGain = BassRedirect, 160, -10 }
			return remixed(t, x, core.Layout{Channels: len(x)}.Usual(), core.Surround71, append(changes, redirected)...).Pick(lfe)
		}
		plain, y := play(x), play(x, raised(9))
		expect.Near(t, name+": gain, dB", gainOf(y, plain), 9, 1)
		expect.AtLeast(t, name+": correlation", y.Correlation(plain), 0.97)
	}
	play := func(changes ...change) signal.Audio { return upmixer(t, core.Surround51, changes...)(music).Pick(lfe) }
	expect.AtLeast(t, "the bass of music: SDR, dB", play(raised(9)).SDR(play()), 35)
}
