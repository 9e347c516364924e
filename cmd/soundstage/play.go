package main

import (
	"context"
	"errors"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, playCommand) }

func playCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "play INPUT...",
		Short: "Play files and folders upmixed",
		Long: `Play files and folders upmixed on the default output, without gaps. Without --layout,
that is 5.1 if the output takes it. AUDIO_SINK in the environment chooses any other
GStreamer sink.`,
		Example: `  soundstage play song.ogg
  soundstage play Music
  soundstage play song.ogg --headphones --room=0.5 --osc=9000
  soundstage play film.mkv --drivers=0.4,-0.4 --loudness=-23
  soundstage play song.ogg --layout=7.1 --device=surround71
  AUDIO_SINK="pulsesink device=hdmi" soundstage play song.ogg`,
		Args: arguments(1, math.MaxInt),
	}
	p := pipelines.Playback{Sink: os.Getenv("AUDIO_SINK"), Observer: out.observer()}
	command.Flags().StringVar(&p.Device, "device", "", "Play on this ALSA `device`")
	addTrack(command, &p.Track)
	addChannel(command, &p.Channel)
	addChannelMap(command, &p.ChannelMap)
	addInputLayout(command, &p.InputLayout)
	addRepair(command, &p.Repair)
	addOSC(command, &p.OSC)
	addHTTP(command, &p.HTTP)
	p.Settings = addOptions(command, "upmix", "")
	addSet(command, p.Settings)
	headphones := addHeadphones(command)
	soundbar := addSoundbar(command)
	levelling := addLeveller(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		p.Input, p.Queue, p.Headphones = args[0], args[1:], headphones()
		p.Leveller, p.Soundbar = levelling(), soundbar()
		return untilStopped(pipelines.Play(command.Context(), p))
	}
	return command
}

func addChannelMap(command *cobra.Command, list *string) {
	command.Flags().StringVar(list, "channel-map", "", "The ALSA device's channel for each loudspeaker, from 1, as a `list` such as 8,1,5")
}

// untilStopped takes a signal for the usual end of listening.
func untilStopped(err error) error {
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
