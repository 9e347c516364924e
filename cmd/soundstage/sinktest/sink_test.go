package sinktest

import (
	"flag"
	"fmt"
	"math"
	"os"
	ossignal "os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/internal/testkit/tracker"
)

var (
	latency  = flag.Bool("latency", false, "measure the sink's latency")
	realTime = flag.Bool("real-time", false, "demand every sample, which needs a machine that never stands still")
)

// Channel maps: in the elements' order, and in ALSA's.
const (
	stereo     = "front-left,front-right"
	surround51 = stereo + ",front-center,lfe,rear-left,rear-right"
	surround71 = surround51 + ",side-left,side-right"
	surround41 = stereo + ",lfe,rear-left,rear-right"
	alsa51     = stereo + ",rear-left,rear-right,front-center,lfe"
	alsa71     = alsa51 + ",side-left,side-right"
)

// largeQuantum keeps a busy machine from making the server itself lose sound.
const largeQuantum = 2048

// programme is music and noise after a click, which is the loudest sample on the left.
func programme(frames int) signal.Audio {
	click := signal.Silence(2, 8192)
	click[0][4096] = 0.9
	return click.Then(signal.Music(frames, 1).Plus(0.3, signal.Noise(2, frames, 1)))
}

func clickIn(x []float32) int { return slices.Index(x, slices.Max(x)) }

func (d *desktop) throughElements(x signal.Audio, elements string, channels int) signal.Audio {
	d.t.Helper()
	expect.NoError(d.t, os.WriteFile(d.Path("in"), x.Raw(), 0o600))
	source := fmt.Sprint("filesrc location=in ! rawaudioparse pcm-format=f32le sample-rate=48000 num-channels=", len(x))
	raw := d.Run("gst-launch-1.0", strings.Fields("-f -q "+source+" ! "+elements+" ! fdsink")...)
	return signal.FromRaw(raw, channels)
}

// withoutGaps leaves out the runs of silence that the server puts in for sound that is late.
func withoutGaps(y signal.Audio) signal.Audio {
	joined := make(signal.Audio, len(y))
	for i := range y.Frames() {
		if slices.ContainsFunc(y, func(plane []float32) bool { return plane[i] != 0 }) {
			for c, plane := range y {
				joined[c] = append(joined[c], plane[i])
			}
		}
	}
	return joined
}

// worstSDR is the worst SDR of any channel in any tenth of a second of the programme's
// music, counted back from the end of the click's silence. One lost frame ruins all after it.
func worstSDR(got, want signal.Audio) float64 {
	const stretch = signal.Rate / 10
	got, want = got.From(clickIn(got[0])+8192), want.From(clickIn(want[0])+8192)
	got, worst := withoutGaps(got).Then(signal.Silence(len(got), want.Frames())), 1000.0
	for at := 0; at+stretch <= want.Frames(); at += stretch {
		worst = min(worst, worstChannel(got.Cut(at, at+stretch), want.Cut(at, at+stretch)))
	}
	return worst
}

// bestSDR is the best SDR of any hundredth of a second of the programme's music, wherever it came.
// That shows what each channel plays, however much a server loses while the machine stands still.
func bestSDR(got, want signal.Audio) (best float64) {
	const stretch, near = signal.Rate / 100, 1e-5
	for at := clickIn(want[0]) + 8192; at+stretch <= want.Frames(); at += signal.Rate / 20 {
		a := want.Cut(at, at+stretch)
		for i := range got.Frames() - stretch {
			if math.Abs(float64(got[0][i]-a[0][0])) < near && math.Abs(float64(got[0][i+1]-a[0][1])) < near {
				best = max(best, worstChannel(got.Cut(i, i+stretch), a))
			}
		}
	}
	return best
}

// worstChannel is the least SDR of any channel.
func worstChannel(got, want signal.Audio) float64 {
	worst := math.Inf(1)
	for c := range want {
		a := want.Pick(c)
		worst = min(worst, signal.DB(a.Power()/(a.Plus(-1, got.Pick(c)).Power()+1e-20)))
	}
	return worst
}

// expectHeard compares what a device gets with what the elements give. They must
// not remember what came before a pause, as the adaptive method does. A server
// that the machine holds up loses sound by itself, so there are three tries.
func (d *desktop) expectHeard(device, channels, elements string, meanwhile func()) {
	d.t.Helper()
	d.expectHeardOf(programme(2*signal.Rate), device, channels, elements, meanwhile)
}

func (d *desktop) expectHeardOf(x signal.Audio, device, channels, elements string, meanwhile func()) {
	d.t.Helper()
	want, sdr := d.throughElements(x, elements, strings.Count(channels, ",")+1), 0.0
	measure := bestSDR
	if *realTime {
		measure = worstSDR
	}
	for try := 0; try < 3 && sdr < 40; try++ {
		sdr = measure(d.hear(x, device, channels, meanwhile), want)
		d.t.Logf("%s: %.0f dB", elements, sdr)
	}
	expect.AtLeast(d.t, elements+": SDR, dB", sdr, 40)
}

