package main

import (
	"errors"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, upmixCommand) }

const formatsHelp = `INPUT is any file that FFmpeg decodes, or a folder. The extension of OUTPUT chooses
its format: .flac, .wav, .opus, .m4a, .mp3, .aac, .ac3 or .eac3, which keep the tags
and the cover where they can, or .mkv, .mka or .mp4, which get the new track first
and a copy of all others. A folder is mirrored in the folder OUTPUT. - is standard
input, or standard output, which gets WAV, or Matroska for a film.`

func upmixCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "upmix INPUT OUTPUT",
		Short: "Fit a file, a film or a folder to a loudspeaker layout",
		Long: "Fit a file, a film or a folder to a loudspeaker layout. Without --layout that is\n" +
			"5.1, or the input's own if it is larger.\n\n" + formatsHelp,
		Example: `  soundstage upmix song.mp3 song.flac
  soundstage upmix film.mkv out.mkv --layout=7.1 --track=eng
  soundstage upmix film.mkv clear.mkv --layout=stereo --dialogue-gain=9 --night-mode=0.7
  soundstage upmix master.wav delivery.wav --downmix=exact --loudness=-23 --true-peak=-1 --report=-
  soundstage upmix Music Surround --codec=opus --gapless
  soundstage upmix song.flac ears.flac --headphones`,
		Args: arguments(2, 2),
	}
	conversion := addConversion(command, "upmix", out)
	headphones := addHeadphones(command)
	soundbar := addSoundbar(command)
	deliver := addDelivery(command, out)
	statedMixLevels := command.Flags().Bool("stated-mix-levels", false, "Mix AC-3 or E-AC-3 down to stereo with the levels that it states")
	command.RunE = func(_ *cobra.Command, args []string) error {
		c := conversion(args[0], args[1])
		c.Headphones, c.Soundbar, c.StatedMixLevels = headphones(), soundbar(), *statedMixLevels
		return deliver(c, pipelines.Upmix)
	}
	return command
}

// addConversion adds the options of a conversion, and returns the function that puts it together.
func addConversion(command *cobra.Command, element string, out *console) func(input, output string) pipelines.Conversion {
	c, flags := pipelines.Conversion{Observer: out.observer()}, command.Flags()
	addForce(command, &c.Force)
	flags.BoolVar(&c.SkipExisting, "skip-existing", false, "Leave an output that exists as it is, to carry on with a folder")
	flags.BoolVar(&c.Gapless, "gapless", false, "Treat the songs of each folder as one piece, for albums that have no pauses")
	flags.StringVar(&c.Track, "track", "", trackHelp+". A film takes a list such as 1,eng, or all")
	addChannel(command, &c.Channel)
	addInputLayout(command, &c.InputLayout)
	addRepair(command, &c.Repair)
	addJobs(command, &c.Jobs)
	flags.StringVar(&c.Codec, "codec", "", "The `codec` for a film, a folder or standard output: "+strings.Join(pipelines.Codecs(), ", "))
	flags.StringVar(&c.Format, "format", "", "The `extension` that chooses the format, in place of OUTPUT's")
	flags.IntVar(&c.Bitrate, "bitrate", 0, "The bit rate of a lossy codec, in `kbit/s`")
	flags.IntVar(&c.Bits, "bits", 0, "The `depth` of a lossless codec, in place of the input's: 16, 24, or 32 for floating point")
	completeWith(command, "codec", pipelines.Codecs())
	c.Settings = addOptions(command, element, "")
	addSet(command, c.Settings)
	earlier := command.PreRunE
	command.PreRunE = func(command *cobra.Command, args []string) error {
		if c.Force && c.SkipExisting {
			return usageError{errors.New("give either --force or --skip-existing")}
		}
		switch {
		case len(args) < 2:
		case args[1] != "-":
			// A reader of the messages that goes away must not end the job, and leave its temporary files behind.
			signal.Ignore(syscall.SIGPIPE)
		case columns(os.Stdout, 0) > 0:
			return usageError{errors.New("standard output is a terminal")}
		default:
			out.lines = false // they would end up in the sound
		}
		return earlier(command, args)
	}
	return func(input, output string) pipelines.Conversion {
		c.Input, c.Output = input, output
		return c
	}
}

func addForce(command *cobra.Command, force *bool) {
	command.Flags().BoolVarP(force, "force", "f", false, "Replace an output that exists")
}

const trackHelp = "The audio `track` to take in place of the default one: its number from 1, or its language"

func addTrack(command *cobra.Command, track *string) {
	command.Flags().StringVar(track, "track", "", trackHelp)
}

func addChannel(command *cobra.Command, channel *string) {
	const usage = "The `channel` to take where two are two programmes, such as languages: left, right, or both as stereo"
	choices := []string{"left", "right", "both"}
	command.Flags().Func("channel", usage, func(text string) error {
		if !slices.Contains(choices, text) {
			return errors.New("it is not one of " + strings.Join(choices, ", "))
		}
		*channel = text
		return nil
	})
	completeWith(command, "channel", choices)
}

func completeWith(command *cobra.Command, flag string, choices []string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func addInputLayout(command *cobra.Command, layout *string) {
	const usage = "The `layout` of an input that names its channels wrongly or not at all: " +
		"such as 7.1.4, or a list such as FL,FC,FR,SL,SR,LFE"
	command.Flags().Func("input-layout", usage, func(text string) error {
		*layout = text
		return errors.Unwrap(pipelines.CheckInputLayout(text))
	})
}

func addJobs(command *cobra.Command, jobs *int) {
	command.Flags().IntVarP(jobs, "jobs", "j", 0, "The `number` of files to work on at once, in place of one for each processor")
}
