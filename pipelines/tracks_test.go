package pipelines_test

import (
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// threeLanguages writes in.mkv, whose tracks have tones of 400, 600 and 800 Hz in the middle.
// The second begins late, has another rate, and ends early.
func (s workspace) threeLanguages() {
	s.make(video(2) + " -f lavfi -i sine=400:r=48000:d=2 -itsoffset 0.5 -f lavfi -i sine=600:r=44100:d=1 -f lavfi -i sine=800:r=48000:d=2" +
		" -map 0 -map 1 -map 2 -map 3 -c:v mpeg4 -c:a flac -ac 2" +
		" -metadata:s:a:0 language=deu -metadata:s:a:1 language=eng -metadata:s:a:2 language=fra in.mkv")
}

func TestSeveralTracksAreEachUpmixedInSync(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.threeLanguages()
	s.quietly("upmix in.mkv all.mkv --track=all")
	expect.Equal(t, "tracks", s.inspect("all.mkv").tracks(), "mpeg4/0/ flac/6/deu* flac/6/eng flac/6/fra flac/2/deu flac/2/eng flac/2/fra")
	expect.Near(t, "start of the second, s", s.probe("all.mkv", "a:1", "start_time"), 0.5, 0.002)
	s.quietly("upmix in.mkv alone.mkv --track=eng")
	together, alone := s.track("all.mkv", 1, 6), s.track("alone.mkv", 0, 6)
	expect.Equal(t, "its frames", together.Frames(), 44100)
	expect.Equal(t, "its difference from a job of its own", together.Distance(alone), 0)

	s.quietly("cancel in.mkv list.mkv --track=3,deu")
	expect.Equal(t, "the first of a list is the same", s.track("list.mkv", 0, 2).Distance(s.track("in.mkv", 2, 2)), 0)
	expect.Equal(t, "the second is the same", s.track("list.mkv", 1, 2).Distance(s.track("in.mkv", 0, 2)), 0)
	s.Run("bash", "-o", "pipefail", "-c", `cat in.mkv | "$0" cancel - - --track=all | cat >piped.mkv`, command)
	expect.Equal(t, "the third through pipes is the same", s.track("piped.mkv", 2, 2).Distance(s.track("in.mkv", 2, 2)), 0)

	s.refuses("upmix in.mkv out.flac --track=all", "out.flac", "several", ".mkv")
	s.refuses("upmix in.mkv out.mkv --track=1,ita", "no audio track", "ita")
	s.refuses("play in.mkv --track=1,2", "takes one")
	expect.Equal(t, "a file of a refused job", s.exists("out.*") || s.exists(".soundstage*"), false)
}

func TestAFolderKeepsSeveralTracksInMatroska(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.put("in/notes.txt", "text")
	s.make("-f lavfi -i sine=d=0.2 -ac 2 in/one.flac -map 0 -map 0 -ac 2 -c:a flac in/two.mka")
	s.quietly("upmix in out --track=all --gapless")
	expect.Equal(t, "files", s.Run("ls", "out"), "one.flac\ntwo.mkv\n")
	expect.Equal(t, "new tracks", strings.Count(s.inspect("out/two.mkv").tracks(), "flac/6"), 2)
}

func TestATrackOfOurOwnGetsAWarning(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.make(video(1) + " -f lavfi -i sine=d=0.2 -ac 2 -c:v mpeg4 -c:a flac in.mkv")
	s.quietly("cancel in.mkv plain.mkv")
	expect.Contains(t, s.soundstage("cancel", "plain.mkv", "a.mkv"), "warning: plain.mkv", `"Widening undone"`, "--track")
	s.quietly("upmix plain.mkv surround.mp4")
	expect.Contains(t, s.soundstage("upmix", "surround.mp4", "b.mkv", "--headphones"), "warning: surround.mp4", `"Upmix 5.1"`)
	expect.Contains(t, s.soundstage("upmix", "b.mkv", "c.mkv"), `"Headphones"`)
	s.quietly("upmix surround.mp4 d.mkv --track=2")
	s.make("-i in.mkv -vn -metadata title=Headphones song.ogg")
	s.quietly("upmix song.ogg song.flac")
}

func TestOneChannelOfTwoIsTakenAsMono(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t).playingToFile()
	s.chord("in.wav", "stereo", 2)
	for channel, name := range []string{"left", "right"} {
		s.quietly("upmix -f in.wav out.wav --layout=3.0 --channel=" + name)
		s.quietly("play in.wav --layout=3.0 --channel=" + name)
		for _, y := range []signal.Audio{s.track("out.wav", 0, 3), signal.FromRaw(s.contents("played"), 3)} {
			y = y.Cut(second/10, 3*second/10)
			expect.AtLeast(t, name+" in the centre", cmplx.Abs(y.Phasor(2, pitch(channel))), 0.09)
			expect.AtMost(t, "the other there", cmplx.Abs(y.Phasor(2, pitch(1-channel))), 0.001)
		}
	}
	s.refuses("cancel in.wav other.wav --channel=centre", "channel", "left, right")
}
