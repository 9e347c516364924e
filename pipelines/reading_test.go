package pipelines_test

import (
	"fmt"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestAFilmGoesOnWhenItsPIDsChange(t *testing.T) {
	s := newWorkspace(t)
	s.write("speech.wav", centredNoise(second))
	line := video(2) + " -stream_loop 1 -i speech.wav"
	for name, pids := range map[string][2]int{"first": {256, 257}, "new": {300, 301}, "exchanged": {257, 256}} {
		line += fmt.Sprintf(" -c:v mpeg2video -c:a mp2 -streamid 0:%d -streamid 1:%d %s.ts", pids[0], pids[1], name)
	}
	s.make(line)
	for _, next := range []string{"new", "exchanged"} {
		s.put("in.ts", s.contents("first.ts")+s.contents(next+".ts")+s.contents("first.ts"))
		s.quietly("upmix -f in.ts out.mkv --layout=stereo")
		expect.Equal(t, "streams with "+next+" PIDs", len(s.inspect("out.mkv").Streams), 3)
		expect.Equal(t, "pictures", s.probe("out.mkv", "v", "nb_read_packets"), 3*50)
		frames := s.probe("first.ts", "a", "nb_read_packets")
		expect.Equal(t, "frames of the old track", s.probe("out.mkv", "a:1", "nb_read_packets"), 3*frames)
	}
}

func TestOneOfTwoLanguagesPlaysInTheCentre(t *testing.T) {
	s := newWorkspace(t)
	s.chord("two.wav", "stereo", 2)
	s.Run("twolame", "--quiet", "--mode", "dual", "two.wav", "two.mp2")
	for language, options := range []string{"", "--channel=right"} {
		warnings := s.soundstage(strings.Fields("upmix -f two.mp2 out.wav --layout=3.0 " + options)...)
		expect.Equal(t, "a warning with "+options, strings.Contains(warnings, "dual mono"), options == "")
		y := s.track("out.wav", 0, 3).Cut(second/10, 3*second/10)
		expect.AtLeast(t, "the language in the centre", cmplx.Abs(y.Phasor(2, pitch(language))), 0.07)
		expect.AtMost(t, "the other one there", cmplx.Abs(y.Phasor(2, pitch(1-language))), 0.001)
		expect.AtMost(t, "peak at the sides", y.Pick(0, 1).Peak(), 0.001)
	}
}