func TestEveryChannelIsInItsPlace(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	for i, c := range []struct{ has, options, channels, elements string }{
		{alsa51, "", surround51, "upmix method=midside layout=5.1"},
		{alsa71, "--center-gain=-3", surround71, "upmix method=midside layout=7.1 center-gain=-3"},
		{surround41, "", surround41, "upmix method=midside layout=4.1"},
		{stereo, "--headphones --yaw=-20", stereo, "upmix method=midside ! headphones yaw=-20"},
		{"aux0,aux1,aux2", "--speaker-angles=30,0,-30", "aux0,aux1,aux2", "upmix method=midside speaker-angles=30,0,-30"},
	} {
		device := fmt.Sprint("device", i)
		d.addDevice(device, c.has)
		sink := d.sink(device, strings.Fields(c.options+" --method=midside --buffer=400 --device="+device)...)
		d.expectHeard(device, c.channels, c.elements, func() {})
		expect.Equal(t, "status", sink.stop(syscall.SIGINT), 0)
		expect.Equal(t, "output", sink.output(), "The output Soundstage plays on "+device+".\n")
	}
}

func TestASurroundSinkKeepsEveryChannelAndStillUpmixesStereo(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", alsa71)
	sink := d.sink("room", "--input-layout=7.1", "--buffer=400")
	// The server's own matrix would leave a centred sound in left and right, and copy it to the sides.
	y := d.hear(signal.Noise(1, signal.Rate, 1).Pan(0), "room", surround71, func() {})
	expect.AtLeast(t, "stereo: share in the centre", y.Pick(2).Power()/y.Power(), 0.98)
	// And it would play a surround of 5.1 twice.
	y = d.hear(signal.Noise(1, signal.Rate, 1).Spread(0, 0, 0, 0, 1, 0), "room", surround71, func() {})
	expect.AtLeast(t, "a surround of 5.1: share in its side", y.Pick(6).Power()/y.Power(), 0.98)
	sink.stop(syscall.SIGINT)

	d.sink("room", "--input-layout=7.1", "--headphones", "--buffer=400")
	expect.Contains(t, d.Run("pactl", "list", "sinks"), "Channel Map: "+surround71)
	game := append(programme(signal.Rate), signal.Silence(6, 8192).Then(signal.Noise(6, signal.Rate, 2))...)
	clear(game[3]) // headphones would weigh an LFE channel against what came before
	d.expectHeardOf(game, "room", stereo, "headphones", func() {})
}

func TestWhatOSCHasSetOutlastsAChangeOfDevice(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	first := d.addDevice("first", stereo)
	port := tracker.New(t)
	sink := d.sink("first", "--headphones", "--method=midside", "--buffer=400", "--osc="+port.Port)
	port.Send(tracker.Message("/headphones/yaw", -20), "junk")
	d.await("the warning", func() bool { return strings.Contains(sink.output(), "bad packet 1 is ignored") })
	d.addDevice("second", stereo)
	d.Run("pactl", "unload-module", first)
	sink.awaitPlayingOn("second")
	d.expectHeardOf(programme(signal.Rate), "second", stereo, "upmix method=midside ! headphones yaw=-20", func() {})
}

func TestSoundThatIsHeldUpComesLateButWhole(t *testing.T) {
	if !*realTime {
		t.Skip("it needs real time: make soak")
	}
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", alsa51)
	sink := d.sink("room", "--method=midside", "--buffer=200")
	d.expectHeard("room", surround51, "upmix method=midside layout=5.1", func() {
		time.Sleep(300 * time.Millisecond) // into the music
		expect.NoError(t, sink.Process.Signal(syscall.SIGSTOP))
		time.Sleep(600 * time.Millisecond)
		expect.NoError(t, sink.Process.Signal(syscall.SIGCONT))
	})
}

func TestTheSinkIsRemovedHoweverTheCommandEnds(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", alsa51)
	// One is left over, as if all its processes had been killed at once.
	d.Run("pactl", "load-module", "module-null-sink", "sink_name=soundstage", "channels=2")
	// Under nohup the command would inherit an ignored SIGHUP. One that is caught here has its default there.
	hangups := make(chan os.Signal, 1)
	ossignal.Notify(hangups, syscall.SIGHUP)
	defer ossignal.Stop(hangups)
	for _, ending := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP, syscall.SIGKILL} {
		sink := d.sink("room")
		expect.Contains(t, d.Fail(d.command, "sink"), "another soundstage sink is running")
		expect.Equal(t, "sinks", strings.Count(d.sinks(), "\tsoundstage\t"), 1)
		sink.stop(ending)
		d.await(fmt.Sprint("its removal after ", ending), func() bool { return !strings.Contains(d.sinks(), "soundstage") })
	}
}

