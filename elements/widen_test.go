package elements

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestWidenKeepsLoudnessAsFFmpegMeasuresIt(t *testing.T) {
	lufs := func(x signal.Audio) float64 {
		ffmpeg := exec.Command("ffmpeg", strings.Fields("-nostats -f f32le -ar 48000 -ac 2 -i - -af ebur128=framelog=verbose -f null -")...)
		ffmpeg.Stdin = bytes.NewReader(x.Raw())
		log, err := ffmpeg.CombinedOutput()
		expect.NoError(t, err)
		_, summary, _ := strings.Cut(string(log), "Integrated loudness:")
		return number(strings.Fields(summary)[1])
	}
	x := signal.Music(8*second, 1)
	before := lufs(x)
	expect.AtLeast(t, "rise without it, LU", lufs(member{description: "widen"}.process(t, x))-before, 2)
	for _, model := range []string{"filter", "delay", "crosstalk"} {
		expect.Near(t, model+": change, LU", lufs(member{description: "widen keep-loudness=true model=" + model}.process(t, x))-before,
			0, 0.3)
	}
	expect.Equal(t, "change at an amount of 0", member{description: "widen keep-loudness=true amount=0"}.process(t, x).Distance(x), 0)
	expect.AtMost(t, "peak with the limiter", member{description: "widen keep-loudness=true limiter=true"}.process(t, x.Times(8)).Peak(), 1)
}

func TestTheLimiterMayBeSwitchedOnWhileLoudnessIsKept(t *testing.T) {
	x, s := signal.Music(second, 1).Times(20), open(t, "widen keep-loudness=true")
	apply(s.play(x), "limiter=true")
	y := s.play(x).end().audio()
	expect.AtLeast(t, "peak before", y.Cut(0, second).Peak(), 1.1)
	expect.AtMost(t, "peak after", y.From(second).Peak(), 1)
}
