package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/broadcast"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/web"
)

const defaultReportInterval = 5 * time.Second

// Relay says what Broadcast does.
type Relay struct {
	// Input and Output are each a file, "-" for the standard one, udp://HOST:PORT or rtp://HOST:PORT.
	// An input's multicast group may have a source before it: udp://SOURCE@GROUP:PORT.
	Input, Output string
	// Cancel and Widen are the settings of widencancel and widen. With mode=detect, no byte
	// changes. Widen's keep-loudness holds for both together, and with CancelOnly too.
	Cancel, Widen Settings
	// Bitrate is the most that AAC takes, in kbit/s. No track can take more than it had.
	Bitrate int
	// Force replaces an output that exists.
	Force bool
	Observer

	// CancelOnly leaves widen out, so that only what was found widened is recoded.
	CancelOnly bool
	// PIDs are the tracks to work on. None stands for all.
	PIDs []int
	// TTL is that of the datagrams, and Interface the name or an address of the one
	// for multicast. Their zero values leave the choice to the system.
	TTL       int
	Interface string
	// Report, if not nil, gets lines of JSON: each finding as it begins and ends, and the state of
	// each track at every ReportInterval, or 5 s for 0. A live run drops lines rather than wait for it.
	Report         io.Writer
	ReportInterval time.Duration
	// Summary, if not nil, gets a few lines for a person when the stream has ended.
	Summary func(lines []string)
	// Repair is as in a Conversion.
	Repair bool
	// HTTP is as in a Playback.
	HTTP string
	// Leveller, unless nil, has the settings of a leveller for each stereo track.
	Leveller Settings
}

// Broadcast undoes widening in each stereo track of an MPEG transport stream, widens it, and writes the
// new sound over the old: no packet moves. A live run ends without an error when it is cancelled.
func Broadcast(ctx context.Context, r Relay) error {
	effects, err := r.effects()
	if err := cmp.Or(err, output.CheckBitrate(r.Bitrate), r.checkRanges()); err != nil {
		return err
	}
	effects.Steering = broadcast.NewSteering(effects, r.warnAbout(r.inputName()))
	var multiplex web.Multiplex
	stopServing, err := r.serve(r.HTTP, web.Job{Remote: r.remote(effects.Steering), Multiplex: &multiplex})
	if err != nil {
		return err
	}
	defer stopServing()
	in, out, err := r.open(ctx)
	if err != nil {
		return err
	}
	defer in.Close()
	defer out.Discard()

	hold, lookAhead := effects.Timing(out.Hold(in))
	config := relay.Config{
		Hold: hold, LookAhead: lookAhead, NewEffect: effects.New, Recode: effects.Recodes(),
		PIDs: r.PIDs, MaxBitrate: 1000 * r.Bitrate,
		Warn: r.warnAbout(r.inputName()), Interval: cmp.Or(r.ReportInterval, defaultReportInterval),
		Write: func(data []byte, packet bool, at time.Duration) error {
			return fileerr.About(r.outputName(), out.Write(data, packet, at))
		},
	}
	config.Report = multiplex.Add
	if r.Report != nil {
		report := broadcast.StartReport(ctx, r.Report, in.Kind == link.Network || out.IsPaced(), r.warnAbout("the report"))
		defer report.Close()
		config.Report = func(line relay.Event) {
			multiplex.Add(line)
			report.Add(line)
		}
	}
	stream := relay.New(config)
	defer stream.Close()
	err = r.carry(ctx, stream, in, out)
	var failure *FileError
	if errors.As(err, &failure) && in.Kind != link.File { // what has been recorded cannot be had again
		failure.Err = out.Salvage(failure.Err)
	}
	if err != nil {
		return err
	}
	if in.Kind == link.File {
		r.progress(1)
	}
	if r.Summary != nil {
		r.Summary(stream.Summary())
	}
	return nil
}

// remote lets the page change the settings of both processors.
func (r Relay) remote(steering *broadcast.Steering) *control.Remote {
	names := []string{effect.Cancel.Name, effect.Widen.Name}
	settings := map[string]effect.Settings{effect.Cancel.Name: r.Cancel, effect.Widen.Name: r.Widen}
	if r.Leveller != nil {
		names = append(names, effect.Leveller.Name)
		settings[effect.Leveller.Name] = r.Leveller
	}
	return control.StartDirect(names, settings, func(settings map[string]effect.Settings) error {
		changed := r
		changed.Cancel, changed.Widen = settings[effect.Cancel.Name], settings[effect.Widen.Name]
		changed.Leveller = settings[effect.Leveller.Name]
		effects, err := changed.effects()
		if err != nil {
			return err
		}
		return steering.Set(effects)
	})
}

