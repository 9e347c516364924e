package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, scanCommand) }

func scanCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "scan PATH...",
		Short: "Find stereo widening and faulty channels in files and folders",
		Long: `Find stereo widening in files and folders, and print where it is and of what kind.
A channel that is inverted, late or dead is listed as a fault. Times are in seconds.`,
		Example: `  soundstage scan song.flac
  soundstage scan --json ~/Music | jq -r 'select(.widened[0]).path'`,
		Args: arguments(1, math.MaxInt),
	}
	s := pipelines.Search{Observer: out.observer()}
	asJSON := command.Flags().Bool("json", false, "Print one line of JSON for each file")
	addTrack(command, &s.Track)
	addJobs(command, &s.Jobs)
	s.Settings = addOptions(command, "widencancel", "", "mode", "bypass")
	addSet(command, s.Settings)
	command.RunE = func(command *cobra.Command, args []string) error {
		s.Paths = args
		return runScan(command.Context(), s, out, *asJSON)
	}
	return command
}

// runScan stops at the first line that cannot be written.
func runScan(ctx context.Context, s pipelines.Search, out *console, asJSON bool) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var writeErr error
	heading := []string{fmt.Sprintf(rowFormat, "FROM", "TO", "MODEL", "SETTINGS", "FILE")}
	err := pipelines.Scan(ctx, s, func(f pipelines.Finding) {
		switch {
		case asJSON:
			writeErr = cmp.Or(writeErr, out.result(jsonLine(f)))
		case f.Err == nil:
			writeErr = cmp.Or(writeErr, out.result(strings.Join(append(heading, tableRows(f)...), "\n")))
			heading = nil
		}
		if f.Err != nil {
			out.fail(f.Err)
		}
		if writeErr != nil {
			stop()
		}
	})
	return cmp.Or(writeErr, err)
}

const rowFormat = "%7s %7s  %-11s  %-52s  %s"

func tableRows(f pipelines.Finding) (rows []string) {
	seconds := func(t time.Duration) string { return strconv.FormatFloat(t.Seconds(), 'f', 1, 64) }
	path := printable(f.Path)
	for _, p := range f.Parts {
		var settings []string
		if p.Device != "" {
			settings = append(settings, "device="+printable(p.Device))
		}
		if p.InnerDevice != "" {
			settings = append(settings, "inner-device="+printable(p.InnerDevice))
		}
		for _, name := range slices.Sorted(maps.Keys(p.Settings)) {
			settings = append(settings, fmt.Sprintf("%s=%.2f", name, p.Settings[name]))
		}
		models := strings.TrimSuffix(p.Model+"+"+p.InnerModel, "+")
		rows = append(rows, fmt.Sprintf(rowFormat, seconds(p.Start), seconds(p.End), models, strings.Join(settings, " "), path))
	}
	for _, fault := range f.Faults {
		rows = append(rows, fmt.Sprintf(rowFormat, seconds(fault.Start), seconds(fault.End), "fault", fault.Status, path))
	}
	if rows == nil {
		return []string{fmt.Sprintf(rowFormat, "-", "-", "-", "not stereo", path)}
	}
	return rows
}
