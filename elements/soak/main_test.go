// Package soak_test wears the elements out, under the leaks tracer. Run it through "make soak".
package soak_test

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/elements"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var (
	size = flag.String("size", "short", "short or full")
	seed = flag.Uint64("seed", 1, "of the random events")
)

func scaled[T any](short, full T) T {
	if *size == "full" {
		return full
	}
	return short
}

type element = roster.Variant

var all = roster.Gather(roster.Element.SoakVariants)

func TestMain(m *testing.M) {
	if err := os.Setenv("GST_TRACERS", "leaks"); err != nil {
		log.Fatal(err)
	}
	harness.Init()
	if err := elements.Register(); err != nil {
		log.Fatal(err)
	}
	os.Exit(m.Run())
}

// forEach runs a test for each element, which must leave no GStreamer object behind.
func forEach(t *testing.T, test func(t *testing.T, e element)) {
	for _, e := range all {
		t.Run(e.Description, func(t *testing.T) {
			// The first use of a class makes objects that last.
			expect.NoError(t, play("audiotestsrc num-buffers=1 ! queue ! capsfilter ! "+e.Description+" ! fakesink"))
			before := harness.LiveObjects()
			expect.AtLeast(t, "objects that the tracer sees", float64(before), 0)
			test(t, e)
			expect.AtMost(t, "leaked objects", float64(harness.LiveObjects()-before), 0)
		})
	}
}

func play(description string) error {
	pipeline, err := harness.Parse(description)
	if err != nil {
		return err
	}
	defer pipeline.Close()
	return pipeline.Run()
}

func change(e *harness.Element, changes string, choice int) {
	list := strings.Fields(changes)
	name, value, _ := strings.Cut(list[choice%len(list)], "=")
	e.Set(name, value)
}

// residentMiB is the process's memory after a collection.
func residentMiB(t *testing.T) float64 {
	debug.FreeOSMemory()
	text, err := os.ReadFile("/proc/self/statm")
	expect.NoError(t, err)
	var total, resident int
	_, err = fmt.Sscan(string(text), &total, &resident)
	expect.NoError(t, err)
	return float64(resident*os.Getpagesize()) / (1 << 20)
}

func caps(rate, channels int) string {
	return fmt.Sprintf("audio/x-raw, format=F32LE, layout=interleaved, rate=%d, channels=%d, channel-mask=(bitmask)%#x",
		rate, channels, 1<<channels-1)
}

func encode(x signal.Audio) []byte {
	data := make([]byte, 4*len(x)*x.Frames())
	for i := range len(x) * x.Frames() {
		pcm.F32.Put(data[4*i:], float64(x[i%len(x)][i/len(x)]))
	}
	return data
}

// outputCounter counts what comes out of a rig.
type outputCounter struct {
	frameBytes, frames int
	end                time.Duration // of the last buffer
}

func (c *outputCounter) collect(t *testing.T, rig *harness.Rig) {
	for item, ok := rig.Pop(false); ok; item, ok = rig.Pop(false) {
		if _, channels, isCaps := strings.Cut(item.Caps, "channels=(int)"); isCaps {
			_, err := fmt.Sscanf(channels, "%d", &c.frameBytes)
			expect.NoError(t, err)
			c.frameBytes *= 4
		} else if item.Event == "" {
			c.frames, c.end = c.frames+item.Size/c.frameBytes, item.PTS+item.Duration
		}
	}
	for _, text := range rig.Messages("error") {
		t.Error(text)
	}
}
