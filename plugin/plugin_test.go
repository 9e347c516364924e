package main_test

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

// Left to itself, Go's runtime signals a thread that has been in Go for 10 ms,
// as it is for each of these long buffers.
func TestTheHostGetsNoSignal(t *testing.T) {
	s := shell.WithPlugin(t)
	s.CompileHost("signals", "plugin/testdata/signals.c")
	const pipeline = "audiotestsrc wave=white-noise samplesperbuffer=480000 num-buffers=3 ! audio/x-raw,channels=6,channel-mask=(bitmask)0x3f ! wfsrender speakers=2 ! fakesink"
	expect.Equal(t, "signals", s.Run("./signals", pipeline), "0")
	if s.With("GODEBUG=asyncpreemptoff=0").Run("./signals", pipeline) == "0" {
		t.Error("the pipeline draws no signal with preemption on, so it shows nothing")
	}
}
