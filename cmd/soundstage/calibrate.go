package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, calibrateCommand) }

func calibrateCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "calibrate {--microphone=DEVICE | --signal=FILE | RECORDING | --identify}",
		Short: "Find each loudspeaker's delay, level and polarity, or hear which is which",
		Long: `Play a sweep on each loudspeaker, and find the corrections for a microphone at the
listener's place. Describe the loudspeakers with --layout, --speaker-angles or --array.
With --microphone, it plays and records by itself. Otherwise write the signal, record it
with anything, and give the recording, which may have any offset, level and rate.`,
		Example: `  soundstage calibrate --layout=5.1 --identify
  soundstage calibrate --array=ring.asd --device=hw:1 --microphone=hw:2 --save=ring-measured.asd
  soundstage calibrate --layout=5.1 --signal=sweeps.wav
  soundstage calibrate --layout=5.1 recording.flac --save=den`,
		Args: arguments(0, 1),
	}
	c := pipelines.Calibration{Observer: out.observer()}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.Layout, "layout", "", "The loudspeakers, as a `layout` of upmix such as 5.1")
	flags.StringVar(&c.SpeakerAngles, "speaker-angles", "", "The loudspeakers, as a `list` of angles in degrees, positive to the left")
	flags.StringVar(&c.Array, "array", "", "The loudspeakers, as a SoundScape Renderer setup `file`")
	flags.StringVar(&c.Device, "device", "", "Play on this ALSA `device`, in place of the default output")
	addChannelMap(command, &c.ChannelMap)
	flags.StringVar(&c.Microphone, "microphone", "", "Record from the first channel of this ALSA `device`")
	flags.Float64Var(&c.Level, "level", 0, "The signal's peak in `dB`, from -60 to -6, in place of -30")
	signal := flags.String("signal", "", "Write the signal to this WAV `file`")
	identify := flags.Bool("identify", false, "Play noise on each loudspeaker in turn, and print its name")
	flags.StringVar(&c.Save, "save", "", "Keep the corrections as a preset of this `name` or, for an array, in a copy of its file")
	asJSON := flags.Bool("json", false, "Print the corrections as JSON")
	addForce(command, &c.Force)
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) > 0 {
			c.Recording = args[0]
		}
		switch {
		case countTrue(c.Layout != "", c.SpeakerAngles != "", c.Array != "") != 1:
			return usageError{errors.New("give one of --layout, --speaker-angles and --array")}
		case countTrue(c.Microphone != "", *signal != "", c.Recording != "", *identify) != 1:
			return usageError{errors.New("give one of --microphone, --signal, RECORDING and --identify")}
		case (*identify || *signal != "") && (*asJSON || c.Save != ""):
			return usageError{errors.New("--json and --save need --microphone or RECORDING")}
		case *signal != "":
			return pipelines.WriteCalibrationSignal(command.Context(), c, *signal)
		case *identify:
			announce := func(channel int, name string) { out.print(os.Stdout, fmt.Sprintf("%3d  %s", channel, name)) }
			return untilStopped(pipelines.Identify(command.Context(), c, announce))
		}
		return printCalibration(command.Context(), out, c, *asJSON)
	}
	return command
}

func countTrue(conditions ...bool) (count int) {
	for _, holds := range conditions {
		if holds {
			count++
		}
	}
	return count
}

func printCalibration(ctx context.Context, out *console, c pipelines.Calibration, asJSON bool) error {
	speakers, err := pipelines.Calibrate(ctx, c)
	if speakers == nil {
		return err
	}
	if !asJSON {
		return cmp.Or(err, out.result(correctionTable(speakers)))
	}
	text, jsonErr := json.Marshal(map[string]any{"speakers": speakers})
	return cmp.Or(err, jsonErr, out.result(string(text)))
}

func correctionTable(speakers []pipelines.SpeakerCorrection) string {
	lines := []string{"CHANNEL  DELAY/ms  GAIN/dB  NOTE       NAME"}
	for _, s := range speakers {
		var note string
		switch {
		case s.Silent:
			note = "silent"
		case s.Inverted:
			note = "inverted"
		case s.Subwoofer:
			note = "bass only"
		}
		lines = append(lines, fmt.Sprintf("%7d  %8.2f  %+7.1f  %-9s  %s", s.Channel, s.Delay, s.Gain, note, s.Name))
	}
	return strings.Join(lines, "\n")
}
