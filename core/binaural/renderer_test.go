package binaural

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var rates = []int{core.MinRate, 5512, 7350, 8000, 11025, 22050, 32000, 44100, 48000, 96000, 352800, 384000, core.MaxRate}

func build(t *testing.T, rate int, in core.Layout, change func(*Config)) *Renderer {
	t.Helper()
	cfg := DefaultConfig()
	change(&cfg)
	r, err := New(cfg, rate, in)
	expect.NoError(t, err)
	return r
}

func unchanged(*Config) {}

// ears is the response to an impulse, which lies at the frame start.
type ears struct {
	signal.Audio
	rate, start int
}

func impulse(r *Renderer, channels, channel int) ears {
	const size = 0.125
	rate := int(r.rate)
	x := signal.Silence(channels, rate/25)
	x[channel][rate/200] = size
	r.Reset()
	return ears{x.Through(r, 2).Times(1 / size), rate, rate / 200}
}

// from is the response to a loudspeaker of 5.0 that has been moved to an azimuth.
func from(t *testing.T, head *Head, rate int, azimuth float64) ears {
	t.Helper()
	r := build(t, rate, core.Surround50, func(c *Config) { c.Head, c.SpeakerAngles = head, []float64{azimuth, 30, 0, -30, 180} })
	return impulse(r, 5, 0)
}

func (e ears) at(ear int, hz float64) (sum complex128) {
	for n, x := range e.Audio[ear] {
		if x != 0 {
			sum += cmplx.Rect(float64(x), -2*math.Pi*hz*float64(n-e.start)/float64(e.rate))
		}
	}
	return sum
}

func decibels(x complex128) float64 { return 20 * math.Log10(cmplx.Abs(x)) }

func (e ears) level(hz float64) float64 {
	return decibels(complex(math.Hypot(cmplx.Abs(e.at(0, hz)), cmplx.Abs(e.at(1, hz))), 0))
}

func (e ears) leftOverRight(hz float64) float64 { return decibels(e.at(0, hz) / e.at(1, hz)) }

// lag is how much earlier the left ear is, in µs.
func (e ears) lag() (mean float64) {
	var phase float64
	for hz := 250.0; hz < 1000; hz += 100 {
		phase += math.Remainder(cmplx.Phase(e.at(0, hz)/e.at(1, hz))-phase, 2*math.Pi)
		mean += 1e6 * phase / (2 * math.Pi * hz) / 8
	}
	return mean
}

func TestAtEveryRateTheLatencyIsAtMostSixMillisecondsAndTheHeadIsTheSame(t *testing.T) {
	want := from(t, nil, signal.Rate, 60)
	for _, rate := range rates {
		r := build(t, rate, core.Mono, unchanged)
		expect.AtMost(t, fmt.Sprint("latency at ", rate), float64(r.Latency())/float64(rate), 0.006)
		ahead := impulse(r, 1, 0)
		expect.Near(t, fmt.Sprint("mono's distance from itself at ", rate), cmplx.Abs(ahead.at(0, 1000)-math.Sqrt2/2), 0, 0.02)

		got := from(t, nil, rate, 60)
		expect.Near(t, fmt.Sprint("lag at ", rate), got.lag(), want.lag(), 10)
		expect.Near(t, fmt.Sprint("level difference at ", rate), got.leftOverRight(1400), want.leftOverRight(1400), 0.2)
	}
}

func TestTheBuiltInHeadHasTheLagOfASphereAndShadesTheFarEar(t *testing.T) {
	for _, azimuth := range []float64{-135, -90, -32, 0, 17, 60, 110, 180} {
		e, lateral := from(t, nil, signal.Rate, azimuth), math.Sin(azimuth*math.Pi/180)
		// Long waves take 3 a/c sin θ round a rigid sphere.
		expect.Near(t, fmt.Sprint("lag at ", azimuth), e.lag(), 3e6*0.0875/343*lateral, 6)
		expect.Near(t, fmt.Sprint("difference at 100 Hz at ", azimuth), e.leftOverRight(100), 0, 0.5)
		excess := e.leftOverRight(4000) * math.Copysign(1, lateral)
		expect.AtLeast(t, fmt.Sprint("the near ear's excess at 4 kHz at ", azimuth), excess, 10*math.Abs(lateral)-0.01)
	}
}

func TestBehindAndAboveSoundUnlikeAhead(t *testing.T) {
	const topCenter, topFrontCenter, rearCenter = 15, 14, 8
	layout := core.Layout{Channels: 4, Mask: 1<<core.FrontCenter | 1<<rearCenter | 1<<topFrontCenter | 1<<topCenter}
	r := build(t, signal.Rate, layout, unchanged)
	ahead, behind, raised, above := impulse(r, 4, 0), impulse(r, 4, 1), impulse(r, 4, 2), impulse(r, 4, 3)
	expect.AtMost(t, "behind at 5 kHz, dB", behind.level(5000)-ahead.level(5000), -3)
	expect.AtLeast(t, "raised at 8 kHz, dB", raised.level(8000)-ahead.level(8000), 3)
	expect.AtMost(t, "above at 13 kHz, dB", above.level(13000)-raised.level(13000), -3)
}

