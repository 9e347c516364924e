// Command wfsplot draws a loudspeaker array, its virtual sources and the sound
// field that wfsrender makes with it, so that a setup can be checked in silence.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
)

type options struct {
	cfg       wfs.Config
	layout    core.Layout
	source    int // counted from 1
	frequency float64
	output    string
}

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "wfsplot:", err)
		os.Exit(1)
	}
}

func run(args []string, stdout io.Writer) error {
	o, err := parse(args, stdout)
	if err != nil {
		return err
	}
	s, err := simulate(o)
	if err != nil {
		return err
	}
	if err := save(s, o.output); err != nil {
		return err
	}
	_, err = io.WriteString(stdout, s.summary()+"picture: "+o.output+"\n")
	return err
}

func oneOf[T any](target *T, names string, values ...T) func(string) error {
	return func(text string) error {
		for i, name := range strings.Split(names, ", ") {
			if name == text {
				*target = values[i]
				return nil
			}
		}
		return errors.New("choose from " + names)
	}
}

func parse(args []string, help io.Writer) (options, error) {
	const layouts, waves, basses = "mono, stereo, 5.1, 7.1", "point, plane", "copy, redirect, off"
	o := options{cfg: wfs.DefaultConfig(), layout: core.Surround51}
	c, flags := &o.cfg, flag.NewFlagSet("wfsplot", flag.ContinueOnError)
	flags.Func("array", "a SoundScape Renderer setup `file`, in place of -speakers, -spacing and -distance",
		func(path string) (err error) { c.Array, err = wfs.LoadArray(path); return err })
	flags.IntVar(&c.Speakers, "speakers", c.Speakers, "`number` of loudspeakers in a line in front of the listener")
	flags.Float64Var(&c.Spacing, "spacing", c.Spacing, "`metres` between them")
	flags.Float64Var(&c.Distance, "distance", c.Distance, "`metres` from the listener to the line")
	flags.Float64Var(&c.Radius, "radius", c.Radius, "`metres` to the virtual loudspeakers; 0 chooses")
	flags.Float64Var(&c.SpeedOfSound, "speed-of-sound", c.SpeedOfSound, "in `m/s`")
	flags.Func("positions", "sources as `x,y;x,y` in metres, +x front and +y left, in place of -layout",
		func(list string) (err error) { c.Positions, err = wfs.ParsePositions(list); return err })
	flags.Func("wave", "`kind` of wave: "+waves+" (default point)", oneOf(&c.Wave, waves, wfs.PointWave, wfs.PlaneWave))
	flags.Func("bass", "`what` the subwoofers get beside the LFE channel: "+basses+" (default copy)",
		oneOf(&c.Bass, basses, wfs.BassCopy, wfs.BassRedirect, wfs.BassOff))
	flags.Float64Var(&c.LFECutoff, "lfe-cutoff", c.LFECutoff, "crossover frequency of the subwoofers, in `Hz`")
	flags.BoolVar(&c.LowLatency, "low-latency", false, "use the short pre-filters for live sources")
	flags.Float64Var(&c.Attenuation, "attenuation", 0, "`exponent` of 1/distance for the level of sources beyond the array")
	flags.Func("layout", "the input's `channels`: "+layouts+" (default 5.1)",
		oneOf(&o.layout, layouts, core.Mono, core.Stereo, core.Surround51, core.Surround71))
	flags.IntVar(&o.source, "source", 1, "the input `channel` whose field is drawn")
	flags.Float64Var(&o.frequency, "frequency", 1000, "of the field, in `Hz`")
	flags.StringVar(&o.output, "o", "wfsplot.png", "the picture's `file`, .png or .svg")
	flags.SetOutput(io.Discard)
	err := flags.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		flags.SetOutput(help)
		flags.Usage()
	}
	if len(c.Positions) > 0 {
		o.layout = core.Layout{Channels: len(c.Positions)}
	}
	c.Separation, c.Limiter = false, false
	switch extension := strings.ToLower(filepath.Ext(o.output)); {
	case err != nil:
	case flags.NArg() > 0:
		err = fmt.Errorf("%q is no option; see -help", flags.Arg(0))
	case extension != ".png" && extension != ".svg":
		err = fmt.Errorf("-o: %s ends in neither .png nor .svg", o.output)
	case !(o.frequency >= 20 && o.frequency <= 20000):
		err = fmt.Errorf("-frequency: %v is not from 20 to 20000 Hz", o.frequency)
	case o.source < 1 || o.source > o.layout.Channels:
		err = fmt.Errorf("-source: %d is not from 1 to %d", o.source, o.layout.Channels)
	}
	return o, err
}
