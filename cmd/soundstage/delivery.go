package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

// addLeveller adds the options of that element. The function that it returns gives their settings, or nil if none was given.
func addLeveller(command *cobra.Command) func() pipelines.Settings {
	options := addOptionalElement(command, "leveller")
	options.complete = func() { // a ceiling by itself asks for no other level
		if _, hasCeiling := options.settings["ceiling"]; hasCeiling && len(options.settings) == 1 && !options.chosen {
			options.settings["range"] = "0"
		}
	}
	return options.ifWanted
}

// addDelivery adds the options for the level of files, and returns the function that runs a conversion with them.
func addDelivery(command *cobra.Command, out *console) func(pipelines.Conversion, conversionJob) error {
	levelling := addLeveller(command)
	ride := command.Flags().Bool("ride", false, "Reach the loudness with a gain that follows the programme, and not with a fixed one")
	path := command.Flags().String("report", "", "Add the figures of each output to `FILE` as a line of JSON; - is standard output")
	return func(c pipelines.Conversion, job conversionJob) error {
		c.Leveller, c.Ride = levelling(), *ride
		var to io.Writer = os.Stdout
		switch {
		case *path == "":
			return job(command.Context(), c)
		case *path == "-" && c.Output == "-":
			return usageError{errors.New("the sound and the report cannot both go to standard output")}
		case reportClashes(*path, c.Input, c.Output, c.Settings, c.Headphones):
			return usageError{errors.New("the report needs a file of its own")}
		case *path == "-":
			out.lines = false
		default:
			file, err := openReport(*path, c.Force)
			if err != nil {
				return err
			}
			defer file.removeIfUnused()
			to = file
		}
		report := &deliveryReport{to: to}
		c.Report = report.add
		return cmp.Or(job(command.Context(), c), report.failure(*path))
	}
}

type conversionJob = func(context.Context, pipelines.Conversion) error

// deliveryReport writes a line of JSON for each output, from any goroutine.
type deliveryReport struct {
	lock sync.Mutex
	to   io.Writer
	err  error // the first
}

func (d *deliveryReport) add(r pipelines.Report) {
	line := map[string]any{"file": r.Path, "track": r.Track}
	for name, figure := range map[string]float64{
		"loudness": r.Loudness, "loudness-range": r.LoudnessRange, "true-peak": r.TruePeak,
		"downmix-error": r.DownmixError, "gain": r.Gain, "gain-reduction": r.GainReduction,
	} {
		line[name] = nil // JSON has neither NaN nor infinities
		if !math.IsNaN(figure) && !math.IsInf(figure, 0) {
			line[name] = math.Round(100*figure) / 100
		}
	}
	d.lock.Lock()
	defer d.lock.Unlock()
	d.err = cmp.Or(d.err, json.NewEncoder(d.to).Encode(line))
}

func (d *deliveryReport) failure(path string) error {
	if d.err == nil {
		return nil
	}
	return &pipelines.FileError{Path: path, Err: d.err}
}
