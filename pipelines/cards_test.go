package pipelines_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/cards"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// soundingChannels lists the channels, from 1, that are not silent.
func soundingChannels(y signal.Audio) string {
	var sounding []int
	for channel := range y {
		if y.Pick(channel).Peak() > 0 {
			sounding = append(sounding, channel+1)
		}
	}
	return fmt.Sprint(sounding)
}

func TestChannelsWithoutPositionsPlayOnAnyCard(t *testing.T) {
	s, rack := shell.New(t), cards.NewRack(t)
	soundstage := s.Make("build/soundstage")
	s = s.With(rack.Env(), "AUDIO_SINK=", "PULSE_SERVER=unix:"+s.Path("none"))
	const noise = "-f lavfi -i anoisesrc=d=0.3:seed="
	s.Run("ffmpeg", strings.Fields("-v error "+noise+"1 "+noise+"2 -filter_complex amerge noise.wav")...)
	rack.Add("five", cards.Card{Channels: 5})
	rack.Add("eight", cards.Card{Channels: 8, Rate: 44100})
	rack.Add("default", cards.Card{Channels: 4})
	for _, c := range []struct {
		line, card string
		channels   int
		want       string
	}{
		{"render noise.wav --speakers=5 --device=five", "five", 5, "[1 2 3 4 5]"},
		{"render noise.wav --speakers=3 --device=eight --channel-map=8,1,5", "eight", 8, "[1 5 8]"},
		{"play noise.wav --speaker-angles=40,20,0,-20,-40 --device=eight", "eight", 8, "[1 2 3 4 5]"},
		{"play noise.wav --speaker-angles=30,0,-30", "default", 4, "[1 2 3]"},
	} {
		s.Run(soundstage, strings.Fields(c.line)...)
		expect.Equal(t, c.line, soundingChannels(rack.Played(c.card, c.channels)), c.want)
	}
	refusal := s.Fail(soundstage, "render", "noise.wav", "--speakers=7", "--device=five")
	expect.Equal(t, "the refusal", refusal, "soundstage: five: the card has 5 channels, and 7 are needed\n")
	refusal = s.Fail(soundstage, "render", "noise.wav", "--device=attic")
	expect.Equal(t, "the refusal", refusal, "soundstage: attic: there is no such card\n")
}
