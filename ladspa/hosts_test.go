package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// workspace is a folder in which hosts find the library by its name.
type workspace struct {
	*shell.Shell
	t       *testing.T
	library string
}

func newWorkspace(t *testing.T) workspace {
	s := shell.WithPlugin(t)
	library := s.Make("build/soundstage-ladspa.so")
	return workspace{s.With("LADSPA_PATH=" + filepath.Dir(library)), t, library}
}

func (d workspace) ffmpeg(arguments string, a ...any) string {
	d.t.Helper()
	return d.Run("ffmpeg", strings.Fields("-v error -y "+fmt.Sprintf(arguments, a...))...)
}

func (d workspace) write(name string, data []byte) {
	d.t.Helper()
	expect.NoError(d.t, os.WriteFile(d.Path(name), data, 0o600))
}

// writeRaw stores x as in.raw.
func (d workspace) writeRaw(x signal.Audio) { d.write("in.raw", x.Raw()) }

// element is what an element makes of in.raw.
func (d workspace) element(description string, rate, channels int) signal.Audio {
	d.t.Helper()
	return signal.FromRaw(d.Run("gst-launch-1.0", strings.Fields(fmt.Sprintf(
		"-f -q filesrc location=in.raw ! rawaudioparse pcm-format=f32le sample-rate=%d ! %s ! fdsink", rate, description))...), channels)
}

// manual returns the code block of docs/ladspa.md that starts with some text.
func (d workspace) manual(start string) string {
	d.t.Helper()
	page, err := os.ReadFile("../docs/ladspa.md")
	expect.NoError(d.t, err)
	block := regexp.MustCompile("```\\w*\n(" + regexp.QuoteMeta(start) + "[^`]*)```").FindSubmatch(page)
	if block == nil {
		d.t.Fatalf("the manual has nothing that starts with %q", start)
	}
	return string(block[1])
}

// film makes film.mkv, whose sound starts 200 ms after its picture.
func (d workspace) film(x signal.Audio, rate int) {
	d.t.Helper()
	d.writeRaw(x)
	d.ffmpeg("-f lavfi -i color=s=16x16:d=1 -itsoffset 0.2 -f f32le -ar %d -ac %d -i in.raw "+
		"-c:v ffv1 -c:a pcm_f32le film.mkv", rate, len(x))
}

func (d workspace) probe(file, stream, entry string) string {
	value := d.Run("ffprobe", "-v", "error", "-select_streams", stream, "-show_entries", "stream="+entry, "-of", "csv=p=0", file)
	return strings.TrimSpace(value)
}

func expectSame(t *testing.T, what string, got, want signal.Audio, tolerance float64) {
	t.Helper()
	if got.Frames() != want.Frames() {
		t.Fatalf("%s: %d frames, want %d", what, got.Frames(), want.Frames())
	}
	expect.AtLeast(t, what+": peak", want.Peak(), 0.01)
	expect.AtMost(t, what+": largest difference", got.Distance(want), tolerance)
}

func TestEachPluginGivesTheSamplesOfItsElement(t *testing.T) {
	d, x := newWorkspace(t), signal.Music(signal.Rate/2, 1).Times(6) // loud enough to limit
	for _, c := range []struct {
		plugin, element string
		outputs, late   int
	}{
		{"upmix51", "upmix layout=5.1", 6, 2144},
		{"upmix71", "upmix layout=7.1", 8, 2144},
		{"upmix71:c=3|-2|4|-10|100|30|80|1|1|0", "upmix layout=7.1 center-gain=3 ambience-gain=-2 surround-gain=4 lfe-gain=-10 " +
			"stage-width=100 rear-delay=30 lfe-cutoff=80 bass=redirect method=midside limiter=false", 8, 2144},
		{"upmix51:c=c10=0.5|c3=-10", "upmix layout=5.1 center-spread=0.5 lfe-gain=-10", 6, 2144},
		{"upmix51:c=c11=9|c12=1|c13=0.7|c14=-3",
			"upmix layout=5.1 dialogue-gain=9 dialogue-lock=true night-mode=0.7 bass-gain=-3", 6, 2144},
		{"upmix51:c=c8=5", "upmix layout=5.1 method=matrix", 6, 2144},
		{"widencancel", "widencancel", 2, 0},
		{"widencancel:c=0.5", "widencancel amount=0.5", 2, 0},
		{"widencancel:c=1|3", "widencancel amount=1 model=crosstalk", 2, 0},
		{"widencancel:c=1|2", "widencancel amount=1 model=delay", 2, 0},
	} {
		d.writeRaw(x)
		want := d.element(c.element, signal.Rate, c.outputs)
		d.writeRaw(x.Then(signal.Silence(2, c.late)))
		raw := d.ffmpeg("-f f32le -ar 48000 -ac 2 -i in.raw -af ladspa=soundstage-ladspa:%s -f f32le -", c.plugin)
		got := signal.FromRaw(raw, c.outputs)
		expectSame(t, c.plugin, got.From(c.late), want, 0)
	}
}

