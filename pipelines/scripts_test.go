package pipelines_test

import (
	"fmt"
	"math/cmplx"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestEveryScriptHasHelpAndNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	scripts, err := filepath.Glob(s.script("*"))
	expect.NoError(t, err)
	scripts = slices.DeleteFunc(scripts, func(path string) bool { return path == s.script("common") })
	expect.Equal(t, "scripts", len(scripts), 7)
	for _, script := range scripts {
		expect.Contains(t, s.Run(script, "--help"), "Usage: "+filepath.Base(script))
		expect.Contains(t, s.Fail(script), "too few arguments")
		expect.Contains(t, s.Fail(script, "missing.ogg", "out.wav"), "cannot read missing.ogg")
	}
	song := s.write("song.wav", signal.Noise(2, 100, 1))
	expect.Contains(t, s.Fail(s.script("upmix-file"), song, song), "overwrite")
	expect.Contains(t, s.Fail(s.script("upmix-file"), song, "out.xyz"), "neither .flac nor .wav")
	expect.Contains(t, s.Fail(s.script("upmix-file"), song, "out.flac", "layout=7.1.4"), "write .wav")
	expect.Contains(t, s.Fail(s.script("upmix-file"), song, "out.flac", "center_gain=30"), "center-gain", "-96 to 24")
	expect.Contains(t, s.Fail(s.script("render-array"), song, "out.wav", "array="+awkward), awkward+": no such file")
}

func TestUpmixFile(t *testing.T) {
	t.Parallel()
	s, voice := newWorkspace(t), signal.Voice(220, second, 1)
	song := s.write(awkward+".flac", voice.Pan(0))
	for output, channels := range map[string]int{"out.flac layout=5.1": 6, "out.wav layout=7.1.4": 12} {
		name, layout, _ := strings.Cut(output, " ")
		expect.Contains(t, s.Run(s.script("upmix-file"), song, awkward+name, layout), "100.0 %")
		y := s.read(s.Path(awkward + name))
		expect.Equal(t, "channels", len(y), channels)
		expect.AtLeast(t, "SDR of the centre", voice.SDR(y.Pick(2)), 50)
	}
}

func TestPlay(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	song := s.write(awkward+".wav", signal.Noise(2, 9000, 1), "-c:a", "pcm_u8")
	s.With("AUDIO_SINK=audio/x-raw,format=S16LE ! filesink sync=true location=played").Run(s.script("play"), song, "layout=quad")
	expect.Equal(t, "bytes played", len(s.contents("played")), 9000*4*2)
}

func TestBoostDialogue(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	x := signal.Tone(300, 0.1, second).Pan(0).Plus(1, signal.Tone(3000, 0.1, second).Pan(-1))
	s.Run(s.script("boost-dialogue"), s.write(awkward+".flac", x), "out.flac")
	want := x.Plus(0.995, signal.Tone(300, 0.1, second).Pan(0)) // 6 dB
	expect.AtLeast(t, "SDR", want.SDR(s.read(s.Path("out.flac"))), 35)
}

func TestBoostDialogueLiftsTheCentreOfAFilm(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	x := signal.Tone(300, 0.1, second).Spread(0, 0, 1, 0, 0, 0).Plus(1, signal.Tone(3000, 0.1, second).Spread(1, 0, 0, 0, 0, 0))
	s.Run(s.script("boost-dialogue"), s.write("film.wav", x), "out.flac")
	y := s.read(s.Path("out.flac")).Cut(second/4, 3*second/4)
	// ITU-R BS.775 puts the centre 3 dB down in each side.
	expect.Near(t, "dialogue over the rest in the left channel, dB", 2*signal.DB(cmplx.Abs(y.Phasor(0, 300)/y.Phasor(0, 3000))), 6-3, 0.3)
}

func TestFoldToMono(t *testing.T) {
	t.Parallel()
	s, voice := newWorkspace(t), signal.Voice(220, second, 1)
	s.Run(s.script("fold-to-mono"), s.write(awkward+".flac", voice.Spread(1, -1)), "out.wav")
	expect.AtMost(t, "largest error", s.read(s.Path("out.wav")).Distance(voice), 1e-4)
}

func TestScanWidening(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	song := s.write(awkward+".flac", signal.Music(12*second, 1), "-af", "stereowiden=enable='gte(t,5)'")
	report := s.Run(s.script("scan-widening"), song)
	want := regexp.MustCompile(`^ +0.0 s to +(4.[7-9]|5.[0-3]) s: not widened\n.* to +12.0 s: delay model, delay 20.0 ms, depth 0.[56].\n$`)
	expect.Equal(t, report, want.MatchString(report), true)
}

