package pipelines_test

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestAFilmGoesOnWhenItsPIDsChange(t *testing.T) {
	s := newStudio(t)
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
