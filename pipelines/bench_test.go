package pipelines_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// BenchmarkCommand gives the command's time over that of the bare pipeline, for a
// song of four minutes. The two take turns. "make bench-command" builds what it runs.
func BenchmarkCommand(b *testing.B) {
	build, err := filepath.Abs("../build")
	if err != nil {
		b.Fatal(err)
	}
	folder := b.TempDir()
	run := func(b *testing.B, program, line string) (wall, cpu time.Duration) {
		job, start := exec.Command(program, strings.Fields(line)...), time.Now()
		job.Dir, job.Env = folder, append(job.Environ(), "GST_PLUGIN_PATH="+build)
		if output, err := job.CombinedOutput(); err != nil {
			b.Fatalf("%s %s: %v\n%s", program, line, err, output)
		}
		return time.Since(start), job.ProcessState.UserTime() + job.ProcessState.SystemTime()
	}
	run(b, "ffmpeg", "-f lavfi -i anoisesrc=c=pink:a=0.3:seed=1 -f lavfi -i anoisesrc=c=pink:a=0.3:seed=2 -filter_complex amerge -t 240 in.wav")
	run(b, "ffmpeg", "-i in.wav in.flac")
	for _, c := range []struct{ in, out, encoder string }{{"flac", "flac", "flacenc"}, {"wav", "wav", "wavenc"}} {
		b.Run(c.in+"-to-"+c.out, func(b *testing.B) {
			var own, bare [2]time.Duration
			for b.Loop() {
				run(b, "rm", "-f own."+c.out+" bare."+c.out)
				wall, cpu := run(b, filepath.Join(build, "soundstage"), "upmix in."+c.in+" own."+c.out)
				own[0], own[1] = own[0]+wall, own[1]+cpu
				wall, cpu = run(b, "gst-launch-1.0", "-q filesrc location=in."+c.in+" ! decodebin ! upmix ! "+c.encoder+" ! filesink location=bare."+c.out)
				bare[0], bare[1] = bare[0]+wall, bare[1]+cpu
			}
			b.ReportMetric(float64(own[0])/float64(bare[0]), "wall/bare")
			b.ReportMetric(float64(own[1])/float64(bare[1]), "cpu/bare")
		})
	}
}
