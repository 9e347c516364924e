package pipelines_test

import (
	"fmt"
	"math/cmplx"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// pitch is that of a channel of chord. The fourth is low, as it may be the LFE.
func pitch(channel int) float64 {
	if channel == 3 {
		return 60
	}
	return float64(400 + 100*channel)
}

// chord writes a file in which each channel has a pitch of its own.
func (s workspace) chord(name, layout string, channels int) {
	var tones []string
	for c := range channels {
		tones = append(tones, fmt.Sprintf("0.1*sin(2*PI*%g*t)", pitch(c)))
	}
	s.make(fmt.Sprintf("-f lavfi -i aevalsrc=%s:c=%s:s=48000:d=0.5 %s", strings.Join(tones, "|"), layout, name))
}

var ffmpegLayouts = sync.OnceValues(exec.Command("ffmpeg", "-v", "error", "-layouts").Output)

// channelNames spells a layout out as FL+FR and so on, since each FFmpeg has names for more layouts than the one before.
func (s workspace) channelNames(layout string) string {
	table, err := ffmpegLayouts()
	expect.NoError(s.t, err)
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) == 2 && fields[0] == layout {
			return fields[1]
		}
	}
	if _, list, found := strings.Cut(layout, " channels ("); found {
		return strings.TrimSuffix(list, ")")
	}
	return layout
}

func expectChord(t *testing.T, what string, y signal.Audio) {
	t.Helper()
	for c := range y {
		level := cmplx.Abs(y.Cut(second/10, 3*second/10).Phasor(c, pitch(c)))
		expect.Near(t, fmt.Sprintf("%s: own pitch in channel %d", what, c+1), level, 0.1, 0.015)
	}
}

func TestEveryChannelKeepsItsPlace(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	const heights = "FL+FR+FC+LFE+BL+BR+TFL+TFR"
	for _, c := range []struct {
		layout   string
		channels int
		in, outs string
	}{
		{"5.1(side)", 6, "in.eac3", "flac wav ac3"}, {"5.1", 6, "in.wav", "flac m4a aac opus"},
		{"7.1", 8, "in.flac", "flac wav opus mka"}, {heights, 8, "in.flac", "wav mka"},
	} {
		s.chord(c.in, c.layout, c.channels)
		for _, extension := range strings.Fields(c.outs) {
			out, what := "out."+extension, c.layout+" from "+c.in+" to "+extension
			s.quietly("upmix --force " + c.in + " " + out)
			expect.Equal(t, what, s.channelNames(s.inspect(out).Streams[0].Layout), s.channelNames(c.layout))
			expectChord(t, what, s.track(out, 0, c.channels))
		}
	}
	s.chord("in.flac", "6.1", 7)
	s.quietly("upmix --force in.flac out.flac --multichannel=pass")
	expectChord(t, "6.1", s.track("out.flac", 0, 7))
}

func TestTheLayoutThatIsAskedForIsWrittenOrRefused(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("in.wav", signal.Noise(2, 15000, 1), "-ar", "22050")
	for line, want := range map[string]string{
		"out.wav --layout=quad": "quad 22050", "out.flac --layout=2.1": "2.1 22050",
		"out.wav --layout=7.1.4": "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR 22050",
		"out.opus --layout=3.0":  "3.0 48000", "out.ac3": "5.1(side) 32000",
		"out.flac --headphones --layout=7.1.4": "stereo 22050",
	} {
		s.quietly("upmix --force in.wav " + line)
		stream := s.inspect(strings.Fields(line)[0]).Streams[0]
		layout, rate, _ := strings.Cut(want, " ")
		expect.Equal(t, line, s.channelNames(stream.Layout)+" "+stream.Rate, s.channelNames(layout)+" "+rate)
	}
	s.write("fast.wav", signal.Noise(2, 5000, 1), "-ar", "705600")
	s.quietly("upmix fast.wav fast.flac")
	expect.Equal(t, "a rate beyond FLAC's", s.inspect("fast.flac").Streams[0].Rate, "352800")
	s.chord("six.wav", "5.1", 6)
	s.quietly("upmix six.wav eight.wav --layout=7.1")
	expect.Equal(t, "5.1 for 7.1", s.inspect("eight.wav").Streams[0].Layout, "7.1")
	s.quietly("render in.wav ears.wav --speakers=12 --spacing=0.3 --yaw=10")
	expect.Equal(t, "an array on headphones", s.inspect("ears.wav").tracks(), "pcm_s24le/2/")
	s.refuses("upmix in.wav no.flac --layout=7.1.4", "no.flac", "7.1.4", ".wav", "--layout=7.1")
	s.refuses("upmix in.wav no.m4a --layout=7.1", "no.m4a", ".flac", "--layout=5.1")
	s.refuses("render in.wav no.flac", "32 channels", ".wav")
	expect.Equal(t, "a file of a refused job", s.exists("no.*") || s.exists(".soundstage*"), false)
}

