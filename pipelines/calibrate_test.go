package pipelines_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/testkit/cards"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines"
)

// hearSweeps writes the signal for a setup, and returns what a microphone gets through a delay in frames and a gain for each channel.
func (f arrayFolder) hearSweeps(setup string, delays []int, gains []float64) signal.Audio {
	f.Run(f.command, "calibrate", setup, "--signal=signal.wav", "--force")
	x := signal.FromRaw(f.Run("ffmpeg", strings.Fields("-v error -i signal.wav -f f32le -")...), len(gains))
	heard := signal.Noise(1, x.Frames()+signal.Rate, 1).Times(0.001)
	for channel, plane := range x {
		for n, sample := range plane {
			heard[0][n+delays[channel]] += sample * float32(gains[channel])
		}
	}
	return heard
}

func (f arrayFolder) calibrate(arguments ...string) []pipelines.SpeakerCorrection {
	var result struct{ Speakers []pipelines.SpeakerCorrection }
	expect.NoError(f.t, json.Unmarshal([]byte(f.Run(f.command, append([]string{"calibrate", "--json"}, arguments...)...)), &result))
	return result.Speakers
}

func TestCalibratingALayoutSavesAPreset(t *testing.T) {
	f := newArrayFolder(t)
	f.Shell = f.With("XDG_DATA_HOME=" + f.Dir)
	f.writeWave("heard.wav", f.hearSweeps("--layout=quad", []int{9000, 9096, 9000, 8952}, []float64{1, -0.5, 0, 2}), signal.Rate)
	f.Run("ffmpeg", strings.Fields("-v error -i heard.wav -ar 44100 heard.flac")...)
	found := f.calibrate("--layout=quad", "heard.flac", "--save=den")
	for i, want := range []pipelines.SpeakerCorrection{
		{Channel: 1, Name: "front left", Delay: 2},
		{Channel: 2, Name: "front right", Gain: 6, Inverted: true},
		{Channel: 3, Name: "rear left", Silent: true},
		{Channel: 4, Name: "rear right", Delay: 3, Gain: -6},
	} {
		got := found[i]
		expect.Near(t, "delay, ms", got.Delay, want.Delay, 0.01)
		expect.Near(t, "gain, dB", got.Gain, want.Gain, 0.1)
		got.Delay, got.Gain = want.Delay, want.Gain
		expect.Equal(t, "the loudspeaker", got, want)
	}
	expect.Contains(t, f.Run(f.command, "preset", "show", "den"), "quad", fmt.Sprint(found[0].Delay, ",0,0,", found[3].Delay))
	expect.Contains(t, f.Fail(f.command, "calibrate", "--layout=quad", "heard.flac", "--save=den"), "--force")
	expect.Contains(t, f.Fail(f.command, "calibrate", "--layout=7.1", "heard.flac"), "heard.flac: it is too short")
}

func TestCalibratingAnArrayCorrectsOnlyWhatItsGeometryDoesNotExplain(t *testing.T) {
	f, rack := newArrayFolder(t), cards.NewRack(t)
	f.Shell = f.With(rack.Env())
	const array = `<?xml version="1.0" encoding="ISO-8859-1"?>
<asdf><header><name>B` + "\xfc" + `hne</name></header><reproduction_setup>
  <linear_array number="2" weight="3"><first><position x="3.43" y="0" z="1"/><orientation azimuth="180"/></first>
    <second><position x="6.86" y="0"/></second></linear_array>
  <!-- a broken output --><skip/>
  <loudspeaker name="a &amp; b"><position x="0" y="3.43"/><orientation azimuth="-90"/></loudspeaker>
</reproduction_setup></asdf>`
	expect.NoError(t, os.WriteFile(f.Path("array.asd"), []byte(array), 0o600))
	// The first two are just as their distances say. The last is 1 ms late, too loud, and inverted.
	heard := f.hearSweeps("--array=array.asd", []int{480, 960, 0, 528}, []float64{1, 0.5, 1, -2})
	rack.Add("microphone", cards.Card{Channels: 1})
	rack.Add("speakers", cards.Card{Channels: 4})
	expect.NoError(t, os.WriteFile(rack.File("microphone"), heard.Raw(), 0o600))
	f.calibrate("--array=array.asd", "--device=speakers", "--microphone=microphone", "--save=measured.asd")
	played := rack.Played("speakers", 4)
	expect.Equal(t, "channels that played", soundingChannels(played), "[1 2 4]")
	expect.Near(t, "their peak, dB", 20*math.Log10(played.Peak()), -30, 0.1)

	original, err := wfs.LoadArray(f.Path("array.asd"))
	expect.NoError(t, err)
	measured, err := wfs.LoadArray(f.Path("measured.asd"))
	expect.NoError(t, err)
	for channel, want := range map[int][2]float64{0: {0.001, 1}, 1: {0.001, 1}, 3: {0, -0.5}} {
		got := measured[channel]
		expect.Near(t, "delay, s", got.Delay, want[0], 1e-5)
		expect.Near(t, "weight", got.Weight, want[1], 0.01)
		got.Delay, got.Weight = original[channel].Delay, original[channel].Weight
		expect.Equal(t, "all else", got, original[channel])
	}
	expect.Contains(t, f.Run("cat", "measured.asd"), `encoding="UTF-8"`, "Bühne",
		"<!-- a broken output --><skip/>", `name="a &amp; b"`, `z="1"`)
}

func TestIdentifyWalksTheChannels(t *testing.T) {
	f, rack := newArrayFolder(t), cards.NewRack(t)
	rack.Add("card", cards.Card{Channels: 5})
	names := f.With(rack.Env()).Run(f.command, "calibrate", "--identify", "--speaker-angles=30,-30", "--device=card", "--channel-map=5,2")
	expect.Equal(t, "names", names, "  1  at 30 degrees\n  2  at -30 degrees\n")
	played := rack.Played("card", 5)
	expect.Equal(t, "channels that played", soundingChannels(played), "[2 5]")
	firstSound := func(plane []float32) int { return slices.IndexFunc(plane, func(x float32) bool { return x != 0 }) }
	expect.Equal(t, "the left one comes first", firstSound(played[4]) < firstSound(played[1]), true)
}
