package pipelines_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// BenchmarkCommand gives the command's time over that of the bare pipeline, for a
// song of four minutes. The two take turns. "make bench-command" builds what it runs.
func BenchmarkCommand(b *testing.B) {
	folder := b.TempDir()
	run := func(b *testing.B, program, line string) (wall, cpu time.Duration) {
		start := time.Now()
		state := mustRun(b, folder, program, line)
		return time.Since(start), state.UserTime() + state.SystemTime()
	}
	run(b, "ffmpeg", pinkNoise+" -t 240 in.wav")
	run(b, "ffmpeg", "-i in.wav in.flac")
	for _, c := range []struct{ in, out, encoder string }{{"flac", "flac", "flacenc"}, {"wav", "wav", "wavenc"}} {
		b.Run(c.in+"-to-"+c.out, func(b *testing.B) {
			var own, bare [2]time.Duration
			for b.Loop() {
				run(b, "rm", "-f own."+c.out+" bare."+c.out)
				wall, cpu := run(b, built(b, "soundstage"), "upmix in."+c.in+" own."+c.out)
				own[0], own[1] = own[0]+wall, own[1]+cpu
				pipeline := "filesrc location=in." + c.in + " ! decodebin ! upmix ! " + c.encoder + " ! filesink location=bare." + c.out
				wall, cpu = run(b, "gst-launch-1.0", "-q "+pipeline)
				bare[0], bare[1] = bare[0]+wall, bare[1]+cpu
			}
			b.ReportMetric(float64(own[0])/float64(bare[0]), "wall/bare")
			b.ReportMetric(float64(own[1])/float64(bare[1]), "cpu/bare")
		})
	}
}

func mustRun(b *testing.B, folder, program, line string) *os.ProcessState {
	b.Helper()
	job := exec.Command(program, strings.Fields(line)...)
	job.Dir, job.Env = folder, append(job.Environ(), "GST_PLUGIN_PATH="+built(b, ""))
	output, err := job.CombinedOutput()
	if err != nil {
		b.Fatalf("%s %s: %v\n%s", program, line, err, output)
	}
	return job.ProcessState
}

func built(b *testing.B, name string) string {
	path, err := filepath.Abs("../build/" + name)
	if err != nil {
		b.Fatal(err)
	}
	return path
}

const pinkNoise = "-f lavfi -i anoisesrc=c=pink:a=0.3:seed=1 -f lavfi -i anoisesrc=c=pink:a=0.3:seed=2 -filter_complex amerge"

// BenchmarkAgainstFFmpeg gives the CPU time of "ffmpeg -af surround" over the command's, from FLAC to 5.1 FLAC.
func BenchmarkAgainstFFmpeg(b *testing.B) {
	folder := b.TempDir()
	cpu := func(program, line string) time.Duration {
		state := mustRun(b, folder, program, line)
		return state.UserTime() + state.SystemTime()
	}
	cpu("ffmpeg", pinkNoise+" -t 240 -sample_fmt s16 in.flac")
	var own, peer time.Duration
	for b.Loop() {
		own += cpu(built(b, "soundstage"), "upmix -f in.flac own.flac")
		peer += cpu("ffmpeg", "-y -i in.flac -af surround -sample_fmt s16 peer.flac")
	}
	b.ReportMetric(float64(peer)/float64(own), "times-faster")
}

// BenchmarkFilmMemory gives the peak memory for a film of 20 minutes over that for one of 2, at 4 Mbit/s.
func BenchmarkFilmMemory(b *testing.B) {
	folder := b.TempDir()
	mustRun(b, folder, "ffmpeg", pinkNoise+" -f lavfi -i testsrc2=s=640x360,noise=alls=20:allf=t"+
		" -t 10 -c:v mpeg2video -b:v 4M -c:a ac3 part.mkv")
	mustRun(b, folder, "ffmpeg", "-stream_loop 11 -i part.mkv -c copy short.mkv")
	mustRun(b, folder, "ffmpeg", "-stream_loop 119 -i part.mkv -c copy long.mkv")
	for _, container := range []string{"mkv", "mp4"} {
		b.Run(container, func(b *testing.B) {
			peak := func(film string) float64 {
				state := mustRun(b, folder, built(b, "soundstage"), "upmix -f --codec=flac "+film+" out."+container)
				return float64(state.SysUsage().(*syscall.Rusage).Maxrss)
			}
			for b.Loop() {
				short := peak("short.mkv")
				b.ReportMetric(short/1024, "MiB")
				b.ReportMetric(peak("long.mkv")/short, "long/short")
			}
		})
	}
}
