package upmix

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestEachLoudspeakerGetsItsDelayAndGain(t *testing.T) {
	x := signal.Music(second/2, 1)
	delays, gains := []float64{0, 1, 5, 100, 0.5, 20}, []float64{-6, 0, 3, -96, 1, -12}
	plain := upmixer(t, core.Surround51)(x)
	y := upmixer(t, core.Surround51, func(c *Config) { c.SpeakerDelays, c.SpeakerGains = delays, gains })(x)
	for c := range y {
		want := plain.Pick(c).Delayed(int(delays[c] * 48))
		expect.AtLeast(t, "SDR, dB", want.SDR(y.Pick(c)), 100)
		expect.Near(t, "gain, dB", signal.DB(y.Pick(c).Power()/want.Power()), gains[c], 0.001)
	}
}

func TestDelaysAndGainsChangeWithoutAClick(t *testing.T) {
	for _, block := range []int{256, 2048} {
		cfg := DefaultConfig()
		cfg.BlockSize = block
		u, err := New(cfg, signal.Rate, core.Mono, core.Surround30)
		expect.NoError(t, err)
		x, y := signal.Tone(100, 0.2, 48*600), signal.Silence(3, 48*600)
		for turn := range 48 {
			if turn%8 < 3 && turn < 40 { // faster than a fade
				cfg.SpeakerDelays, cfg.SpeakerGains = []float64{0, 0, float64(turn * 5 % 37)}, []float64{0, 0, -float64(turn % 7)}
				expect.Equal(t, "updated", u.Update(cfg), true)
			}
			u.Process(y.Cut(600*turn, 600*(turn+1)), x.Cut(600*turn, 600*(turn+1)))
		}
		expect.AtMost(t, fmt.Sprint("click in blocks of ", block), y.From(7000).Click(), 0.001)
		want := x.Delayed(u.Latency() + 48*int(cfg.SpeakerDelays[2]))
		expect.AtLeast(t, "SDR against the last delay, dB", want.From(25000).SDR(y.Pick(fc).From(25000)), 80)
	}
}

func TestBadDelaysAndGainsAreNamed(t *testing.T) {
	for list, want := range map[string]string{
		"0,x": `entry 2, "x"`, "0,,1": `entry 2, ""`, "1,2,101": "entry 3, 101", "-200": "entry 1, -200", "Inf": "entry 1",
	} {
		_, err := ParseDelays(list)
		expect.Error(t, err, "speaker-delays", want)
		_, err = ParseGains(list)
		expect.Error(t, err, "speaker-gains", want)
	}
	cfg := DefaultConfig()
	u, _ := New(cfg, signal.Rate, core.Stereo, core.Surround51)
	cfg.SpeakerGains = []float64{1, 2}
	expect.Equal(t, "updated with a wrong count", u.Update(cfg), false)
	_, err := New(cfg, signal.Rate, core.Stereo, core.Surround51)
	expect.Error(t, err, "speaker-gains: has 2 entries for 6 output channels")
}