func TestAStreamThatTurnsToSurroundKeepsIt(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.chord("two.ac3", "stereo", 2)
	s.chord("six.ac3", "5.1(side)", 6)
	s.put("in.ac3", s.contents("two.ac3")+s.contents("six.ac3"))
	s.quietly("upmix in.ac3 out.flac")
	y := s.track("out.flac", 0, 6)
	expect.Equal(t, "frames", y.Frames(), 2*16*1536)
	expectChord(t, "the second half", y.From(16*1536))
}

func TestLengthAndTimingAreKept(t *testing.T) {
	t.Parallel()
	s, x := newWorkspace(t), signal.Music(second+480, 1)
	s.write("a.w64", x, strings.Fields("a.mp3 -ar 24000 -ac 1 b.mp3 a.m4a a.ogg a.opus a.aiff")...)
	for name := range strings.FieldsSeq("a.mp3 b.mp3 a.m4a a.ogg a.opus a.aiff a.w64") {
		s.quietly("upmix --force --layout=stereo " + name + " out.wav")
		y := signal.FromRaw(s.make("-i out.wav -ar 48000 -f f32le -"), 2)
		expect.Equal(t, "frames from "+name, y.Frames(), x.Frames())
		expect.Equal(t, "lag from "+name, lag(x, y), 0)
	}
	s.write("in.wav", x, "-ar", "44100")
	for _, name := range []string{"out.opus", "out.mka --codec=opus", "out.m4a"} {
		s.quietly("upmix --layout=stereo in.wav " + name)
		y := signal.FromRaw(s.make("-i "+strings.Fields(name)[0]+" -map 0:a:0 -ar 48000 -f f32le -"), 2)
		expect.Equal(t, "lag in "+name, lag(x, y), 0)
		if name == "out.m4a" { // FFmpeg decodes the padding, but reports the length without it
			expect.Equal(t, "frames in "+name, s.probe(name, "a", "duration_ts"), 44100+441)
		} else {
			expect.Equal(t, "frames in "+name, y.Frames(), x.Frames())
		}
	}
	s.write("page.ogg", x.Cut(0, 9000))
	s.quietly("upmix page.ogg page.wav")
	expect.Equal(t, "frames of Vorbis in one page", s.probe("page.wav", "a", "duration_ts"), 9000)
	s.put("chain.ogg", s.contents("a.ogg")+s.contents("a.opus"))
	s.quietly("upmix chain.ogg chain.wav")
	expect.Near(t, "frames of a chained Ogg file", s.probe("chain.wav", "a", "duration_ts"), float64(2*x.Frames()), 2)
}

