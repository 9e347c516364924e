package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, broadcastCommand) }

func broadcastCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "broadcast INPUT OUTPUT",
		Short: "Widen each stereo track of a transport stream exactly once",
		Long: `Widen each stereo track of an MPEG transport stream exactly once: undo any
widening, widen, and encode it again in its own codec. All else is copied.

INPUT and OUTPUT are each a file, - or udp://HOST:PORT. A live run ends at Ctrl-C.
The options are those of widen, and then those of widencancel, which begin with
--cancel- where both have one.`,
		Example: `  soundstage broadcast recording.ts out.ts --amount=0.5
  soundstage broadcast udp://239.1.1.1:5000 udp://239.1.1.2:5000
  soundstage broadcast - - <in.ts >out.ts`,
		Args: arguments(2, 2),
	}
	r := pipelines.Relay{Observer: out.observer()}
	addForce(command, &r.Force)
	command.Flags().IntVar(&r.Bitrate, "bitrate", 0, "The bit rate of AAC in `kbit/s`, in place of 192 or more; other codecs keep theirs")
	r.Widen = addOptions(command, "widen", "")
	addSet(command, r.Widen)
	r.Cancel = addOptions(command, "widencancel", "cancel-")
	command.RunE = func(command *cobra.Command, args []string) error {
		if r.Input, r.Output = args[0], args[1]; r.Output == "-" {
			if out.lines = false; columns(os.Stdout, 0) > 0 {
				return usageError{errors.New("standard output is a terminal")}
			}
		}
		return pipelines.Broadcast(command.Context(), r)
	}
	return command
}