var filmRates = []int{22050, 32000, 44100, 48000, 88200, 96000}

// upmixedFilm makes a film, and returns what the element makes of its sound at 48 kHz.
func (d workspace) upmixedFilm(rate int) signal.Audio {
	d.t.Helper()
	d.film(signal.Music(30000, 1), rate)
	d.ffmpeg("-i film.mkv -vn -ar 48000 -f f32le in.raw")
	return d.element("upmix layout=5.1", signal.Rate, 6)
}

func TestTheManualsLineForFFmpegKeepsLipSyncAndTheChannelsOrder(t *testing.T) {
	d := newWorkspace(t)
	for _, rate := range filmRates {
		want := d.upmixedFilm(rate)
		d.Run("sh", "-c", "rm -f out.mkv; "+d.manual("ffmpeg -i"))
		expectSame(t, "out.mkv", signal.FromRaw(d.ffmpeg("-i out.mkv -vn -f f32le -"), 6), want, 1e-6)
		expect.Equal(t, "start of the sound", d.probe("out.mkv", "a", "start_time"), d.probe("film.mkv", "a", "start_time"))
		expect.Equal(t, "start of the picture", d.probe("out.mkv", "v", "start_time"), d.probe("film.mkv", "v", "start_time"))
		expect.Contains(t, d.probe("out.mkv", "a", "channel_layout"), "5.1")
	}
}

// mpv plays film.mkv with a configuration into played.raw. It returns the sound, and its log.
func (d workspace) mpv(config string, channels int) (signal.Audio, string) {
	d.t.Helper()
	d.write("mpv.conf", []byte(config))
	log := d.Run("timeout", strings.Fields("120 mpv --config-dir=. --vo=null --untimed --ytdl=no --audio-format=float "+
		"--initial-audio-sync=no --ao=pcm --ao-pcm-file=played.raw --ao-pcm-waveheader=no film.mkv")...)
	raw, err := os.ReadFile(d.Path("played.raw"))
	expect.NoError(d.t, err)
	return signal.FromRaw(raw, channels), log
}

func TestTheManualsLineForMpvKeepsLipSyncAndTheChannelsOrder(t *testing.T) {
	d := newWorkspace(t)
	for _, rate := range filmRates {
		want := d.upmixedFilm(rate)
		// mpv shows the picture by the times of the sound that leaves its filters.
		played, log := d.mpv(d.manual("af=")+"af-append=lavfi=[ashowinfo]\nmsg-level=ffmpeg=v\n", 6)
		expectSame(t, "what is played", played, want, 0)
		expect.Contains(t, log, " 5.1 6ch")
		first := regexp.MustCompile(`n:0 .*pts_time:([-\d.]+)`).FindStringSubmatch(log)
		if first == nil {
			t.Fatal("no time of the first sound in: ", log)
		}
		seconds, err := strconv.ParseFloat(first[1], 64)
		expect.NoError(t, err)
		expect.Near(t, "time of the first sound", seconds, 0.2, 0.001)
	}
}

func TestTheManualsProfileForMpvLeavesSurroundAlone(t *testing.T) {
	d := newWorkspace(t)
	config := d.manual("[upmix]") + d.manual("af=")
	x := signal.Noise(6, 30000, 1)
	d.film(x, signal.Rate)
	played, _ := d.mpv(config, 6)
	expectSame(t, "5.1", played, x, 0)
	d.film(x[:2], signal.Rate)
	played, log := d.mpv(config, 6)
	expect.Contains(t, log, " 5.1 6ch")
	expectSame(t, "stereo", played, d.element("upmix layout=5.1", signal.Rate, 6), 0)
}

func TestAHostMayShareBuffersActivateAgainAndUnload(t *testing.T) {
	d := newWorkspace(t)
	source, err := filepath.Abs("testdata/host.c")
	expect.NoError(t, err)
	d.Run("gcc", "-Wall", "-Werror", "-o", "host", source, "-ldl")
	const upmixer = ": latency 4288, in place alike, 100 Hz refused\n  bass: -0.1 to 2.1, default 0\n  method: -0.1 to 5.1, default 0\n"
	const canceller = "widencancel: latency 0, in place alike, 100 Hz refused\n  model: -0.1 to 4.1, default 0\n"
	expect.Equal(t, "report", d.Run("./host", d.library), strings.Repeat("upmix51"+upmixer+"upmix71"+upmixer+canceller, 2))
	needed := d.Run("ldd", d.library)
	expect.Equal(t, "it links GStreamer or GLib: "+needed, strings.Contains(needed, "libgst") || strings.Contains(needed, "libglib"), false)
}
