// Package sinktest runs "soundstage sink" on private sound servers with null devices.
package sinktest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// desktop is a session whose programs look for every server in one temporary folder.
type desktop struct {
	*shell.Shell
	t              *testing.T
	command        string
	sessionManager *process
	pulse          *process
}

func emptyDesktop(t *testing.T) *desktop {
	s := shell.WithPlugin(t)
	run, err := os.MkdirTemp("", "run") // a test's own folder is too long a name for a socket
	expect.NoError(t, err)
	t.Cleanup(func() { expect.NoError(t, os.RemoveAll(run)) })
	config := t.TempDir() // a copy, as programs write there too
	expect.NoError(t, os.CopyFS(config, os.DirFS("testdata")))
	return &desktop{t: t, command: s.Make("build/soundstage"), Shell: s.With(
		"XDG_RUNTIME_DIR="+run, "PIPEWIRE_RUNTIME_DIR="+run, "PIPEWIRE_REMOTE=pipewire-0", "PULSE_RUNTIME_PATH="+run+"/pulse",
		"PULSE_SERVER=unix:"+run+"/pulse/native", "PULSE_COOKIE="+run+"/cookie", "XDG_CONFIG_HOME="+config, "XDG_STATE_HOME="+run,
		"DBUS_SESSION_BUS_ADDRESS=unix:path="+run+"/none", "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+run+"/none", "DISPLAY=",
	)}
}

// newDesktop starts PipeWire, whose quantum is at least so many frames.
func newDesktop(t *testing.T, quantum int) *desktop {
	d := emptyDesktop(t)
	config, err := filepath.Abs("testdata/pipewire.conf")
	expect.NoError(t, err)
	d.start("pipewire", "-c", config)
	d.await("PipeWire", func() bool { return d.Command("pw-cli", "info", "0").Run() == nil })
	d.Run("pw-metadata", "-n", "settings", "0", "clock.min-quantum", fmt.Sprint(quantum))
	d.sessionManager = d.start("wireplumber")
	d.pulse = d.start("pipewire-pulse")
	d.await("pipewire-pulse", func() bool { return d.Command("pactl", "info").Run() == nil })
	return d
}

// WirePlumber finds real devices through these plugins of PipeWire's, and loads them even where there is no device.
func TestTheTestsOpenNoRealDevice(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", stereo) // only WirePlumber makes it the default, so that has started by then
	libraries := d.Run("cat", fmt.Sprintf("/proc/%d/maps", d.sessionManager.Process.Pid))
	expect.Contains(t, libraries, "libspa-support")
	for _, plugin := range []string{"libspa-alsa", "libspa-bluez5", "libspa-v4l2", "libspa-libcamera"} {
		expect.Equal(t, plugin+" is loaded", strings.Contains(libraries, plugin), false)
	}
}

func (d *desktop) await(what string, done func() bool) {
	d.t.Helper()
	shell.Await(d.t, what, done)
}

// process runs in the background, until the test ends at the latest.
type process struct {
	*exec.Cmd
	d     *desktop
	log   string
	ended chan struct{}
}

func (d *desktop) start(name string, args ...string) *process {
	d.t.Helper()
	log, err := os.CreateTemp(d.Dir, "log")
	expect.NoError(d.t, err)
	p := &process{d.Command(name, args...), d, log.Name(), make(chan struct{})}
	p.Stdout, p.Stderr, p.SysProcAttr = log, log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	expect.NoError(d.t, p.Start())
	expect.NoError(d.t, log.Close())
	go func() {
		_ = p.Wait() // status has the result
		close(p.ended)
	}()
	d.t.Cleanup(func() { p.stop(syscall.SIGTERM) })
	return p
}

func (p *process) output() string {
	data, err := os.ReadFile(p.log)
	expect.NoError(p.d.t, err)
	return string(data)
}

// status waits for the end.
func (p *process) status() int {
	p.d.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(time.Minute):
		p.d.t.Fatalf("%v goes on: %s", p.Args, p.output())
	}
	return p.ProcessState.ExitCode()
}

func (p *process) stop(with syscall.Signal) int {
	p.d.t.Helper()
	_ = p.Process.Signal(with) // it may have ended
	return p.status()
}

// addDevice makes a null device, and returns its module's number.
func (d *desktop) addDevice(name, channels string) string {
	module := d.Run("pactl", "load-module", "module-null-sink", "sink_name="+name,
		"format=float32le", "rate=48000", "channel_map="+channels)
	d.await("a default device", func() bool {
		name := strings.TrimSpace(d.Run("pactl", "get-default-sink"))
		return name != "auto_null" && strings.Contains(d.sinks(), "\t"+name+"\t")
	})
	return strings.TrimSpace(module)
}

func (d *desktop) sinks() string { return d.Run("pactl", "list", "short", "sinks") }

// sink starts the command, and waits until it plays on a device.
func (d *desktop) sink(device string, options ...string) *process {
	d.t.Helper()
	p := d.start(d.command, append([]string{"sink"}, options...)...)
	p.awaitPlayingOn(device)
	return p
}

func (p *process) awaitPlayingOn(device string) {
	p.d.t.Helper()
	p.d.await("the sink to play on "+device, func() bool {
		select {
		case <-p.ended:
			p.d.t.Fatal("the sink has ended: ", p.output())
		default:
		}
		return strings.HasSuffix(p.output(), "plays on "+device+".\n")
	})
}

// hear plays x on the sink, as an application would, and returns some channels of
// what a device gets. meanwhile is called once the sound has reached the device.
func (d *desktop) hear(x signal.Audio, device, channels string, meanwhile func()) signal.Audio {
	d.t.Helper()
	format := []string{"--raw", "--format=float32le", "--rate=48000"}
	count := strings.Count(channels, ",") + 1
	expect.NoError(d.t, os.WriteFile(d.Path("played"), x.Raw(), 0o600))
	recorder := d.start("parec", append(format, "--latency-msec=200", "--device="+device+".monitor",
		fmt.Sprint("--channels=", count), "--channel-map="+channels)...)
	recorded := func() signal.Audio { return signal.FromRaw(recorder.output(), count) }
	d.await("the recorder", func() bool { return recorder.output() != "" })
	player := d.start("pacat", append(format, "--latency-msec=2000", "--device=soundstage", fmt.Sprint("--channels=", len(x)),
		"--channel-map="+strings.Join(strings.Split(surround71, ",")[:len(x)], ","), "played")...)
	d.await("sound", func() bool { return recorded().Peak() > 0 })
	meanwhile()
	expect.Equal(d.t, "the player's status", player.status(), 0)
	d.await("the end of the sound", func() bool {
		y := recorded()
		lastHalfSecond := y.From(max(0, y.Frames()-signal.Rate/2))
		return lastHalfSecond.Peak() == 0
	})
	recorder.stop(syscall.SIGTERM)
	return recorded()
}
