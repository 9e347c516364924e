package pipelines_test

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestCancelUndoesFromTheFirstSampleAndKeepsWhatWasNeverWidened(t *testing.T) {
	s, x := newWorkspace(t), signal.Music(6*second, 1)
	s.put("in/cover.jpg", "")
	s.write("in/plain.flac", x, "-sample_fmt", "s16")
	s.write("in/surround.flac", signal.Noise(6, second, 1))
	s.write("in/wide.wav", x, "-af", "stereowiden")
	s.make("-i in/plain.flac -i in/wide.wav -filter_complex concat=v=0:a=1 in/late.flac")
	s.quietly("cancel in out")
	for _, name := range []string{"plain.flac", "surround.flac"} {
		expect.Equal(t, "change to "+name, s.read("out/"+name).Distance(s.read("in/"+name)), 0)
	}
	restored := s.read("out/wide.flac")
	expect.Equal(t, "frames", restored.Frames(), x.Frames())
	expect.AtLeast(t, "SDR of the first half second", x.Cut(0, second/2).SDR(restored.Cut(0, second/2)), 22)
	late := s.read("out/late.flac")
	expect.Equal(t, "change before a widener sets in", late.Cut(0, 6*second).Distance(s.read("in/plain.flac")), 0)
	expect.AtLeast(t, "SDR once it is found", x.From(5*second).SDR(late.From(11*second)), 15)
}

func TestCancelSwitchesWhereABreakBeginsAndEnds(t *testing.T) {
	const tolerance = 4 * second / 10
	s, x := newWorkspace(t), signal.Music(13*second, 1)
	s.write("in.wav", x, "-af", "stereowiden=enable='not(between(t,6,10))'")
	s.quietly("cancel in.wav out.wav")
	in, out := s.read("in.wav"), s.read("out.wav")
	inBreak := func(a signal.Audio) signal.Audio { return a.Cut(6*second+tolerance, 10*second-tolerance) }
	expect.Equal(t, "change to the break", inBreak(out).Distance(inBreak(in)), 0)
	for _, at := range []int{5*second - tolerance, 10*second + tolerance} {
		expect.AtLeast(t, "SDR next to the break", x.Cut(at, at+second).SDR(out.Cut(at, at+second)), 15)
	}
}

func TestCancelKeepsAFilmsPictureAndItsSync(t *testing.T) {
	s, x := newWorkspace(t), signal.Music(4*second, 1)
	s.write("wide.wav", x, "-af", "stereowiden")
	s.make(video(4) + " -i wide.wav -c:v mpeg4 -c:a flac film.mkv")
	s.quietly("cancel film.mkv plain.mkv --codec=flac")
	expect.Equal(t, "pictures", s.pictures("plain.mkv"), s.pictures("film.mkv"))
	expect.AtLeast(t, "SDR", x.SDR(s.track("plain.mkv", 0, 2)), 20)
}

func TestAMeasuredDeviceIsUndone(t *testing.T) {
	const device = "stereowiden=delay=3:crossfeed=0.2,pan=stereo|c0=c0|c1=0.8*c1+0.1*c0"
	s, x := newWorkspace(t), signal.Music(second, 1)
	s.quietly("measure --signal signal.wav")
	s.make("-i signal.wav -af " + device + ",adelay=777:all=1,volume=-0.4,aresample=44100 recording.flac")
	s.quietly("measure recording.flac device.wav")
	s.write("wide.wav", x, "-af", device)
	s.quietly("cancel wide.wav plain.wav --response=device.wav --amount=1")
	expect.AtLeast(t, "SDR", x.SDR(s.read("plain.wav")), 30)

	s.refuses("measure recording.flac device.wav", "device.wav", "exists")
	s.refuses("measure wide.wav other.wav", "wide.wav", "too short")
	s.write("surround.flac", signal.Noise(8, 100, 1))
	s.refuses("measure surround.flac other.wav", "must be stereo", "8 channels")
	s.refuses("measure recording.flac other.flac", ".wav")
	s.refuses("measure recording.flac", "--signal")
	s.refuses("cancel wide.wav other.wav --response=wide.wav", "wide.wav", "4 channels")
}
