package pipelines_test

import (
	"os"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestForceReplacesNoInput(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("song.flac", signal.Noise(2, 5000, 1))
	song := s.contents("song.flac")
	for _, name := range []string{"all/live/1.flac", "all/live/live/1.flac", "all/live/1.jpg", "all/live/live/1.jpg", "all/2.flac"} {
		s.put(name, song+name)
	}
	expect.NoError(t, os.Symlink("../2.flac", s.Path("all/live/0.flac")))
	s.put("all/live/2.flac", song)
	for _, options := range []string{"--jobs=1", "--gapless"} {
		complaints := s.Fail(command, "upmix", "all/live", "all", "--force", options)
		expect.Contains(t, complaints, "overwrite the input all/live/1.flac", "overwrite the input all/live/0.flac")
		for _, name := range []string{"all/live/1.flac", "all/live/1.jpg", "all/2.flac"} {
			expect.Equal(t, name+" is the same", s.contents(name) == song+name, true)
		}
	}

	for _, line := range []string{"upmix -f - song.flac <song.flac", "upmix song.flac - >>song.flac"} {
		expect.Contains(t, s.Fail("sh", "-c", `"$0" `+line, command), "overwrite the input")
	}
	expect.Equal(t, "the input is the same", s.contents("song.flac") == song, true)
	s.Run("cp", shell.Root(t)+"/core/wfs/testdata/room.asd", "room.asd")
	s.refuses("render -f song.flac room.asd --format=wav --array=room.asd", "overwrite the input")
}

func TestWhatCameThroughAPipeIsKeptWhenTheDiskIsFull(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("song.wav", signal.Noise(2, 2*second, 1))
	s.quietly("upmix song.wav whole.wav")
	record := func() string {
		return s.Fail("bash", "-c", `ulimit -f 600; cat song.wav | "$0" upmix --force - out.wav`, command)
	}
	expect.Contains(t, record(), "out.wav: file too large", "kept in out.wav")
	kept := s.track("out.wav", 0, 6)
	expect.AtLeast(t, "frames", float64(kept.Frames()), second)
	expect.Equal(t, "largest difference", s.track("whole.wav", 0, 6).Cut(0, kept.Frames()).Distance(kept), 0)

	s.put("out.wav", "precious")
	expect.Contains(t, record(), "kept in out.partial-1.wav")
	expect.Equal(t, "the older file", s.contents("out.wav"), "precious")
	expect.Equal(t, "a temporary file is left", s.exists(".soundstage*"), false)
}

func TestAFolderGoesOnWhenNobodyReadsItsMessages(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("song.wav", signal.Noise(2, 5000, 1))
	s.put("in/1.wav", "")
	s.put("in/2.wav", s.contents("song.wav"))
	reader, writer, err := os.Pipe()
	expect.NoError(t, err)
	expect.NoError(t, reader.Close())
	job := s.Command(command, "upmix", "in", "out", "--progress")
	job.Stdout, job.Stderr = writer, writer
	expect.Error(t, job.Run(), "exit status 1")
	expect.NoError(t, writer.Close())
	expect.Equal(t, "files", s.Run("ls", "-A", "out"), "2.flac\n")
}

func TestNoControlCharacterOfANameReachesTheTerminal(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	for name, shown := range map[string]string{
		"a\x1b[2J\n.wav": `a\x1b[2J\n.wav`, "b\u009b2J.wav": `b\u009b2J.wav`, "c\x9b\x7f.wav": `c\x9b\x7f.wav`,
		"d\u202e.wav": `d\u202e.wav`, "caf\xe9 Ûž日.wav": "caf\xe9 Ûž日.wav",
	} {
		complaint := s.Fail(command, "upmix", name, "out.wav")
		expect.Equal(t, "complaint", strings.TrimSuffix(complaint, ": no such file or directory\n"), "soundstage: "+shown)
	}
}
