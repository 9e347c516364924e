package pipelines_test

import (
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// playingToFile has the default output write its samples to the file "played".
func (s workspace) playingToFile() workspace {
	s.Shell = s.With("AUDIO_SINK=audio/x-raw,format=F32LE ! filesink location=played")
	return s
}

func TestPlayJoinsFilesAndFolders(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t).playingToFile()
	s.cutAlbum(signal.Music(second/2, 1), []int{0, 7001, 15002}, "z.flac", "album/2.flac", "album/10.flac")
	s.put("album/notes.txt", "text")
	s.quietly("play in.flac")
	whole := s.contents("played")
	expect.Equal(t, "frames", signal.FromRaw(whole, 6).Frames(), second/2)
	s.quietly("play z.flac album")
	expect.Equal(t, "the samples are those of the uncut piece", s.contents("played") == whole, true)

	complaints := s.Fail(command, "play", "z.flac", "missing.flac", "album")
	expect.Contains(t, complaints, "missing.flac: no such file", "1 of 4 files failed")
	expect.Equal(t, "they are the same around a bad file", s.contents("played") == whole, true)
}

func TestPlayKeepsOneRateAndEndsWithItsOutput(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t).playingToFile()
	s.write("low.wav", signal.Noise(1, second/10, 1), "-ar", "8000")
	s.write("six.wav", signal.Noise(6, second/5, 1))
	s.quietly("play low.wav six.wav")
	expect.Equal(t, "frames at 44.1 kHz", signal.FromRaw(s.contents("played"), 6).Frames(), 4410+8820)

	for _, sink := range []string{"filesink location=/dev/full buffer-mode=unbuffered", "nosuchsink"} {
		complaint := s.With("AUDIO_SINK="+sink).Fail(command, "play", "low.wav", "six.wav")
		expect.Contains(t, complaint, "soundstage: "+sink+": ")
		expect.Equal(t, "lines of "+complaint, strings.Count(complaint, "\n"), 1)
	}
}
