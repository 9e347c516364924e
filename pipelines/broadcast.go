package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// Relay says what Broadcast does.
type Relay struct {
	// Input and Output are each a file, "-" for the standard one, udp://HOST:PORT or rtp://HOST:PORT.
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
}

// Broadcast runs widencancel and widen on each stereo track of an MPEG transport stream, and writes
// the new sound over the old: no packet moves. A live run ends without an error when it is cancelled.
func Broadcast(ctx context.Context, r Relay) error {
	effects, err := r.effects()
	if err = cmp.Or(err, output.CheckBitrate(r.Bitrate), r.checkRanges()); err != nil {
		return err
	}
	in, out, err := r.open(ctx)
	if err != nil {
		return err
	}
	defer in.Close()
	defer out.discard()

	var writeErr error
	config := relay.Config{
		Hold: out.hold(in), NewEffect: effects.start, Recode: effects.recode, PIDs: r.PIDs, MaxBitrate: 1000 * r.Bitrate,
		Warn: r.warnAbout(r.inputName()), Interval: cmp.Or(r.ReportInterval, defaultReportInterval),
		Write: func(data []byte, packet bool, at time.Duration) error {
			writeErr = out.Write(data, packet, at)
			return writeErr
		},
	}
	live := in.Kind != link.File || out.isLive()
	if r.Report != nil {
		report := startReport(r.Report, in.Kind == link.Network || out.isPaced(), r.warnAbout("the report"))
		defer report.close()
		config.Report = report.add
	}
	stream := relay.New(config)
	defer stream.Close()
	err = (&relay.Pump{Relay: stream, In: in, Paced: out.isPaced(), Flush: out.Flush, Progress: r.progress}).Run(ctx)
	if errors.Is(err, context.Canceled) && live {
		err = stream.Interrupt()
	} else if err == nil {
		err = stream.Finish()
	}
	switch {
	case writeErr != nil && in.Kind != link.File: // what has been recorded cannot be had again
		return fileerr.About(r.outputName(), out.salvage(writeErr))
	case writeErr != nil:
		return fileerr.About(r.outputName(), writeErr)
	case err != nil:
		return fileerr.About(r.inputName(), err)
	}
	if err := out.finish(); err != nil {
		return fileerr.About(r.outputName(), err)
	}
	if in.Kind == link.File {
		r.progress(1)
	}
	if r.Summary != nil {
		r.Summary(stream.Summary())
	}
	return nil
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

func (r Relay) open(ctx context.Context) (in *link.Input, out multiplexOutput, err error) {
	from, fromErr := link.ParseAddress(r.Input)
	to, toErr := link.ParseAddress(r.Output)
	options := link.Options{TTL: r.TTL}
	if r.Interface != "" {
		options.Interface, err = link.FindInterface(r.Interface)
	}
	if err = cmp.Or(fileerr.About(r.Input, fromErr), fileerr.About(r.Output, toErr), err); err != nil {
		return nil, nil, err
	}
	if from != nil && to != nil && to.Feeds(from) {
		return nil, nil, fileerr.About(r.Output, errors.New("the output would come back as the input"))
	}
	if in, err = link.OpenInput(ctx, r.Input, from, options); err != nil {
		return nil, nil, fileerr.About(r.inputName(), err)
	}
	if out, err = r.openMultiplexOutput(ctx, in, to, options); err != nil {
		in.Close()
		return nil, nil, fileerr.About(r.outputName(), err)
	}
	return in, out, nil
}

func (r Relay) inputName() string {
	return cmp.Or(map[string]string{"-": "standard input"}[r.Input], r.Input)
}

func (r Relay) outputName() string {
	return cmp.Or(map[string]string{"-": "standard output"}[r.Output], r.Output)
}