func TestEachChannelOfALayoutIsAtItsAngle(t *testing.T) {
	want := map[float64]ears{}
	for _, azimuth := range []float64{0, 30, -30, 90, -90, 110, -110, 150, -150} {
		want[azimuth] = from(t, nil, signal.Rate, azimuth)
	}
	for layout, azimuths := range map[core.Layout][]float64{
		core.Surround51: {30, -30, 0, 0, 110, -110},
		{Channels: 6}:   {30, -30, 0, 0, 110, -110},
		core.Surround71: {30, -30, 0, 0, 150, -150, 90, -90},
	} {
		r := build(t, signal.Rate, layout, unchanged)
		for c, azimuth := range azimuths {
			if c != int(core.LFE) {
				expect.AtMost(t, fmt.Sprint(layout, c), impulse(r, layout.Channels, c).Distance(want[azimuth].Audio), 1e-5)
			}
		}
	}
}

func TestTurningTheHeadLeftMovesTheSoundRight(t *testing.T) {
	for _, yaw := range []float64{41.5, -200, 360} {
		turned := impulse(build(t, signal.Rate, core.Surround50, func(c *Config) { c.Yaw = yaw }), 5, 0)
		expect.AtMost(t, fmt.Sprint("yaw ", yaw), turned.Distance(from(t, nil, signal.Rate, math.Remainder(30-yaw, 360)).Audio), 1e-5)
	}
}

func TestPitchAndRollMoveTheSoundTheOtherWay(t *testing.T) {
	const topFrontCenter, topCenter = 14, 15 // 40 and 90 degrees up
	layout := core.Layout{Channels: 5, Mask: 1<<core.FrontCenter | 1<<core.RearLeft | 1<<core.SideLeft | 1<<topFrontCenter | 1<<topCenter}
	const ahead, left, raised, above = 0, 2, 3, 4
	level := build(t, signal.Rate, layout, unchanged)
	for _, c := range []struct {
		orientation
		from, as int
	}{
		{orientation{0, 40, 0}, raised, ahead}, {orientation{0, -40, 0}, ahead, raised}, {orientation{0, 0, 90}, left, above},
		{orientation{0, 0, -90}, above, left}, {orientation{90, -40, 0}, left, raised}, {orientation{0, 90, 33}, above, ahead},
	} {
		tilted := build(t, signal.Rate, layout, func(cfg *Config) { cfg.Yaw, cfg.Pitch, cfg.Roll = c.yaw, c.pitch, c.roll })
		expect.AtMost(t, fmt.Sprint(c), impulse(tilted, 5, c.from).Distance(impulse(level, 5, c.as).Audio), 1e-4)
	}
}

func TestJumpsOfTheHeadAndTheGainDoNotClickAndArrive(t *testing.T) {
	cfg, r := DefaultConfig(), build(t, signal.Rate, core.Surround51, unchanged)
	x, y := signal.Tone(200, 0.2, 48000).Spread(1, 0, 0, 1, 0, 0), signal.Silence(2, 48000)
	for i, yaw := range []float64{0, 90, -90, 179, -179, 40} {
		cfg.Yaw, cfg.Gain, cfg.LFEGain = yaw, -12*float64(i%2), -20*float64(i%3)
		cfg.Pitch, cfg.Roll = yaw/5, -yaw/7
		expect.Equal(t, "updated", r.Update(cfg), true)
		r.Process(y.Cut(8000*i, 8000*(i+1)), x.Cut(8000*i, 8000*(i+1)))
	}
	expect.AtMost(t, "click", y.From(2000).Click(), 1e-3) // a jump would give 0.2 or so
	steady := signal.Silence(2, 48000)
	build(t, signal.Rate, core.Surround51, func(c *Config) { *c = cfg }).Process(steady, x)
	expect.AtMost(t, "distance from one that was set so from the start", y.From(45000).Distance(steady.From(45000)), 1e-4)
}

