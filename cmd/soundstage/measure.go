package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, measureCommand) }

func measureCommand(out *console) *cobra.Command {
	m := pipelines.Measurement{Observer: out.observer()}
	command := &cobra.Command{
		Use:   "measure {--signal FILE | RECORDING OUTPUT}",
		Short: "Measure a device's widener, so that it can be undone",
		Long: `Measure a device's widener. Write the test signal, play it through the device at
its full strength, and record both outputs by cable, for up to two minutes. The
recording may have any delay, level and rate, but must lose no sample, and its
clock must be within 300 ppm of the player's. OUTPUT is a WAV file for --response.`,
		Example: `  soundstage measure --signal signal.wav
  soundstage measure recording.flac soundbar.wav
  soundstage cancel wide.flac plain.flac --response=soundbar.wav`,
		Args: arguments(0, 2),
	}
	command.Flags().StringVar(&m.Output, "signal", "", "Write the test signal to this WAV `file`")
	addForce(command, &m.Force)
	command.RunE = func(command *cobra.Command, args []string) error {
		if m.Output == "" && len(args) == 2 && args[0] != "" {
			m.Recording, m.Output = args[0], args[1]
		} else if m.Output == "" || len(args) > 0 {
			return usageError{errors.New("give either --signal FILE, or RECORDING and OUTPUT")}
		}
		return pipelines.Measure(command.Context(), m)
	}
	return command
}
