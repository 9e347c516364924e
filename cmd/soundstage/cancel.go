package main

import (
	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, cancelCommand) }

func cancelCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "cancel INPUT OUTPUT",
		Short: "Undo stereo widening in a file, a film or a folder",
		Long: "Undo stereo widening in a file, a film or a folder. What was never widened keeps\nits samples, in a lossless format. " +
			"The job looks ahead, so a widener is undone\nfrom where it begins to where it ends.\n\n" + formatsHelp,
		Example: `  soundstage cancel phone-recording.m4a plain.flac
  soundstage cancel film.mkv plain.mkv --track=eng
  soundstage cancel Recordings Plain --response=soundbar.wav`,
		Args: arguments(2, 2),
	}
	conversion := addConversion(command, "widencancel", out)
	command.RunE = func(command *cobra.Command, args []string) error {
		return pipelines.Cancel(command.Context(), conversion(args[0], args[1]))
	}
	return command
}
