package soak_test

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// Only the first buffer has a timestamp, so any drift is the element's own. At
// 96 kHz a day is nearly 2³³ frames. A buffer lasts no whole number of nanoseconds.
func TestADayOfAudio(t *testing.T) {
	const bufferFrames = 4099
	length, rate := scaled(time.Minute, 24*time.Hour), 96000
	music := signal.Music(400*bufferFrames, 1)
	wide := music.Times(0.8).Plus(-0.3, music.Pick(1, 0)).Plus(-0.3, music.Pick(1, 0).Delayed(960))
	programme := encode(music.Then(wide).Then(wide.Times(8)).Then(signal.Silence(2, 100*bufferFrames)))
	forEach(t, func(t *testing.T, e element) {
		rig, err := harness.NewRig(e.Description)
		expect.NoError(t, err)
		defer rig.Close()
		rig.Caps(caps(rate, 2))
		rig.Segment(0)
		buffers, start := int(length.Seconds())*rate/bufferFrames, time.Now()
		var out outputCounter
		var early float64
		for i, pts := 0, time.Duration(0); i < buffers; i, pts = i+1, harness.NoTime {
			flows := rig.Push(harness.Item{Data: programme[i*8*bufferFrames%len(programme):][:8*bufferFrames], PTS: pts})
			if !flows {
				t.Fatal("the flow stopped")
			}
			out.collect(t, rig)
			if i == buffers/4 {
				early = residentMiB(t)
			}
		}
		rig.EOS()
		out.collect(t, rig)
		frames, growth := int64(buffers)*bufferFrames, residentMiB(t)-early
		drift := out.end - time.Duration(frames/int64(rate))*time.Second - time.Duration(frames%int64(rate))*time.Second/time.Duration(rate)
		t.Logf("%v in %v: %d frames, drift %v, memory %+.1f MiB over the last three quarters",
			length, time.Since(start).Round(time.Second), out.frames, drift, growth)
		expect.Equal(t, "frames out", int64(out.frames), frames)
		expect.AtMost(t, "drift, ns", float64(drift.Abs()), 1)
		expect.AtMost(t, "growth, MiB", growth, 3)
	})
}

func TestCreatePlayAndDestroy(t *testing.T) {
	cycles := scaled(200, 10000)
	forEach(t, func(t *testing.T, e element) {
		var early float64
		for cycle := range cycles {
			expect.NoError(t, play("audiotestsrc num-buffers=4 ! "+e.Description+" ! fakesink"))
			if cycle == cycles/4 {
				early = residentMiB(t)
			}
		}
		growth := residentMiB(t) - early
		t.Logf("%d cycles: memory %+.1f MiB over the last three quarters", cycles, growth)
		expect.AtMost(t, "growth, MiB", growth, 4)
	})
}

func TestSixteenAtOnceEachGiveWhatOneGivesAlone(t *testing.T) {
	input := encode(signal.Music(scaled(1, 5)*signal.Rate, 1))
	forEach(t, func(t *testing.T, e element) {
		process := func() (output []byte) {
			rig, err := harness.NewRig(e.Description)
			if err != nil {
				t.Error(err)
				return nil
			}
			defer rig.Close()
			rig.Caps(caps(signal.Rate, 2))
			rig.Segment(0)
			for at := 0; at < len(input); at += 3840 {
				rig.Push(harness.Item{Data: input[at : at+3840], PTS: harness.NoTime})
			}
			rig.EOS()
			for _, item := range rig.Take(true) {
				output = append(output, item.Data...)
			}
			return output
		}
		alone := process()
		expect.AtLeast(t, "bytes", float64(len(alone)), float64(len(input)))
		var instances sync.WaitGroup
		for range 16 {
			instances.Add(1)
			go func() {
				defer instances.Done()
				expect.Equal(t, "the same output", bytes.Equal(process(), alone), true)
			}()
		}
		instances.Wait()
	})
}

// The sink drops what comes later than GStreamer's usual deadline. A virtual machine
// now and then stands still for longer, so one of three runs has to be clean.
func TestALiveSourceIsNeverLate(t *testing.T) {
	if *size != "full" {
		t.Skip("it needs real time: make soak")
	}
	const clean, buffers, deadline = "dropped=(guint64)0,", 3000, 20 * time.Millisecond
	forEach(t, func(t *testing.T, e element) {
		var stats string
		for run := 0; run < 3 && !strings.Contains(stats, clean); run++ {
			pipeline, err := harness.Parse(fmt.Sprintf("audiotestsrc is-live=true wave=pink-noise samplesperbuffer=441 num-buffers=%d ! "+
				"%s ! queue max-size-time=5000000000 ! "+
				"fakesink name=sink sync=true max-lateness=0 processing-deadline=%d", buffers, e.Description, deadline))
			expect.NoError(t, err)
			err = pipeline.Run()
			stats = strings.ReplaceAll(pipeline.Child("sink").Get("stats"), `\`, "")
			pipeline.Close()
			expect.NoError(t, err)
			t.Log(stats)
		}
		expect.Contains(t, stats, clean)
	})
}