func TestRenderArrayToAFileAndToALSA(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	film, setup := s.write(awkward+".m4a", signal.Noise(6, second/2, 1)), s.Path(awkward+".asd")
	s.Run("cp", filepath.Join(shell.Root(t), "core/wfs/testdata/room.asd"), setup)
	s.Run(s.script("render-array"), film, awkward+".wav", "array="+setup)
	for c, plane := range s.read(s.Path(awkward + ".wav")) {
		expect.Equal(t, fmt.Sprint("sound in channel ", c+1), signal.Audio{plane}.Peak() > 0, c != 5 && c != 6)
	}

	for _, channels := range []int{32, 128} {
		// A multi PCM has a fixed channel count, as alsasink needs above eight. The file PCM records it.
		config := fmt.Sprintf("pcm.raw { type file slave.pcm null file %q format raw }\n", s.Path("alsa.raw"))
		config += fmt.Sprintf("pcm.array { type multi slaves.a { pcm raw channels %d }\n", channels)
		for c := range channels {
			config += fmt.Sprintf("bindings.%d { slave a channel %[1]d }\n", c)
		}
		expect.NoError(t, os.WriteFile(s.Path(".asoundrc"), []byte(config+"}\n"), 0o600))
		s.With("HOME="+s.Dir).Run(s.script("render-array"), film, "alsa:array", fmt.Sprint("speakers=", channels), "spacing=0.03")
		sounding, played := map[int]bool{}, s.contents("alsa.raw")
		for i := 0; i+4 <= len(played); i += 4 {
			if played[i:i+4] != "\x00\x00\x00\x00" {
				sounding[i/4%channels] = true
			}
		}
		expect.Equal(t, "channels with sound", len(sounding), channels)
	}
}

func TestTheBroadcastChainWidensOnceAndKeepsSync(t *testing.T) {
	t.Parallel()
	s, x := newWorkspace(t), signal.Music(16*second, 1)
	want := s.read(s.write("want.wav", x, "-af", "stereowiden=delay=30"))
	for audio, video := range map[string]string{"mp2": "mpeg2video", "aac": "libx264"} {
		in := s.write(awkward+".ts", x, "-f", "lavfi", "-i", "testsrc=d=16:s=64x48:r=25", "-pix_fmt", "yuv420p",
			"-af", "stereowiden=delay=12:enable='gte(t,6)'", "-c:a", audio, "-b:a", "256k", "-aac_coder", "fast", "-c:v", video)
		out := s.Path(awkward + "out.ts")
		s.Run(s.script("broadcast"), in, out, "model=delay", "delay=30")
		analyser.Compare(t, []byte(s.contents(awkward+".ts")), []byte(s.contents(awkward+"out.ts")))
		expect.Equal(t, audio+": video frames", s.probe(out, "v", "nb_read_packets"), 400)

		// Where the music starts, in ms after the first picture.
		offset := func(path string) float64 {
			return 1000 * (s.probe(path, "a", "start_time") + float64(lag(x, s.read(path)))/second - s.probe(path, "v", "start_time"))
		}
		expect.Near(t, audio+": audio against video, ms", offset(out), offset(in), 1)

		y := s.read(out)
		y = y.From(lag(x, y))
		expect.AtLeast(t, audio+": SDR against one widening, before the change",
			want.Cut(second, 5*second).SDR(y.Cut(second, 5*second)), 20)
		expect.AtLeast(t, audio+": and after it", want.Cut(12*second, 15*second).SDR(y.Cut(12*second, 15*second)), 14)
	}
}

func TestTheDemoPrintsEachChannelsLevel(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	song := s.write(awkward+".ogg", signal.Tone(1000, 0.5, second).Pan(0))
	level := func(report, channel string) float64 {
		match := regexp.MustCompile(channel + ` +(-[0-9.]+) dBFS`).FindStringSubmatch(report)
		if match == nil {
			t.Fatalf("no level of %s in: %s", channel, report)
		}
		value, err := strconv.ParseFloat(match[1], 64)
		expect.NoError(t, err)
		return value
	}
	const centreShare = 0.3 // of a centred source's power, with the preset for music
	centre := level(s.Run("make", "-C", shell.Root(t), "demo", "IN="+song), "3 centre")
	expect.Near(t, "centre for a tone", centre, -9+signal.DB(centreShare), 0.3)
	report := s.Run("make", "-C", shell.Root(t), "demo")
	expect.Contains(t, report, "build/demo-5.1.flac", "build/demo-headphones.flac")
	expect.AtLeast(t, "a surround for the scene", level(report, "6 surround right"), -50)
}

func TestTheDebugCategoryLogsWhatWasNegotiated(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	logging := s.With("GST_DEBUG=soundstage:4", "GST_DEBUG_FILE=log")
	logging.Run("gst-launch-1.0", strings.Fields("-f audiotestsrc num-buffers=1 ! upmix ! fakesink")...)
	expect.Contains(t, s.contents("log"), "negotiated", "channel-mask=(bitmask)0x3f")
	expect.Contains(t, s.Run("gst-inspect-1.0", "upmix"), `Enum "GstUpmixLayout"`, "controllable", "Range:")
	messages := s.Run("gst-launch-1.0", strings.Fields("-f -m audiotestsrc num-buffers=1 ! widencancel ! fakesink")...)
	expect.Contains(t, messages, "model=(string)none")
}
