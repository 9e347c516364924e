package pipelines_test

import (
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestTheCPlayerPlaysGaplesslyIntoAnotherRate(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.CompileHost("player", "pipelines/player/player.c")
	first := s.write(awkward+".flac", signal.Tone(500, 0.2, 11*second).Pan(0))
	next := s.write("next.flac", signal.Tone(1000, 0.2, second).Pan(0), "-ar", "44100")
	// filesink starts afresh at the seek.
	const sink = "capsfilter caps=audio/x-raw,format=F32LE ! filesink sync=true location=played"
	report := s.With("AUDIO_SINK="+sink).Run("./player", first, next)
	expect.Contains(t, report, "paused", "sought to 8 s", "playing", "center-gain")

	y := signal.FromRaw(s.contents("played"), 6).Pick(2)
	expect.Equal(t, "frames after the seek", y.Frames(), 3*second+44100)
	expect.Near(t, "level just before the change of track", cmplx.Abs(y.Cut(3*second-480, 3*second).Phasor(0, 500)), 0.1, 0.005)
	expect.Near(t, "and just after it", cmplx.Abs(y.Cut(3*second, 3*second+480).Phasor(0, 1000*48000/44100.0)), 0.1, 0.005)
	expect.Contains(t, s.Fail("./player", "missing.ogg"), "player: ")
}

func TestTheGoHostWorksWithAndWithoutAnInstalledPlugin(t *testing.T) {
	t.Parallel()
	s, voice := newWorkspace(t), signal.Voice(220, second, 1)
	s.Run("go", "build", "-C", shell.Root(t), "-trimpath", "-o", s.Path("gohost"), "./pipelines/gohost")
	song := s.write(awkward+".flac", voice.Pan(0))
	for _, env := range [][]string{
		{"GST_PLUGIN_PATH="},
		{"GST_REGISTRY=" + s.Path("registry")},
		// Without the scanner's process, the plugin and its Go runtime are loaded into the host.
		{"GST_REGISTRY=" + s.Path("unforked"), "GST_REGISTRY_FORK=no"},
	} {
		s.With(env...).Run("./gohost", song, "out.flac")
		expect.AtLeast(t, "SDR of the centre", voice.SDR(s.read(s.Path("out.flac")).Pick(2)), 50)
	}
	expect.Contains(t, s.Fail("./gohost", "missing.ogg", "out.flac"), "not found")
}
