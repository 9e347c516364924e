package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, sinkCommand) }

func sinkCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "sink",
		Short: "Upmix the whole desktop",
		Long: `Add an output named Soundstage to PipeWire or PulseAudio, and play what it gets
upmixed on a real one, until stopped. Without --layout, all of that output's
loudspeakers are used.`,
		Example: `  soundstage sink
  soundstage sink --headphones
  soundstage sink --input-layout=7.1 --headphones --room=0.5 --osc=9000
  soundstage sink --center-gain=3 --block-size=1024
  systemctl --user enable --now soundstage-sink`,
		Args: arguments(0, 0),
	}
	s := pipelines.Sink{Observer: out.observer(), Playing: func(device string) {
		if !out.quiet {
			out.print(os.Stdout, fmt.Sprintf("The output Soundstage plays on %s.", printable(device)))
		}
	}}
	flags := command.Flags()
	flags.StringVar(&s.Device, "device", "",
		"Play on the output of this `name`, as pactl list short sinks gives it, and not on the default one")
	buffer := flags.Uint16("buffer", uint16(pipelines.DefaultSinkBuffer.Milliseconds()),
		"Sound to hold ready, in `ms`; more outlasts a busier machine (10 to 1000)")
	flags.BoolVar(&s.KeepAwake, "keep-awake", false, "Play silence while nothing else plays, for a receiver that is slow to wake")
	flags.StringVar(&s.InputLayout, "input-layout", "stereo",
		"The `layout` that applications see, such as 5.1 or 7.1; stereo that they play is still upmixed")
	addRepair(command, &s.Repair)
	addOSC(command, &s.OSC)
	addHTTP(command, &s.HTTP)
	s.Settings = addOptions(command, "upmix", "")
	headphones := addHeadphones(command)
	soundbar := addSoundbar(command)
	levelling := addLeveller(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		s.Headphones, s.Soundbar, s.Leveller = headphones(), soundbar(), levelling()
		s.Buffer = time.Duration(max(*buffer, 1)) * time.Millisecond // 0 would stand for the default, and must be refused
		if err := s.Check(); err != nil {
			return usageError{err}
		}
		return untilStopped(pipelines.RunSink(command.Context(), s))
	}
	return command
}
