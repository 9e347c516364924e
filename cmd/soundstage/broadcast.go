package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func init() { commands = append(commands, broadcastCommand) }

func broadcastCommand(out *console) *cobra.Command {
	command := &cobra.Command{
		Use:   "broadcast INPUT OUTPUT",
		Short: "Undo widening in a transport stream, and widen it exactly once",
		Long: `Undo any widening in each stereo track of an MPEG transport stream and, without
--cancel-only, widen it. The new sound is written over the old: every packet
keeps its place, PID, counter and PCR, and loudness stays.

INPUT and OUTPUT are each a file, -, udp://HOST:PORT or rtp://HOST:PORT, and
udp://SOURCE@GROUP:PORT listens to one source of a multicast group. A live
stream comes out one second late, and the run ends at Ctrl-C. After the command's
own options come those of widen, and then those of widencancel, which begin with
--cancel- where both have one. --mode=detect only reports, and changes no byte.`,
		Example: `  soundstage broadcast rtp://239.1.1.1:5000 rtp://239.1.1.2:5000 --cancel-only --report=-
  soundstage broadcast recording.ts out.ts --amount=0.5 --pids=0x101,0x102
  soundstage broadcast - - <in.ts >out.ts`,
		Args: arguments(2, 2),
	}
	r, flags := pipelines.Relay{Observer: out.observer()}, command.Flags()
	addForce(command, &r.Force)
	addRepair(command, &r.Repair)
	flags.BoolVar(&r.CancelOnly, "cancel-only", false, "Only undo widening; sound in which none is found keeps its bytes")
	flags.Func("pids", "Work only on these audio PIDs: a `LIST` such as 257,0x102", func(list string) error {
		pids, err := parsePIDs(list)
		r.PIDs = append(r.PIDs, pids...)
		return err
	})
	report := flags.String("report", "",
		"Add findings and each PID's state to `FILE` as lines of JSON, in place of a summary; - is standard output")
	interval := flags.Float64("report-interval", 5, "The time between two reports of the state, in `seconds`")
	flags.IntVar(&r.TTL, "ttl", 0, "The time to live of datagrams, in `hops` from 1 to 255; without it, multicast stays on its own network")
	flags.StringVar(&r.Interface, "interface", "", "The network interface for multicast, by `NAME` or address")
	flags.IntVar(&r.Bitrate, "bitrate", 0, "The most that AAC takes, in `kbit/s`; no track takes more than it had")
	addHTTP(command, &r.HTTP)
	r.Widen = addOptions(command, "widen", "")
	addSet(command, r.Widen)
	r.Cancel = addOptions(command, "widencancel", "cancel-")
	levelling := addLeveller(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		r.Input, r.Output, r.ReportInterval = args[0], args[1], time.Duration(*interval*float64(time.Second))
		r.Leveller = levelling()
		switch {
		case r.Output == "-" && columns(os.Stdout, 0) > 0:
			return usageError{errors.New("standard output is a terminal")}
		case r.Output == "-" && *report == "-":
			return usageError{errors.New("the stream and the report cannot both go to standard output")}
		case reportClashes(*report, r.Input, r.Output, r.Cancel, r.Widen):
			return usageError{errors.New("the report needs a file of its own")}
		case !(*interval >= 0.1 && *interval <= 86400):
			return usageError{fmt.Errorf("report-interval: %v is not from 0.1 to 86400 seconds", *interval)}
		case flags.Changed("ttl") && (r.TTL < 1 || r.TTL > 255):
			return usageError{fmt.Errorf("ttl: %d is not from 1 to 255", r.TTL)}
		}
		return runBroadcast(command.Context(), r, out, *report)
	}
	return command
}

func runBroadcast(ctx context.Context, r pipelines.Relay, out *console, report string) error {
	out.lines = out.lines && r.Output != "-" && report != "-"
	warnOfIdleOptions(out, r)
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(20) // the heap is large buffers without pointers, so collecting is cheap
	}
	switch report {
	case "":
		r.Summary = out.summarize
	case "-":
		signal.Ignore(syscall.SIGPIPE) // a reader that goes away must not end the stream
		r.Report = os.Stdout
	default:
		file, err := openReport(report, r.Force)
		if err != nil {
			return err
		}
		defer file.removeIfUnused()
		r.Report = file
	}
	return pipelines.Broadcast(ctx, r)
}

func parsePIDs(list string) (pids []int, err error) {
	const highest = 0x1ffe
	for text := range strings.SplitSeq(list, ",") {
		digits, base := strings.ToLower(strings.TrimSpace(text)), 10
		if rest, hexadecimal := strings.CutPrefix(digits, "0x"); hexadecimal {
			digits, base = rest, 16
		}
		pid, err := strconv.ParseUint(digits, base, 16)
		if err != nil || pid > highest {
			return nil, fmt.Errorf("%q is no PID from 0 to %d (%#[2]x)", text, highest)
		}
		pids = append(pids, int(pid))
	}
	return pids, nil
}

// warnOfIdleOptions names widen's options where it does not run: they are easily taken for widencancel's.
func warnOfIdleOptions(out *console, r pipelines.Relay) {
	for _, name := range slices.Sorted(maps.Keys(r.Widen)) {
		if r.CancelOnly && name != "keep-loudness" && name != "limiter" {
			out.warn(fmt.Errorf("--%s is for widening, which --cancel-only leaves out; for undoing, there is --cancel-%[1]s", name))
		}
	}
}

func (c *console) summarize(lines []string) {
	if !c.quiet {
		c.endProgress()
		c.print(os.Stderr, strings.Join(lines, "\n"))
	}
}