func TestAnArraysLoudspeakersAreLaterAndSofterWithDistance(t *testing.T) {
	at := func(x, y float64, kind wfs.Kind) wfs.Speaker {
		return wfs.Speaker{Point: wfs.Point{X: x, Y: y}, Kind: kind, Azimuth: 180, Weight: 1}
	}
	r := build(t, signal.Rate, core.Layout{Channels: 6}, func(c *Config) {
		c.Array = wfs.Array{
			at(0.5, 0, wfs.FullRange), at(0, 0, wfs.Skipped), at(4.321, 0, wfs.FullRange),
			at(0, 0.5, wfs.FullRange), at(0, 8, wfs.FullRange), at(2, 0, wfs.Subwoofer),
		}
	})
	near := impulse(r, 6, 0)
	for channel, metres := range map[int]float64{2: 4.321, 5: 2} {
		far := impulse(r, 6, channel)
		for _, hz := range []float64{100, 1000, 15000} {
			want := cmplx.Rect(0.5/metres, -2*math.Pi*hz*(metres-0.5)/343)
			expect.Near(t, fmt.Sprint("error against a monopole at ", hz), cmplx.Abs(far.at(0, hz)/near.at(0, hz)/want-1), 0, 0.02)
		}
	}
	expect.Equal(t, "a skipped channel", impulse(r, 6, 1).Peak(), 0)
	// Half a metre to the left, the ears are 0.41 and 0.59 m away.
	added := impulse(r, 6, 3).leftOverRight(100) - impulse(r, 6, 4).leftOverRight(100)
	expect.Near(t, "what nearness adds to the difference, dB", added, 2.9, 0.1)
}

func TestASourceBehindALineIsHeardFromItsPlace(t *testing.T) {
	cfg := wfs.DefaultConfig()
	cfg.Separation, cfg.Positions = false, []wfs.Point{{X: 3, Y: 1}}
	array, err := wfs.New(cfg, signal.Rate, core.Mono)
	expect.NoError(t, err)
	x := signal.Silence(1, 4000)
	x[0][1000] = 0.1
	r := build(t, signal.Rate, core.Layout{Channels: cfg.Speakers}, func(c *Config) { c.Spacing = cfg.Spacing })
	heard := ears{x.Through(array, cfg.Speakers).Through(r, 2).Times(10), signal.Rate, 1000}
	expect.Near(t, "lag, µs", heard.lag(), 3e6*0.0875/343*math.Sin(math.Atan2(1, 3)), 30)
	expect.Near(t, "level at 500 Hz, dB", heard.level(500), 0, 1)
}

func TestASubwooferFillsInWhatTheArrayLeavesToIt(t *testing.T) {
	for _, place := range []wfs.Point{{}, {X: 0.5, Y: 0.5}, {X: -3}} {
		cfg := wfs.DefaultConfig()
		cfg.Bass, cfg.Array = wfs.BassRedirect, append(cfg.Loudspeakers(), wfs.Speaker{Point: place, Kind: wfs.Subwoofer, Weight: 1})
		array, err := wfs.New(cfg, signal.Rate, core.Mono)
		expect.NoError(t, err)
		x := signal.Tone(40, 0.1, 14400).Plus(1, signal.Tone(120, 0.1, 14400))
		r := build(t, signal.Rate, core.Layout{Channels: len(cfg.Array)}, func(c *Config) { c.Array = cfg.Array })
		y := x.Through(array, len(cfg.Array)).Through(r, 2).Cut(4800, 12000)
		for _, hz := range []float64{40, 120} {
			power := math.Pow(cmplx.Abs(y.Phasor(0, hz)), 2) + math.Pow(cmplx.Abs(y.Phasor(1, hz)), 2)
			expect.Near(t, fmt.Sprint(place, " at ", hz), signal.DB(power), -20, 1)
		}
	}
}

func TestTheLFEChannelReachesBothEarsAtItsOwnPower(t *testing.T) {
	effects := signal.Tone(50, 0.1, 24000)
	x := signal.Noise(6, 24000, 1).Plus(1, signal.Tone(70, 0.2, 24000).Spread(1, 1, 1, 0, 0, 0))
	clear(x[core.LFE])
	for _, gain := range []float64{0, 10} {
		with, without := x.Plus(1, effects.Spread(0, 0, 0, 1, 0, 0)), x
		change := func(c *Config) { c.LFEGain, c.Limiter = gain, false }
		render := func(x signal.Audio) signal.Audio { return x.Through(build(t, signal.Rate, core.Surround51, change), 2) }
		added := render(with).Plus(-1, render(without))
		each := math.Pow(10, gain/20) * math.Sqrt2 / 2
		expect.AtMost(t, "largest difference", added.From(4800).Distance(effects.Spread(each, each).From(4800)), 1e-5)
	}
}

func upmixed(t *testing.T, x signal.Audio, layout core.Layout, bass upmix.Bass) signal.Audio {
	t.Helper()
	cfg := upmix.DefaultConfig()
	cfg.Bass = bass
	u, err := upmix.New(cfg, signal.Rate, core.Stereo, layout)
	expect.NoError(t, err)
	return x.Through(u, layout.Channels).Through(build(t, signal.Rate, layout, unchanged), 2)
}