func TestDepthIsKept(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	for codec, want := range map[string]string{"pcm_u8": "pcm_s16le", "pcm_s24le": "pcm_s24le", "pcm_f32le": "pcm_f32le"} {
		s.write("in.wav", signal.Noise(2, 5000, 1), "-c:a", codec)
		s.quietly("upmix --force in.wav out.wav")
		expect.Equal(t, "from "+codec, s.inspect("out.wav").Streams[0].Codec, want)
	}
	x := s.read(s.write("deep.flac", signal.Noise(6, 5000, 1), "-sample_fmt", "s32"))
	s.quietly("upmix deep.flac out.flac --multichannel=pass")
	expect.Equal(t, "largest change of 24 bits that pass", s.read("out.flac").Distance(x), 0)
}

func TestTagsAndCoverAreKept(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.make(video(1) + " -frames:v 1 cover.png")
	s.write("plain.wav", signal.Noise(2, 5000, 1))
	const latin1 = "caf\xe9.mp3"
	s.make("-i plain.wav -i cover.png -map 0 -map 1 -c:v copy -metadata title=Été!,a=\"b\"" +
		" -metadata artist=Trio -metadata track=7/12 -metadata date=1999 -metadata MOOD=calm " + latin1)
	// Each format is read from the one before.
	previous := latin1
	for _, name := range []string{"a.flac", "a.m4a", "a.wav", "a.opus", "a.mka", "a.aac", "b.flac"} {
		s.soundstage("upmix", "--track=1", previous, name)
		r, kept := s.inspect(name), map[string]string{}
		for _, tags := range []map[string]string{r.Streams[0].Tags, r.Format.Tags} {
			for key, value := range tags {
				kept[strings.ToLower(key)] = value
			}
		}
		track, _, _ := strings.Cut(kept["track"], "/")
		usual := strings.Join([]string{kept["title"], kept["artist"], track, kept["date"]}, " ")
		expect.Equal(t, "tags of "+name, usual, `Été!,a="b" Trio 7 1999`)
		expect.Equal(t, "a tag of one's own in "+name, kept["mood"] == "calm" || name == "a.wav", true) // FFmpeg stops at WAV's INFO list
		previous = name
	}
	expect.Equal(t, "the cover is the same", s.make("-i b.flac -map 0:v -c copy -f image2pipe -") == s.contents("cover.png"), true)
	expect.Contains(t, s.soundstage("upmix", latin1, "a.ac3"), "warning: "+latin1, "tags")
}

func TestBadInputIsNamedAndTheOldOutputStays(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("song.wav", signal.Noise(2, second, 1))
	s.make(video(1) + " silent.mkv")
	s.put("empty.mp3", "")
	s.put("notes.flac", "#EXTM3U\nsong.wav\n")
	s.put("zeros.ogg", strings.Repeat("\x00", 100000))
	s.put("header.wav", s.contents("song.wav")[:78])
	s.put("out.flac", "precious")
	for input, cause := range map[string]string{
		"empty.mp3": "empty", "notes.flac": "text", "zeros.ogg": "type", "header.wav": "",
		"silent.mkv": "no audio", "missing.wav": "no such file", "song.wav --track=deu": "no audio track",
	} {
		s.refuses("upmix --force "+input+" out.flac", strings.Fields(input)[0]+": ", cause)
	}
	s.refuses("upmix song.wav out.flac", "out.flac", "--force")
	s.refuses("upmix --force song.wav out.flac --center-gain=30", "center-gain", "-96 to 24")
	s.refuses("upmix --force song.wav out.flac --layout=6", "layout", "5.1")
	s.refuses("upmix --force song.wav out.flac --codec=opus", "out.flac", ".opus")
	s.refuses("upmix song.wav nowhere/out.flac", "nowhere/out.flac: no such file")
	for _, name := range []string{"out.flac", "full.wav", "full.mka"} {
		complaint := s.Fail("sh", "-c", `ulimit -f 40 && exec "$0" upmix --force song.wav "$1"`, command, name)
		expect.Contains(t, complaint, name+": file too large")
	}
	expect.Equal(t, "the old output", s.contents("out.flac"), "precious")
	expect.Equal(t, "a part of a file", s.exists("full.*") || s.exists(".soundstage*"), false)
}

