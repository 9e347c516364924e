package pipelines_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// BenchmarkBroadcast runs a multiplex of 20 stereo MP2 tracks through a pipe. It gives the stream's length over
// the time taken and over the CPU time, and the peak memory for ten times that length over that for one.
// "make bench-broadcast" builds what it runs.
func BenchmarkBroadcast(b *testing.B) {
	const length, tracks = 10 * time.Second, 20
	program, err := filepath.Abs("../build/soundstage")
	expect.NoError(b, err)
	line := "-v error -f f32le -ar 48000 -ac 2 -i - " + strings.Repeat("-map 0 ", tracks) + "-c:a mp2 -b:a 192k -muxrate 6M -f mpegts -"
	ffmpeg := exec.Command("ffmpeg", strings.Fields(line)...)
	ffmpeg.Stdin, ffmpeg.Stderr = bytes.NewReader(signal.Music(int(length.Seconds())*second, 1).Raw()), os.Stderr
	stream, err := ffmpeg.Output()
	expect.NoError(b, err)
	run := func(b *testing.B, repeats int, options ...string) (wall, cpu time.Duration, kilobytes float64) {
		start := time.Now()
		job := exec.Command(program, append([]string{"broadcast", "-", "-"}, options...)...)
		stdin, err := job.StdinPipe()
		expect.NoError(b, err)
		expect.NoError(b, job.Start())
		for range repeats {
			_, err = stdin.Write(stream)
			expect.NoError(b, err)
		}
		// The peak that the system gives for a child that has ended may be its parent's.
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", job.Process.Pid))
		expect.NoError(b, err)
		_, peak, _ := strings.Cut(string(status), "VmHWM:")
		_, err = fmt.Sscan(peak, &kilobytes)
		expect.NoError(b, errors.Join(err, stdin.Close(), job.Wait()))
		return time.Since(start), job.ProcessState.UserTime() + job.ProcessState.SystemTime(), kilobytes
	}
	for name, options := range map[string][]string{"widen": nil, "cancel-only": {"--cancel-only"}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _, short := run(b, 1, options...)
				wall, cpu, long := run(b, 10, options...)
				b.ReportMetric(float64(10*length)/float64(wall), "x-real-time")
				b.ReportMetric(float64(10*length)/float64(cpu), "x-real-time/core")
				b.ReportMetric(long/short, "memory-10x/1x")
				b.ReportMetric(long/1024, "MiB")
			}
		})
	}
}
