package arraysink_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/elements/internal/arraysink"
	"github.com/gst-soundstage/soundstage/internal/testkit/cards"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The ring buffer holds so many frames before the card starts, so a busy machine cannot make them late.
const frames = signal.Rate / 20

// newRack gives this process some cards.
func newRack(t *testing.T, all map[string]cards.Card) cards.Rack {
	harness.Init()
	expect.NoError(t, arraysink.Register(nil))
	rack := cards.NewRack(t)
	for name, card := range all {
		rack.Add(name, card)
	}
	t.Setenv(cards.ConfigVariable, rack.Config())
	return rack
}

// play sends x, as one buffer without positions, through some elements, and returns the first error.
func play(t *testing.T, x signal.Audio, elements string) error {
	path, raw := filepath.Join(t.TempDir(), "in"), x.Raw()
	expect.NoError(t, os.WriteFile(path, raw, 0o600))
	caps := fmt.Sprint("audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channel-mask=(bitmask)0,channels=", len(x))
	// rawaudioparse stops at 64 channels. As one picture, the bytes get their time all the same.
	parser := fmt.Sprintf("rawvideoparse format=gray8 width=%d height=%d framerate=%d/%d", len(raw)/frames, frames, signal.Rate, frames)
	relabel := "capssetter join=false replace=true caps=" + caps
	pipeline, err := harness.Parse(fmt.Sprintf("filesrc location=%s ! %s ! %s ! %s", path, parser, relabel, elements))
	expect.NoError(t, err)
	defer pipeline.Close()
	return pipeline.Run()
}

// expectPlayed allows silence before and after the sound.
func expectPlayed(t *testing.T, got, want signal.Audio) {
	t.Helper()
	start := slices.IndexFunc(got[0], func(sample float32) bool { return sample != 0 })
	if start < 0 || start+want.Frames() > got.Frames() {
		t.Fatalf("the sound starts at frame %d of %d", start, got.Frames())
	}
	expect.Equal(t, "the sound is the same", slices.EqualFunc(got.Cut(start, start+want.Frames()), want, slices.Equal), true)
}

func TestAnyNumberOfChannelsPlaysInOrder(t *testing.T) {
	all := map[string]cards.Card{}
	for channels, onCard := range map[int]int{1: 2, 3: 3, 5: 5, 7: 8, 56: 64, 512: 512} {
		all[fmt.Sprint("for", channels)] = cards.Card{Channels: onCard}
	}
	rack := newRack(t, all)
	for _, channels := range []int{1, 3, 5, 7, 56, 512} {
		name := fmt.Sprint("for", channels)
		onCard := all[name].Channels
		x := signal.Noise(channels, frames, 1)
		expect.NoError(t, play(t, x, "arraysink device="+name))
		expectPlayed(t, rack.Played(name, onCard), append(x, signal.Silence(onCard-channels, frames)...))
	}
}

func TestAMapRoutesTheChannelsThroughAnUnderrun(t *testing.T) {
	rack := newRack(t, map[string]cards.Card{"card": {Channels: 8, Planar: true, Fault: "underrun", FaultFrame: frames / 2}})
	x := signal.Noise(3, frames, 1)
	expect.NoError(t, play(t, x, "arraysink device=card channel-map=8,1,5"))
	want := signal.Silence(8, frames)
	want[7], want[0], want[4] = x[0], x[1], x[2]
	expectPlayed(t, rack.Played("card", 8), want)
}

func TestAResamplerTakesTheCardsRate(t *testing.T) {
	rack := newRack(t, map[string]cards.Card{"card": {Channels: 2, Rate: 44100}})
	pipeline, err := harness.Parse("audiotestsrc num-buffers=2 ! audio/x-raw,channels=2,rate=48000 ! audioresample ! arraysink device=card")
	expect.NoError(t, err)
	expect.NoError(t, pipeline.Run())
	pipeline.Close()
	expect.Near(t, "the peak of audiotestsrc", rack.Played("card", 2).Peak(), 0.8, 0.1)
}

func TestAPresetChoosesTheCardAndTheMap(t *testing.T) {
	rack := cards.NewRack(t)
	rack.Add("card", cards.Card{Channels: 3})
	s := shell.WithPlugin(t)
	s = s.With(rack.Env(), "GST_PRESET_PATH="+s.Dir)
	const presets = "[_presets_]\nelement-name=GstArraySink\nversion=1\n[ring]\ndevice=card\nchannel-map=3\n"
	expect.NoError(t, os.WriteFile(s.Path("GstArraySink.prs"), []byte(presets), 0o600))
	s.Run("gst-launch-1.0", strings.Fields("audiotestsrc num-buffers=2 ! audio/x-raw,channels=1 ! arraysink @preset=ring")...)
	played := rack.Played("card", 3)
	expect.Equal(t, "the first two channels", played.Pick(0, 1).Peak(), 0)
	expect.Near(t, "the peak of audiotestsrc", played.Pick(2).Peak(), 0.8, 0.01)
}

func TestEachFaultIsAnErrorThatNamesIt(t *testing.T) {
	newRack(t, map[string]cards.Card{
		"taken": {Channels: 8, Fault: "busy"},
		"loose": {Channels: 8, Fault: "unplug", FaultFrame: 500},
		"small": {Channels: 4},
		"slow":  {Channels: 8, Rate: 44100},
	})
	for options, want := range map[string]string{
		"device=attic":                       "attic: there is no such card",
		"device=taken":                       "taken: the card is busy",
		"device=loose buffer-time=20000":     "loose: the card has been unplugged",
		"device=small":                       "small: the card has 4 channels, and 5 are needed",
		"device=slow":                        "slow: the card runs at 44100 Hz, and the sound at 48000 Hz",
		"device=loose channel-map=1,2":       "channel-map: has 2 entries for 5 channels",
		"device=loose channel-map=1,2,3,4,9": "the card has 8 channels, and 9 are needed",
	} {
		expect.Error(t, play(t, signal.Noise(5, frames, 1), "arraysink "+options), want)
	}
}
