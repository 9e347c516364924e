package pipelines_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines"
)

// stalledWriter cancels a job at its first write, and returns when the test ends.
type stalledWriter struct {
	cancel func()
	test   context.Context
}

func (w stalledWriter) Write([]byte) (int, error) {
	w.cancel()
	<-w.test.Done()
	return 0, io.ErrClosedPipe
}

func TestACancelledBroadcastEndsWhileAPipeBlocks(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.ts", signal.Noise(1, 3*second, 1), "-muxrate", "8M") // which is more than a pipe holds
	in := s.Path("in.ts")
	otherEnd := func(t *testing.T, pipe string) *os.File {
		file, err := os.OpenFile(pipe, os.O_RDWR, 0)
		expect.NoError(t, err)
		t.Cleanup(func() { expect.NoError(t, file.Close()) })
		return file
	}
	for name, setUp := range map[string]func(t *testing.T, pipe string, cancel func()) pipelines.Relay{
		"opening the input": func(_ *testing.T, pipe string, cancel func()) pipelines.Relay {
			cancel()
			return pipelines.Relay{Input: pipe, Output: os.DevNull}
		},
		"opening the output": func(_ *testing.T, pipe string, cancel func()) pipelines.Relay {
			cancel()
			return pipelines.Relay{Input: in, Output: pipe}
		},
		"reading": func(t *testing.T, pipe string, cancel func()) pipelines.Relay {
			writer, stream := otherEnd(t, pipe), s.contents("in.ts")
			go func() {
				_, _ = writer.WriteString(stream) // the job's result tells
				cancel()
			}()
			return pipelines.Relay{Input: pipe, Output: os.DevNull}
		},
		"writing": func(t *testing.T, pipe string, cancel func()) pipelines.Relay {
			reader := otherEnd(t, pipe)
			go func() {
				_, _ = reader.Read(make([]byte, 1)) // the job's result tells
				cancel()
			}()
			return pipelines.Relay{Input: in, Output: pipe}
		},
		"writing the report": func(t *testing.T, _ string, cancel func()) pipelines.Relay {
			report := stalledWriter{cancel, t.Context()}
			return pipelines.Relay{Input: in, Output: os.DevNull, Report: report, ReportInterval: time.Millisecond}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pipe := filepath.Join(t.TempDir(), "pipe")
			expect.NoError(t, unix.Mkfifo(pipe, 0o600))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := pipelines.Broadcast(ctx, setUp(t, pipe, cancel))
			isWhole := name == "reading" || name == "writing the report"
			expect.Equal(t, "error", err, map[bool]error{false: context.Canceled}[isWhole])
		})
	}
}

func TestBroadcastReplacesNothingThatItReadsAndNoReportBeforeItStarts(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.ts", signal.Noise(1, second/4, 1))
	s.put("notes.txt", "no stream")
	s.put("log", "history\n")
	stream := s.contents("in.ts")
	for line, cause := range map[string]string{
		"typo.ts out.ts --report=log":     "no such file",
		"notes.txt out.ts --report=log":   "no MPEG transport stream",
		"notes.txt out.ts --report=new":   "no MPEG transport stream",
		"- in.ts <in.ts":                  "standard input",
		"in.ts - >>in.ts":                 "overwrite the input",
		"- out.ts --report=in.ts <in.ts":  "a file of its own",
		"in.ts - --report=log >>log":      "a file of its own",
		"in.ts out.ts --report=- >>in.ts": "a file of its own",
	} {
		expect.Contains(t, s.Fail("sh", "-c", `"$0" broadcast --force `+line, command), cause)
		expect.Equal(t, line+": the input and the report", s.contents("in.ts")+s.contents("log") == stream+"history\n", true)
	}
	expect.Equal(t, "a report that was never begun", s.exists("new"), false)
	s.soundstage("broadcast", "in.ts", os.DevNull, "--report=log")
	expect.Contains(t, s.contents("log"), "history\n{")
	s.soundstage("broadcast", "in.ts", os.DevNull, "--report=log", "--force")
	expect.Equal(t, "lines with --force", len(s.events(s.contents("log"))), 2)
}

func TestALiveRecordingThatFillsTheDiskIsKeptBesideTheOldFile(t *testing.T) {
	const limit = 20 * 512 // bytes, which ulimit counts in blocks
	s := newWorkspace(t)
	s.put("out.ts", "old")
	// The short one fails only when the last buffer is written.
	for i, frames := range []int{second / 2, 6 * second} {
		s.write("in.ts", signal.Noise(1, frames, 1), "-y")
		kept := fmt.Sprintf("out.partial-%d.ts", i+1)
		expect.Contains(t, s.Fail("sh", "-c", `ulimit -f 20; cat in.ts | "$0" broadcast - out.ts --force`, command), "too large", kept)
		expect.Equal(t, "whole packets", s.contents(kept), s.contents("in.ts")[:limit-limit%analyser.PacketSize])
		expect.Equal(t, "the old file", s.contents("out.ts"), "old")
	}
}