// carry runs the whole input through the relay, and finishes the output.
func (r Relay) carry(ctx context.Context, stream *relay.Relay, in *link.Input, out broadcast.Output) error {
	runner := relay.Runner{Relay: stream, In: in, Paced: out.IsPaced(), Flush: out.Flush, Progress: r.progress}
	err := runner.Run(ctx)
	switch live := in.Kind != link.File || out.IsLive(); {
	case err == nil:
		err = stream.Finish()
	case errors.Is(err, context.Canceled) && live:
		err = stream.Interrupt()
	}
	if err != nil {
		return fileerr.About(r.inputName(), err)
	}
	return fileerr.About(r.outputName(), out.Finish())
}

func (r Relay) effects() (e broadcast.Effects, err error) {
	e.Repair = r.Repair
	e.Cancel, err = r.Cancel.cancelSettings()
	if err != nil {
		return e, err
	}
	e.Leveller, err = r.Leveller.levellerSettings()
	if err != nil {
		return e, err
	}
	if e.Leveller != nil && !e.Recodes() {
		return e, errors.New("loudness: with mode=detect no byte changes, so nothing can be levelled")
	}
	e.Widen = setting.Defaults[catalog.Widen]()
	if err := setting.Of[catalog.Widen]().Apply(&e.Widen, effect.Merge(effect.Widen.Defaults, r.Widen)); err != nil {
		return e, err
	}
	e.CancelOnly = r.CancelOnly
	return e, cmp.Or(e.Widen.Validate(), e.Check(r.warnAbout(r.inputName())))
}

func (r Relay) checkRanges() error {
	for _, pid := range r.PIDs {
		if pid < 0 || pid >= ts.NullPID {
			return fmt.Errorf("pids: %d is not from 0 to %d", pid, ts.NullPID-1)
		}
	}
	switch {
	case r.TTL < 0 || r.TTL > 255:
		return fmt.Errorf("ttl: %d is not from 1 to 255", r.TTL)
	case r.ReportInterval < 0:
		return fmt.Errorf("report-interval: %v is not positive", r.ReportInterval)
	}
	return nil
}

func (r Relay) open(ctx context.Context) (in *link.Input, out broadcast.Output, err error) {
	from, fromErr := link.ParseAddress(r.Input)
	to, toErr := link.ParseAddress(r.Output)
	options := link.Options{TTL: r.TTL}
	if r.Interface != "" {
		options.Interface, err = link.FindInterface(r.Interface)
	}
	if err := cmp.Or(fileerr.About(r.Input, fromErr), fileerr.About(r.Output, toErr), err); err != nil {
		return nil, nil, err
	}
	if from != nil && to != nil && to.Feeds(from) {
		return nil, nil, fileerr.About(r.Output, errors.New("the output would come back as the input"))
	}
	in, err = link.OpenInput(ctx, r.Input, from, options)
	if err != nil {
		return nil, nil, fileerr.About(r.inputName(), err)
	}
	if to != nil {
		out, err = broadcast.OpenSocket(ctx, in, to, options, r.warnAbout(r.Output))
	} else {
		out, err = broadcast.OpenPath(ctx, in, r.Output, output.NewPolicy(r.Force, r.inputs()...))
	}
	if err != nil {
		in.Close()
		return nil, nil, fileerr.About(r.outputName(), err)
	}
	return in, out, nil
}

// inputs lists what the job may read. Any setting may name a file, such as a response.
func (r Relay) inputs() []string {
	return slices.Concat([]string{r.Input}, slices.Collect(maps.Values(r.Cancel)), slices.Collect(maps.Values(r.Widen)))
}

func (r Relay) inputName() string {
	return cmp.Or(map[string]string{"-": "standard input"}[r.Input], r.Input)
}

func (r Relay) outputName() string {
	return cmp.Or(map[string]string{"-": "standard output"}[r.Output], r.Output)
}
