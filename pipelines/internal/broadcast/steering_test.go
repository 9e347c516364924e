package broadcast

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestARunningTrackEndsUpAsOneThatStartedWithTheNewSettings(t *testing.T) {
	first := Effects{Cancel: setting.Defaults[catalog.Cancel](), Widen: setting.Defaults[catalog.Widen]()}
	x := signal.Noise(2, 2*signal.Rate, 1).Times(0.2)
	play := func(track *trackEffect) signal.Audio {
		y := signal.Silence(2, x.Frames())
		track.Analyse(x)
		track.Process(y, x)
		return y.From(x.Frames() * 3 / 4)
	}
	for name, change := range map[string]func(*Effects){
		"widen's amount": func(e *Effects) { e.Widen.Amount = 0.25 },
		"widen's model":  func(e *Effects) { e.Widen.Model = widening.ModelDelay },
		"widen's bypass": func(e *Effects) { e.Widen.Bypass = true },
		"a given amount": func(e *Effects) { e.Cancel.Amount = 0.5 },
		"that, bypassed": func(e *Effects) { e.Cancel.Amount, e.Cancel.Bypass = 0.5, true },
	} {
		steered, changed := first, first
		steered.Steering = NewSteering(first, func(err error) { t.Error(err) })
		running, err := steered.newTrack(signal.Rate)
		expect.NoError(t, err)
		before := play(running)
		change(&changed)
		expect.NoError(t, steered.Steering.Set(changed))
		fresh, err := changed.newTrack(signal.Rate)
		expect.NoError(t, err)
		after := play(running)
		expect.AtMost(t, name+": difference", after.Distance(play(fresh)), 1e-3)
		expect.Equal(t, name+": the sound has changed", after.Distance(before) > 1e-3, !changed.Cancel.Bypass)
	}

	detecting := first
	detecting.Cancel.Mode = widening.Detect
	expect.Error(t, NewSteering(first, nil).Set(detecting), "mode")
}