func TestItNeverFeedsBackIntoItself(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	room := d.addDevice("room", alsa51)
	sink := d.sink("room", "--method=midside", "--buffer=400")
	desk := d.addDevice("desk", alsa71)
	d.Run("pactl", "set-default-sink", "soundstage")
	move := func(to string) {
		stream, _, _ := strings.Cut(d.Run("pactl", "list", "short", "sink-inputs"), "\t")
		// PipeWire refuses a loop, and ignores a device that is very new.
		_ = d.Command("pactl", "move-sink-input", stream, to).Run()
	}

	d.await("the move", func() bool { move("desk"); return strings.Contains(sink.output(), "plays on desk") })
	// With its device gone, a stream goes to the default, which is the sink.
	d.Run("pactl", "unload-module", desk)
	sink.awaitPlayingOn("room")
	move("soundstage")
	d.expectHeard("room", surround51, "upmix method=midside layout=5.1", func() {})

	d.Run("pactl", "unload-module", room)
	expect.Equal(t, "status", sink.status(), 1)
	expect.Contains(t, sink.output(), "no output to play on")
	expect.Equal(t, "it is still there", strings.Contains(d.sinks(), "soundstage"), false)
}

func TestItSaysWhatIsWrongWithTheServer(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	expect.Contains(t, d.Fail(d.command, "sink"), "no output to play on")
	d.addDevice("desk", stereo)
	expect.Contains(t, d.Fail(d.command, "sink", "--device=attic"), `no output "attic"`)
	expect.Contains(t, d.Fail(d.command, "sink", "--speaker-angles=30,0,-30"), "desk has 2 channels, and 3 are needed")

	// Without its sink, it must not go on to record something else.
	sink := d.sink("desk")
	modules := d.Run("pactl", "list", "short", "modules")
	module := regexp.MustCompile(`(\d+)\tmodule-null-sink\tsink_name=soundstage`).FindStringSubmatch(modules)
	d.Run("pactl", "unload-module", module[1])
	expect.Equal(t, "status", sink.status(), 1)
	expect.Contains(t, sink.output(), "warning: desk names no surround channels", "the sink has been removed")

	sink = d.sink("desk")
	d.pulse.stop(syscall.SIGKILL)
	expect.Equal(t, "status", sink.status(), 1)
	expect.Contains(t, sink.output(), "the sound server has gone")
}

func TestWithoutAServerItSaysSoInOneLine(t *testing.T) {
	d := emptyDesktop(t)
	for _, s := range []*shell.Shell{d.Shell, d.With("PULSE_SERVER=")} {
		output := s.Fail(d.command, "sink")
		expect.Contains(t, output, "soundstage: there is no sound server at ", "/pulse/native: start PipeWire")
		expect.Equal(t, "lines", strings.Count(output, "\n"), 1)
	}
	for option, want := range map[string]string{
		"--device=soundstage": "cannot play on itself", "--buffer=0": "from 10 to 1000 ms",
		"--input-layout=9.1": "is no layout", "--osc=yaw": "[HOST:]PORT",
	} {
		wrong := d.start(d.command, "sink", option)
		expect.Equal(t, "status", wrong.status(), 2)
		expect.Contains(t, wrong.output(), want)
	}
}

func TestTheInstalledUnitStartsTheInstalledCommand(t *testing.T) {
	d := emptyDesktop(t)
	prefix := d.Path("100% & more")
	d.Run("make", "-C", shell.Root(t), "install-sink", "PREFIX="+prefix)
	d.Run("install", "-D", d.command, prefix+"/bin/soundstage")
	unit := prefix + "/lib/systemd/user/soundstage-sink.service"
	expect.Contains(t, d.Run("cat", unit), `100%% & more/bin/soundstage" sink $OPTIONS`)
	if _, err := os.Stat("/usr/bin/systemd-analyze"); err == nil {
		complaints, err := d.Command("systemd-analyze", "--user", "--man=no", "verify", unit).CombinedOutput()
		if err != nil || strings.Contains(string(complaints), "soundstage-sink") {
			t.Errorf("%v: %s", err, complaints)
		}
	}
}

// The sink's input is wired to a spare channel of the device too, so that one recording has both clicks.
func TestLatency(t *testing.T) {
	if !*latency {
		t.Skip("a measurement: give -latency")
	}
	d := newDesktop(t, 32)
	d.addDevice("room", alsa71)
	for _, options := range []string{"", "--headphones", "--buffer=20 --block-size=512"} {
		sink := d.sink("room", strings.Fields("--layout=5.1 "+options)...)
		d.await("a link", func() bool { return d.Command("pw-link", "soundstage:monitor_FL", "room:playback_SL").Run() == nil })
		var times []int
		for range 5 {
			y := d.hear(programme(signal.Rate).Cut(0, 8192), "room", alsa71, func() {})
			expect.Near(t, "the click as it came in", y.Pick(6).Peak(), 0.9, 0.001)
			times = append(times, (clickIn(y[0])-clickIn(y[6]))*1000/signal.Rate)
		}
		t.Logf("soundstage sink %s: %v ms", options, times)
		sink.stop(syscall.SIGTERM)
	}
}
