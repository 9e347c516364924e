package pipelines_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The manual's lines play a service that changes from stereo to 5.1 and back, each time at another loudness.
func TestTheManualsSetTopBoxPlaysAChangingMultiplex(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	const seconds, ac3Frames = 6, 187 // whole frames of 1536
	speech := signal.Speech(ac3Frames * 1536)
	speech = speech.Times(1 / speech.Peak())
	var stream string
	for _, part := range []signal.Audio{speech.Pan(0).Times(0.15), speech.Spread(0, 0, 0.9, 0, 0, 0), speech.Pan(0).Times(0.2)} {
		s.write("part.ac3", part, "-b:a", "384k")
		stream += s.contents("part.ac3")
	}
	s.put("service.ac3", stream)
	s.make("-i service.ac3 -c copy recording.ts")

	lines := 0
	for _, line := range commandLines(t, filepath.Join(shell.Root(t), "docs/set-top-box.md")) {
		if !strings.HasPrefix(line, "gst-launch-1.0") {
			continue
		}
		lines++
		s.put("played.raw", "")
		line = strings.Replace(line, "autoaudiosink", "capsfilter caps=audio/x-raw,format=F32LE ! filesink location=played.raw", 1)
		log := s.Run("sh", "-c", strings.Replace(line, "gst-launch-1.0", "gst-launch-1.0 -v", 1))
		expect.Equal(t, "caps that the card got", strings.Count(log, "soundbar0.GstPad:src: caps"), 1)
		y := signal.FromRaw(s.contents("played.raw"), 2)
		expect.Near(t, "frames", float64(y.Frames()), 3*ac3Frames*1536, 4*1536)
		expect.AtMost(t, "peak", y.Peak(), 1)
		var levels []float64
		for part := range 3 {
			levels = append(levels, s.lufs(s.write("part.wav", y.Cut((part*seconds+4)*second, (part*seconds+seconds)*second-second/4))))
		}
		expect.AtMost(t, "LU between the programmes, which were 15 apart", slices.Max(levels)-slices.Min(levels), 4)
	}
	expect.Equal(t, "lines", lines, 2)
}
