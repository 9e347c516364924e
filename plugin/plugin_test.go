package main_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

// Left to itself, Go's runtime signals a thread that has been in Go for 10 ms,
// as it is for each of these long buffers.
func TestTheHostGetsNoSignal(t *testing.T) {
	s := shell.WithPlugin(t)
	s.CompileHost("signals", "plugin/testdata/signals.c")
	const pipeline = "audiotestsrc wave=white-noise samplesperbuffer=480000 num-buffers=3 " +
		"! audio/x-raw,channels=6,channel-mask=(bitmask)0x3f ! wfsrender speakers=2 ! fakesink"
	expect.Equal(t, "signals", s.Run("./signals", pipeline), "0")
	if s.With("GODEBUG=asyncpreemptoff=0").Run("./signals", pipeline) == "0" {
		t.Error("the pipeline draws no signal with preemption on, so it shows nothing")
	}
}

func TestTheHostsChildrenInheritWhatTheyWouldWithoutThePlugin(t *testing.T) {
	s := shell.WithPlugin(t)
	s.CompileHost("child", "plugin/testdata/child.c")
	inherited := func(element string) string {
		return s.Run("sh", "-c", `ulimit -S -n 200 && trap '' PIPE && exec "$@"`, "sh",
			"./child", "audiotestsrc num-buffers=3 ! "+element+" ! fakesink",
			"grep", "-hE", "SigIgn|Max open files", "/proc/self/status", "/proc/self/limits")
	}
	plain := inherited("volume")
	expect.Contains(t, plain, " 200 ")
	expect.Equal(t, "limit and ignored signals", inherited("upmix"), plain)
}

// The signal is raised below the plugin's call to push, where the runtime would swallow it.
func TestABrokenPipeEndsTheHostAsItWouldWithoutThePlugin(t *testing.T) {
	s := shell.WithPlugin(t)
	status := func(element string) string {
		const script = `env --default-signal=PIPE gst-launch-1.0 -q audiotestsrc ! "$1" ! fdsink | true; echo "${PIPESTATUS[0]}"`
		return s.Run("bash", "-c", script, "bash", element)
	}
	expect.Equal(t, "exit status", status("upmix"), status("volume"))
}

func TestTheManualsFloorOfAddressSpaceAndItsCure(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("a 32-bit runtime reserves little")
	}
	s := shell.WithPlugin(t)
	s.Run("cp", shell.Root(t)+"/build/libgstsoundstage.so", ".")
	s.Run("ln", "-s", strings.TrimSpace(s.Run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0"))+"/libgstcoreelements.so")
	s = s.With("GST_PLUGIN_PATH="+s.Dir, "GST_PLUGIN_SYSTEM_PATH=", "GST_REGISTRY="+s.Path("registry"))
	const play = "gst-launch-1.0 fakesrc num-buffers=3 sizetype=fixed sizemax=4000 filltype=zero ! " +
		"audio/x-raw,format=S16LE,layout=interleaved,rate=48000,channels=2 ! upmix ! fakesink"
	expect.Contains(t, s.Fail("sh", "-c", "ulimit -v 524288 && "+play), "ulimit -v) is 512 MiB", `no element "upmix"`)
	expect.Contains(t, s.Fail("sh", "-c", play), `no element "upmix"`)
	s.Run("rm", "registry")
	s.With("MALLOC_ARENA_MAX=1", "GOMAXPROCS=2").Run("sh", "-c", "ulimit -s 8192 && ulimit -v 1572864 && "+play)
}
