package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, renderCommand) }

func renderCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "render INPUT {OUTPUT | --device=DEVICE}",
		Short: "Render for a wave field synthesis array",
		Long: "Render for a wave field synthesis array, with one channel for each loudspeaker.\n" +
			"Only .wav holds more than eight. INPUT may be a scene of the SoundScape Renderer (.asd).\n\n" + formatsHelp,
		Example: `  soundstage render film.m4a array.wav --speakers=48 --spacing=0.1
  soundstage render scene.asd --device=hw:1 --array=room.asd
  soundstage render --capture=hw:1 --device=hw:1 --array=room.asd --positions="3,1;3,-1" --osc=4001
  soundstage render song.flac ears.flac --array=room.asd --headphones`,
		Args: arguments(0, 2),
	}
	var p pipelines.Playback
	command.Flags().StringVar(&p.Device, "device", "", "Play on this ALSA `device`, in place of OUTPUT")
	addChannelMap(command, &p.ChannelMap)
	command.Flags().StringVar(&p.Capture, "capture", "",
		"Take a scene's ports from this ALSA `device` or, without INPUT, one channel for each of --positions")
	addOSC(command, &p.OSC)
	addHTTP(command, &p.HTTP)
	conversion := addConversion(command, "wfsrender", out)
	headphones := addHeadphones(command)
	deliver := addDelivery(command, out)
	command.RunE = func(command *cobra.Command, args []string) error {
		var paths [2]string
		copy(paths[:], args)
		c := conversion(paths[0], paths[1])
		c.Headphones, c.OSC, c.HTTP = headphones(), p.OSC, p.HTTP
		switch {
		case len(args) == 0 && p.Capture == "":
			return usageError{errors.New("too few arguments")}
		case (p.Device == "") == (len(args) < 2):
			return usageError{errors.New("give either OUTPUT or --device")}
		case p.Device == "" && (p.ChannelMap != "" || p.Capture != ""):
			return usageError{errors.New("--channel-map and --capture need --device")}
		case p.Device == "":
			return deliver(c, pipelines.Render)
		case command.Flags().Changed("report"):
			return usageError{errors.New("--report describes a file, and needs OUTPUT")}
		}
		p.Input, p.Settings, p.Headphones, p.Observer = c.Input, c.Settings, c.Headphones, c.Observer
		p.Track, p.InputLayout, p.Channel = c.Track, c.InputLayout, c.Channel
		p.Repair = c.Repair
		return deliver(c, func(ctx context.Context, c pipelines.Conversion) error {
			p.Leveller = c.Leveller
			return untilStopped(pipelines.PlayOnArray(ctx, p))
		})
	}
	return command
}