func TestUpmixedBassIsHeardOnceHoweverItIsManaged(t *testing.T) {
	for _, bass := range []upmix.Bass{upmix.BassCopy, upmix.BassRedirect, upmix.BassOff} {
		for _, hz := range []float64{35, 120} {
			x := signal.Tone(hz, 0.1, 20000).Pan(0.2)
			change := signal.DB(upmixed(t, x, core.Surround51, bass).Cut(8000, 16000).Power() / x.Cut(8000, 16000).Power())
			expect.Near(t, fmt.Sprintf("bass %d at %v Hz, dB", bass, hz), change, 0, 2)
		}
	}
}

// octave is the power from hz to twice that, at 20 frequencies in each of several stretches.
func octave(x signal.Audio, hz float64) (power float64) {
	const stretch = 1024
	for at := 0; at+stretch <= x.Frames(); at += 4 * stretch {
		for step := range 20 {
			for c := range x {
				power += math.Pow(cmplx.Abs(x.Cut(at, at+stretch).Phasor(c, hz*math.Exp2(float64(step)/20))), 2)
			}
		}
	}
	return power
}

func TestMusicKeepsItsTimbreAndLoudness(t *testing.T) {
	x := signal.Music(signal.Rate, 1)
	octaves := map[float64]float64{}
	for hz := 100.0; hz < 10000; hz *= 2 {
		octaves[hz] = octave(x, hz)
	}
	for name, y := range map[string]signal.Audio{
		"stereo": x.Through(build(t, signal.Rate, core.Stereo, unchanged), 2),
		"5.1":    upmixed(t, x, core.Surround51, upmix.BassCopy),
		"7.1.4":  upmixed(t, x, core.Surround714, upmix.BassCopy),
	} {
		expect.Near(t, name+": power, dB", signal.DB(y.Power()/x.Power()), 0, 1)
		for hz, power := range octaves {
			expect.Near(t, fmt.Sprint(name, ": the octave from ", hz), signal.DB(octave(y, hz)/power), 0, 2)
		}
	}
}

func TestTheLimiterKeepsBothEarsWithinFullScale(t *testing.T) {
	x := signal.Noise(6, 9600, 1).Times(10)
	expect.AtMost(t, "peak", x.Through(build(t, signal.Rate, core.Surround51, unchanged), 2).Peak(), 1)
	unlimited := build(t, signal.Rate, core.Surround51, func(c *Config) { c.Limiter = false })
	expect.AtLeast(t, "peak without it", x.Through(unlimited, 2).Peak(), 2)
}

func TestImpossibleSettingsAreNamed(t *testing.T) {
	one := wfs.Array{{Point: wfs.Point{X: 1}, Azimuth: 180}}
	for want, change := range map[string]func(*Config){
		"array, spacing or speaker-angles: needed for 7": unchanged,
		"array: has 1 channels, and the input has 7":     func(c *Config) { c.Array = one },
		"array: a loudspeaker is":                        func(c *Config) { c.Array = wfs.Array{{Point: wfs.Point{X: math.NaN()}}} },
		"speaker-angles: has 2 entries for 7":            func(c *Config) { c.SpeakerAngles = []float64{1, 2} },
		"speaker-angles: entry 2, 181,":                  func(c *Config) { c.SpeakerAngles = []float64{1, 181} },
		"spacing: -1":                                    func(c *Config) { c.Spacing = -1 },
		"the line ends":                                  func(c *Config) { c.Spacing, c.Distance = 10, 50 },
		"room: 2":                                        func(c *Config) { c.Room = 2 },
		"yaw: NaN":                                       func(c *Config) { c.Yaw = math.NaN() },
	} {
		cfg := DefaultConfig()
		change(&cfg)
		_, err := New(cfg, signal.Rate, core.Layout{Channels: 7})
		expect.Error(t, err, want)
	}
}

// Behind the head, a source is about as loud in both ears. The long way round, it would pass each of them.
func TestTheHeadTurnsTheShortWayRound(t *testing.T) {
	for _, from := range []float64{175, -175} {
		r := build(t, signal.Rate, core.Mono, func(c *Config) { c.Yaw = from })
		x, cfg := signal.Tone(4000, 0.1, signal.Rate/4), r.cfg
		x.Through(r, 2)
		cfg.Yaw = -from
		expect.Equal(t, "in place", r.Update(cfg), true)
		y := x.Through(r, 2)
		for at := 480; at < y.Frames()-960; at += 480 {
			ears := y.Cut(at, at+480)
			expect.Near(t, "left over right, dB", signal.DB(ears.Pick(0).Power()/ears.Pick(1).Power()), 0, 3)
		}
	}
}