func TestFilesNeedNoPluginsAndAMissingSinkNamesItsPackage(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.chord("in.ac3", "stereo", 2)
	s.chord("in.aiff", "stereo", 2)
	folder := strings.TrimSpace(s.Run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0"))
	expect.NoError(t, os.Mkdir(s.Path("few"), 0o777))
	expect.NoError(t, os.Symlink(folder+"/libgstcoreelements.so", s.Path("few/libgstcoreelements.so")))
	s.Shell = s.With("GST_PLUGIN_PATH=", "GST_PLUGIN_SYSTEM_PATH="+s.Path("few"), "GST_REGISTRY="+s.Path("registry"))
	s.quietly("upmix in.ac3 out.flac")
	s.quietly("upmix in.aiff out.m4a")
	s.refuses("play in.ac3 --device=null", "alsasink", "gstreamer1.0-alsa")
}

func TestAFileThatIsCutShortOrDamagedGetsAWarning(t *testing.T) {
	t.Parallel()
	s, x := newWorkspace(t), signal.Noise(2, 3*second, 1)
	names := []string{"a.wav", "a.flac", "a.mp3", "a.opus", "a.mka", "a.ac3"}
	s.write(names[0], x, names[1:]...)
	for _, name := range names {
		whole := s.contents(name)
		s.put("cut-"+name, whole[:len(whole)*4/5+1])
		expect.Contains(t, s.soundstage("upmix", "-fq", "cut-"+name, "out.wav"), "warning: cut-"+name, "cut short")
	}
	whole := s.contents("a.flac")
	s.put("holed.flac", whole[:len(whole)/2]+whole[len(whole)/2+5000:])
	expect.Contains(t, s.soundstage("upmix", "-f", "holed.flac", "out.wav"), "warning: holed.flac", "missing")
	s.put("piped.wav", s.make("-i a.wav -f wav -"))
	s.quietly("upmix -f piped.wav out.wav")
}

func TestCtrlCLeavesNoHalfFile(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("short.wav", signal.Noise(2, 100, 1))
	s.put("long.wav", s.make("-i short.wav -f wav -")) // which claims no length
	expect.NoError(t, os.Truncate(s.Path("long.wav"), 1<<30))
	job := s.Command(command, "upmix", "long.wav", "out.flac")
	expect.NoError(t, job.Start())
	shell.Await(t, "the temporary file", func() bool { return s.exists(".soundstage*") })
	expect.NoError(t, job.Process.Signal(syscall.SIGINT))
	expect.Error(t, job.Wait(), "exit status 130")
	expect.Equal(t, "a file is left", s.exists("out.flac") || s.exists(".soundstage*"), false)
}

func TestAFolderIsMirroredAndABadFileStopsNoOther(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	song := s.contents(strings.TrimPrefix(s.write("song.wav", signal.Noise(2, 5000, 1)), s.Dir))
	for name, contents := range map[string]string{
		"a.wav": song, "b.mp3": "", "disc 2/c.wav": song, "disc 2/c.aiff": song, "notes.txt": "text", ".hidden.wav": "",
	} {
		s.put("in/"+name, contents)
	}
	s.make(video(1) + " -i song.wav in/film.avi")
	expect.NoError(t, os.Symlink("..", s.Path("in/disc 2/loop")))
	complaints := s.Fail(command, "upmix", "in", "in/out", "--codec=opus", "--jobs=3")
	expect.Equal(t, "complaints", complaints, "soundstage: in/b.mp3: it is empty\nsoundstage: in: 1 of 5 files failed\n")
	expect.Equal(t, "files", s.Run("sh", "-c", "cd in/out && find . -type f | sort"),
		"./a.opus\n./disc 2/c.aiff.opus\n./disc 2/c.wav.opus\n./film.mkv\n")
	expect.Contains(t, s.inspect("in/out/film.mkv").tracks(), "opus/6/")
}
