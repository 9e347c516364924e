package soak_test

import (
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// inBackground calls act with random numbers on another thread, until stop is called.
func inBackground(stream uint64, act func(*rand.Rand)) (stop func()) {
	var running sync.WaitGroup
	stopped, random := make(chan struct{}), rand.New(rand.NewPCG(*seed, stream))
	running.Add(1)
	go func() {
		defer running.Done()
		for {
			select {
			case <-stopped:
				return
			case <-time.After(time.Duration(random.IntN(2000)) * time.Microsecond):
				act(random)
			}
		}
	}()
	return func() {
		close(stopped)
		running.Wait()
	}
}

// Between two flushes or stops, every frame that goes in must have come out by each gap, end or drain.
func TestRandomEventsLoseNoFrame(t *testing.T) {
	noise := encode(signal.Noise(8, 5000, 1).Times(10))
	forEach(t, func(t *testing.T, e element) {
		rig, err := harness.NewRig(e.Description)
		expect.NoError(t, err)
		defer rig.Close()
		defer inBackground(1, func(r *rand.Rand) { change(rig.Element, e.Changes, r.Int()) })()
		random := rand.New(rand.NewPCG(*seed, 0))
		var out outputCounter
		var now time.Duration
		sent, rate, channels := 0, 48000, 2
		rig.Caps(caps(rate, channels))
		rig.Segment(0)
		expectDrained := func() {
			out.collect(t, rig)
			expect.Equal(t, "frames out", out.frames, sent)
		}
		restart := func() {
			out.collect(t, rig)
			sent, now = out.frames, time.Duration(random.IntN(1e12))
			rig.Segment(now)
		}
		for range scaled(1000, 100000) {
			switch random.IntN(40) {
			case 0:
				rig.Flush()
				restart()
			case 1:
				rig.SetState(harness.Ready)
				rig.SetState(harness.Playing)
				rig.Flush()
				rig.StreamStart()
				rig.Caps(caps(rate, channels))
				restart()
			case 2:
				rate, channels = []int{4000, 44100, 48000, 96000}[random.IntN(4)], []int{1, 2, 2, 6}[random.IntN(4)]
				rig.Caps(caps(rate, channels))
			case 3:
				rig.Gap(now, time.Second)
				now += time.Second
				expectDrained()
			case 4:
				rig.SegmentDone()
				expectDrained()
				rig.Segment(now)
			case 6:
				rig.StreamStart()
				rig.Segment(now)
			case 7:
				rig.Tag("title")
				rig.Custom("event")
			case 8:
				rig.Drain()
				expectDrained()
			case 9:
				rig.SegmentBackwards(0, now+time.Hour)
			case 10:
				rig.FlushDownstream(func() { rig.Push(harness.Item{Data: noise[:4*channels*5000], PTS: now, Reference: 1}) })
				restart()
			case 11:
				channels = []int{1, 2, 4, 6, 8}[random.IntN(5)]
				rig.Caps(caps(rate, channels))
			case 5:
				rig.SetState([]harness.State{harness.Paused, harness.Playing}[random.IntN(2)])
				rig.Accept("audio/x-raw")
			default:
				frames := random.IntN(1 << random.IntN(13))
				item := harness.Item{Data: noise[:4*channels*frames], PTS: now}
				item.Discont, item.Gap = random.IntN(30) == 0, random.IntN(30) == 0
				item.Reference = time.Duration(random.IntN(2))
				if random.IntN(10) == 0 {
					item.PTS = harness.NoTime
				}
				expect.Equal(t, "flow", rig.Push(item), true)
				sent, now = sent+frames, now+time.Duration(frames)*time.Second/time.Duration(rate)
				out.collect(t, rig)
			}
			if t.Failed() {
				return
			}
		}
		rig.EOS()
		expectDrained()
	})
}

func TestRandomSeeksAndStateChangesFromOtherThreads(t *testing.T) {
	forEach(t, func(t *testing.T, e element) {
		pipeline, err := harness.Parse("audiotestsrc wave=white-noise ! capsfilter name=format ! queue ! " +
			e.Description + " name=it ! queue ! fakesink")
		expect.NoError(t, err)
		defer pipeline.Close()
		it, format := pipeline.Child("it"), pipeline.Child("format")
		defer inBackground(1, func(r *rand.Rand) { change(it, e.Changes, r.Int()) })()
		defer inBackground(2, func(r *rand.Rand) { change(it, e.Changes, r.Int()) })()
		random := rand.New(rand.NewPCG(*seed, 0))
		for range scaled(60, 5000) {
			switch random.IntN(5) {
			case 0:
				// audiotestsrc itself fails if its caps change while it negotiates.
				pipeline.SetState([]harness.State{harness.Null, harness.Ready}[random.IntN(2)])
				format.Set("caps", caps([]int{22050, 48000}[random.IntN(2)], []int{1, 2, 2, 6}[random.IntN(4)]))
				pipeline.SetState(harness.Paused)
			case 1:
				pipeline.SetState(harness.Paused)
			case 2:
				pipeline.SetState(harness.Playing)
			default:
				pipeline.Seek(time.Duration(random.IntN(1e12)))
			}
			if err := pipeline.Settle(time.Minute); err != nil {
				t.Fatalf("the pipeline is stuck: %v %q", err, pipeline.Messages("error"))
			}
			time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
			for _, text := range pipeline.Messages("error") {
				t.Fatal(text)
			}
		}
	})
}
