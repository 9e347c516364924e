package pipelines_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// cutAlbum writes in.flac in 16 bits, and songs that begin at the given frames of it. Each is a name, with FFmpeg's options before it.
func (s workspace) cutAlbum(x signal.Audio, starts []int, songs ...string) {
	s.t.Helper()
	s.write("in.flac", x, "-sample_fmt", "s16")
	expect.NoError(s.t, os.MkdirAll(s.Path("album"), 0o777))
	line, bounds := "-i in.flac", slices.Concat(starts, []int{x.Frames()})
	for i, song := range songs {
		line += fmt.Sprintf(" -af atrim=start_sample=%d:end_sample=%d %s", bounds[i], bounds[i+1], song)
	}
	s.make(line)
}

// samples returns the sound of some files in a row, as bytes.
func (s workspace) samples(names ...string) string {
	s.t.Helper()
	var inputs string
	for _, name := range names {
		inputs += "-i " + name + " "
	}
	return s.make(fmt.Sprintf("%s-filter_complex concat=n=%d:v=0:a=1 -f f32le -", inputs, len(names)))
}

func TestAGaplessAlbumHasTheSamplesOfTheUncutPiece(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	// The second song is far shorter than the latency.
	s.cutAlbum(signal.Music(second, 1), []int{0, 20123, 20223}, "album/2.flac", "album/10.wav", "album/11.flac")
	s.put("album/10.cue", "text")
	s.quietly("upmix in.flac whole.flac")
	whole, songs := s.samples("whole.flac"), []string{"out/2.flac", "out/10.flac", "out/11.flac"}
	s.quietly("upmix album out --gapless")
	expect.Equal(t, "the samples are the same", s.samples(songs...) == whole, true)
	expect.Equal(t, "frames of the short song", s.probe("out/10.flac", "a", "duration_ts"), 100)

	expect.NoError(t, os.Remove(s.Path("out/10.flac")))
	s.quietly("upmix album out --gapless --skip-existing")
	expect.Equal(t, "they are the same after carrying on", s.samples(songs...) == whole, true)
	s.quietly("upmix album out --force")
	expect.Equal(t, "they are the same without --gapless", s.samples(songs...) == whole, false)
}

func TestTrackNumbersOrderAGaplessAlbum(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.cutAlbum(signal.Music(second/2, 1), []int{0, 7001, 15002},
		"-metadata track=9/10 album/c.flac", "-metadata track=10/10 album/a.flac", "-metadata disc=2 -metadata track=1 album/b.flac")
	s.quietly("upmix in.flac whole.flac")
	s.quietly("upmix album out --gapless")
	expect.Equal(t, "the samples are the same", s.samples("out/c.flac", "out/a.flac", "out/b.flac") == s.samples("whole.flac"), true)
	expect.Contains(t, fmt.Sprint(s.inspect("out/a.flac").Format.Tags), "10")
}

func TestAGaplessAlbumKeepsItsLengthsThroughTheResampler(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("song.flac", signal.Noise(2, 16000, 1), "-ar", "44100")
	for _, name := range []string{"1", "2", "3"} {
		s.put("album/"+name+".flac", s.contents("song.flac"))
	}
	s.quietly("upmix album out --gapless --codec=opus --layout=stereo")
	for _, name := range []string{"1", "2", "3"} {
		expect.Equal(t, "frames of song "+name, s.track("out/"+name+".opus", 0, 2).Frames(), 16000)
	}
}

func TestAGaplessAlbumStartsAfreshAtAnotherFormatOrABadFile(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.cutAlbum(signal.Music(second/2, 1), []int{0, 4000, 8000, 12000, 16000, 20000},
		"album/1.flac", "-sample_fmt s32 album/2.flac", "-ar 44100 album/3.flac", "album/5.flac", "album/6.flac", "album/7.flac")
	s.put("album/4.flac", "")
	s.put("out/6.flac", "precious")
	complaints := s.Fail(command, "upmix", "album", "out", "--gapless")
	expect.Contains(t, complaints, "album/3.flac: it is stereo at 44100 Hz", "album/4.flac: it is empty", "out/6.flac: it exists", "2 of 7")
	expect.Equal(t, "lines", strings.Count(complaints, "\n"), 4)
	expect.Equal(t, "bits beside a deeper song", s.inspect("out/1.flac").Streams[0].Bits, "24")
	expect.Equal(t, "the other rate", s.inspect("out/3.flac").Streams[0].Rate, "44100")
	expect.Equal(t, "the old output", s.contents("out/6.flac"), "precious")
	expect.Equal(t, "a temporary file is left", s.exists("out/.soundstage*"), false)

	s.make("-i in.flac -af atrim=start_sample=12000 end.flac")
	s.quietly("upmix end.flac whole.flac")
	expect.Equal(t, "the last song is that of the uncut end", strings.HasSuffix(s.samples("whole.flac"), s.samples("out/7.flac")), true)
}

func TestCancelFindsTheWidenerOfAGaplessAlbumInItsLaterSongs(t *testing.T) {
	t.Parallel()
	s, x := newWorkspace(t), signal.Music(5*second, 1)
	wide := s.read(s.write("wide.wav", x, "-af", "stereowiden"))
	s.cutAlbum(wide, []int{0, second / 2}, "album/1.flac", "album/2.flac")
	s.quietly("cancel in.flac whole.flac")
	s.quietly("cancel album out --gapless")
	expect.AtLeast(t, "SDR of the first song", x.Cut(0, second/2).SDR(s.track("out/1.flac", 0, 2)), 20)
	joined := signal.FromRaw(s.samples("out/1.flac", "out/2.flac"), 2)
	expect.AtLeast(t, "SDR against the uncut piece", s.track("whole.flac", 0, 2).SDR(joined), 60)
}
