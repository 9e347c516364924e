package elements

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// member is an element in the conformance suite: see roster.Element.
type member struct{ description, changes string }

func conform(t *testing.T, test func(t *testing.T, m member)) {
	for _, v := range roster.Gather(func(e roster.Element) []roster.Variant { return e.Conformance }) {
		t.Run(strings.Fields(v.Description)[0], func(t *testing.T) { test(t, member{v.Description, v.Changes}) })
	}
}

func (m member) table() *setting.Table { return catalog.Lookup(strings.Fields(m.description)[0]) }

// controlValue is what a control source must give for a value. It spreads an enum's values from 0 to 1.
func (m member) controlValue(t *testing.T, name, value string) float64 {
	t.Helper()
	row, err := m.table().Lookup(name)
	expect.NoError(t, err)
	if row.Kind != setting.Enum {
		return number(value)
	}
	index := slices.IndexFunc(row.Choices, func(c setting.Choice) bool { return c.Nick == value })
	return float64(index) / float64(len(row.Choices)-1)
}

func (m member) process(t *testing.T, x signal.Audio) signal.Audio {
	t.Helper()
	return open(t, m.description).play(x).end().audio()
}

// aSecondOfMusic is shared, so no test writes to it.
var aSecondOfMusic = sync.OnceValue(func() signal.Audio { return signal.Music(second, 1) })

// hum is a low tone, a little to one side.
func hum(frames int) signal.Audio {
	tone := signal.Tone(100, 0.2, frames+1000)
	return signal.Audio{tone[0], tone.Delayed(60).Times(0.6)[0]}.From(1000)
}

// inaudibleClick is the Click of a step by half a percent of the hum.
const inaudibleClick = 0.002

func apply(s *session, change string) {
	name, value, _ := strings.Cut(change, "=")
	s.Set(name, value)
}

func TestAsManyFramesComeOutAsGoInAtTheSameTimes(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		for _, rate := range []int{core.MinRate, 7350, 44100, core.MaxRate} {
			for _, frames := range []int{1, 100, 20001} {
				s := open(t, m.description)
				s.rate, s.now = rate, 100*time.Hour
				s.play(signal.Noise(2, frames, 1)).end().expectTimeline(100 * time.Hour)
			}
		}
		click := signal.Silence(1, 9000)
		click[0][5000] = 0.5
		y := m.process(t, click.Pan(0))
		expect.AtLeast(t, "share of a click within 2 ms of its place", y.Cut(4904, 5096).Power()*192/(y.Power()*9000), 0.95)
	})
}

func TestTheLatencyIsWhatIsHeldBack(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description).play(signal.Noise(2, 10000, 1))
		least, most := s.Latency()
		expect.Near(t, "frames held", float64(s.sent-s.received()), (least-harness.UpstreamLeast).Seconds()*second, 0.001)
		expect.Equal(t, "addition to the maximum", most-harness.UpstreamMost, least-harness.UpstreamLeast)
		expect.Equal(t, "a latency message was posted", len(s.Messages("latency")) > 0, least > harness.UpstreamLeast)
	})
}

func TestOutputDoesNotDependOnBufferSizes(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := aSecondOfMusic(), open(t, m.description)
		s.sizes = []int{1, 0, 7, 64, 1023, 0, 4096, 30011}
		expect.AtMost(t, "largest difference", s.play(x).end().audio().Distance(m.process(t, x)), 1e-6)
		s.expectTimeline(0)
	})
}

func TestAFlushLeavesNothingOfTheOldSound(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 9000, 2), open(t, m.description)
		s.play(signal.Noise(2, 12345, 1).Times(20)).seek(time.Minute)
		expect.Equal(t, "difference from a new element", s.play(x).end().audio().Distance(m.process(t, x)), 0)
		s.expectTimeline(time.Minute)
	})
}

// A new processor is started on the latest sound, and that must not be from before the flush.
func TestAChangeJustAfterAFlushBringsNoOldSoundBack(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x := signal.Noise(2, 9000, 2)
		for change := range strings.FieldsSeq(m.changes) {
			changed := func(s *session) signal.Audio {
				apply(s.play(x.Cut(0, 100)), change)
				return s.play(x.From(100)).end().audio()
			}
			flushed := open(t, m.description).play(signal.Noise(2, 12345, 1).Times(20)).seek(0)
			expect.Equal(t, "difference from a new element at "+change, changed(flushed).Distance(changed(open(t, m.description))), 0)
		}
	})
}

func TestAPropertySetWhilePlayingGivesWhatANewElementWould(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 12000, 2).Times(8), open(t, m.description)
		var changes []string
		for change := range strings.FieldsSeq(m.changes) {
			apply(s.play(x), change)
			changes = append(changes, change)
			fresh := open(t, m.description)
			for _, change := range changes {
				apply(fresh, change)
			}
			s.play(x).play(x).seek(0).play(x)
			expect.AtMost(t, "difference after "+change, s.audio().Distance(fresh.play(x).audio()), 1e-6)
		}
	})
}

func TestAGapKeepsItsLength(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		const gap = 30 * time.Millisecond
		x, s := signal.Noise(2, second/10, 1), open(t, m.description)
		s.play(x).Gap(s.now, gap)
		s.mark = func(item *harness.Item) { item.PTS = harness.NoTime }
		s.play(x).end().expectTimeline(0, 100*time.Millisecond+gap)
		sent := s.outputs()[slices.IndexFunc(s.outputs(), event("gap"))]
		expect.Equal(t, "its start and length", field(sent.Text, "timestamp")+" "+field(sent.Text, "duration"), "100000000 30000000")
	})
}

func TestAPlaneOutsideItsBufferIsRefused(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 1000, 1), open(t, m.description)
		s.planar = true
		item := s.play(x).encode(x)
		item.PTS, item.CutOff = s.now, 4*s.format.Bytes() // three are padding
		expect.Equal(t, "flow", s.Push(item), false)
		expect.Contains(t, fmt.Sprint(s.Messages("error")), "channel 1 lies outside its buffer")
		expect.Equal(t, "frames out", s.received(), s.sent)
	})
}

func TestGapBuffersAreSilence(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 6000, 1), open(t, m.description)
		s.play(x).mark = func(item *harness.Item) { item.Gap = true }
		expect.Equal(t, "difference", s.play(x).end().audio().Distance(m.process(t, x.Then(x.Times(0)))), 0)
	})
}

func TestMissingTimestampsAreCountedOnAndDriftIsFollowed(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, second, 1), open(t, m.description)
		s.play(x).mark = func(item *harness.Item) { item.PTS = harness.NoTime }
		s.play(x).end().expectTimeline(0)

		s = open(t, m.description)
		s.mark = func(item *harness.Item) { item.PTS = harness.NoTime }
		expect.Equal(t, "timestamp without any", s.play(x).end().buffers()[0].PTS, harness.NoTime)

		s = open(t, m.description)
		s.mark = func(item *harness.Item) { item.PTS += item.PTS / 20 }
		expect.Equal(t, "difference under a fast clock", s.play(x).end().audio().Distance(m.process(t, x)), 0)
		last := s.buffers()[len(s.buffers())-1]
		expect.Near(t, "its end, s", (last.PTS + last.Duration).Seconds(), 1.05, 0.002)
	})
}

func TestRateAndChannelsMayChange(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description)
		for i, channels := range []int{2, 6, 1, 8, 2} {
			s.rate = []int{48000, 44100, 32000, 96000, 8000}[i]
			s.play(signal.Noise(channels, s.rate/10, 1))
			expect.Equal(t, "rate out", field(s.lastCaps(), "rate"), fmt.Sprint(s.rate))
		}
		s.end().expectTimeline(0)
	})
}

func TestEveryFormatIsReadAndWritten(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x := signal.Noise(2, 3001, 1)
		for _, plane := range x {
			for i, sample := range plane {
				plane[i] = float32(math.Round(float64(sample)*32768)) / 32768 // exact in every format
			}
		}
		want := m.process(t, x)
		for _, in := range pcm.Formats {
			for i, out := range append(pcm.Formats, in) {
				s := open(t, m.description)
				s.format, s.planar = in, i%2 == 1
				if i < len(pcm.Formats) {
					s.Accept("audio/x-raw, format=" + out.String())
				}
				step := map[pcm.Format]float64{pcm.S16: 1.0 / (1 << 15), pcm.S24: 1.0 / (1 << 23), pcm.S24In32: 1.0 / (1 << 23)}[out]
				expect.AtMost(t, fmt.Sprint("error from ", in, " to ", out), s.play(x).end().audio().Distance(want), step/2+1e-9)
				expect.Equal(t, "format out", s.buffers()[0].format, out)
			}
		}
	})
}

func TestDownstreamMayAskForAnotherFormat(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 10000, 1), open(t, m.description)
		s.play(x.Cut(0, 5000)).Accept("audio/x-raw, format=F64LE")
		expect.AtMost(t, "difference", s.play(x.From(5000)).end().audio().Distance(m.process(t, x)), 1e-6)
		expect.Equal(t, "format in the end", field(s.lastCaps(), "format"), "F64LE")
	})
}

func TestCapsQueriesCarryTheRateBothWays(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description)
		s.Accept("audio/x-raw, format=S16LE, rate=44100")
		s.Offer("audio/x-raw, format=F64LE, layout=non-interleaved, rate=32000, channels=2")
		const planar = "audio/x-raw, format=F64LE, layout=non-interleaved, rate=44100"
		expect.Equal(t, "takes planar F64 at the sink's rate", s.Takes(planar), true)
		expect.Equal(t, "takes another rate", s.Takes("audio/x-raw, rate=48000"), false)
		expect.Equal(t, "gives S16 at the source's rate", s.Gives("audio/x-raw, format=S16LE, rate=32000"), true)
		expect.Equal(t, "gives another rate", s.Gives("audio/x-raw, rate=48000"), false)
		expect.Equal(t, "gives planar", s.Gives("audio/x-raw, layout=non-interleaved"), false)
	})
}

func TestBadSamplesDoNotPoisonTheState(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		clean := signal.Noise(2, 9000, 1)
		spoilt := clean.Times(1)
		clear(clean[0][1000:1004])
		copy(spoilt[0][1000:], []float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), 1e38})
		expect.Equal(t, "difference from zeros in their place", m.process(t, spoilt).Distance(m.process(t, clean)), 0)
	})
}

func TestBrokenInputGivesAnErrorAndLosesNothing(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description).play(signal.Noise(2, 5000, 1))
		expect.Equal(t, "flow", s.Push(harness.Item{Data: make([]byte, 13), PTS: s.now}), false)
		expect.Contains(t, fmt.Sprint(s.Messages("error")), "13 bytes is not whole frames")
		expect.Equal(t, "frames out", s.received(), s.sent)

		s = open(t, m.description)
		s.Accept("audio/x-raw, channels=37")
		s.Caps(s.inputCaps(2))
		expect.Contains(t, fmt.Sprint(s.Messages("error")), "downstream does not take")
	})
}

func TestPropertiesChangeWithoutAClick(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		const step = second / 2
		changes := strings.Fields(m.changes)
		x, s := hum((len(changes)+2)*step), open(t, m.description)
		for i, change := range changes {
			apply(s.play(x.Cut(i*step, (i+1)*step)), change)
		}
		y := s.play(x.From(len(changes) * step)).end().audio()
		s.expectTimeline(0)
		expect.AtLeast(t, "effect of the first change", y.Cut(step, 2*step).Distance(m.process(t, x).Cut(step, 2*step)), 0.005)
		for i, change := range changes {
			expect.AtMost(t, "click at "+change, y.Cut(i*step+step/2, (i+1)*step+step/2).Click(), inaudibleClick)
		}
	})
}

func TestPropertiesChangeWithoutAClickWhileTheLastChangeFades(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s, at := hum(second), open(t, m.description), second/2
		s.play(x.Cut(0, at))
		for _, change := range strings.Fields(m.changes) {
			apply(s, change)
			s.play(x.Cut(at, at+100))
			at += 100
		}
		expect.AtMost(t, "click", s.play(x.From(at)).end().audio().Cut(second/4, 3*second/4).Click(), inaudibleClick)
	})
}

func TestPropertiesMayBeSetFromAnyThread(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s, changes := open(t, m.description), strings.Fields(m.changes)
		var setters sync.WaitGroup
		turns := make(chan int, 3)
		for range cap(turns) {
			setters.Add(1)
			go func() {
				defer setters.Done()
				for turn := range turns {
					apply(s, changes[turn%len(changes)])
				}
			}()
		}
		// The setters work on each piece's turns while it plays.
		const piece = second / 20
		x := signal.Noise(2, 3*second, 1)
		for i := range x.Frames() / piece {
			for turn := range cap(turns) {
				turns <- i + turn
			}
			s.play(x.Cut(i*piece, (i+1)*piece))
		}
		close(turns)
		setters.Wait()
		s.end().expectTimeline(0)
	})
}

func TestAControlSourceActsAlikeAtAnyBufferSize(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		name, value, _ := strings.Cut(strings.Fields(m.changes)[0], "=")
		x, outputs := aSecondOfMusic(), map[int]signal.Audio{}
		for _, size := range []int{300, second} {
			s := open(t, m.description)
			s.sizes = []int{size}
			from, to := m.controlValue(t, name, s.Get(name)), m.controlValue(t, name, value)
			s.Control(name, map[time.Duration]float64{0: from, 300 * time.Millisecond: to})
			outputs[size] = s.play(x).end().audio()
		}
		expect.AtMost(t, "difference between buffer sizes", outputs[300].Distance(outputs[second]), 1e-6)
		fixed := member{description: m.description + " " + name + "=" + value}.process(t, x)
		expect.AtLeast(t, "difference from the final value at first", outputs[300].Cut(0, second/5).Distance(fixed.Cut(0, second/5)), 1e-3)
		expect.AtMost(t, "and in the end", outputs[300].From(second/2).Distance(fixed.From(second/2)), 1e-5)
	})
}

func TestTheAudioPathAllocatesNothing(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description).play(signal.Noise(2, 9000, 1))
		name, value, _ := strings.Cut(strings.Fields(m.changes)[0], "=")
		from, to := m.controlValue(t, name, s.Get(name)), m.controlValue(t, name, value)
		s.Control(name, map[time.Duration]float64{0: from, time.Minute: to})
		if _, err := m.table().Lookup("post-messages"); err == nil {
			s.Set("post-messages", "false") // a message is new memory by its nature
		}
		s.outputs()
		item := s.encode(signal.Noise(2, 480, 1))
		item.PTS = harness.NoTime
		expect.Equal(t, "allocations in 1000 buffers", heap.Allocations(func() {
			for range 1000 {
				s.Push(item)
				for ok := true; ok; {
					_, ok = s.Pop(false)
				}
			}
		}), 0)
	})
}

func TestOtherStreamsPassBitForBit(t *testing.T) {
	for _, c := range []struct {
		description string
		channels    int
	}{
		{"upmix", 6}, {"upmix layout=7.1", 6}, {"upmix layout=mono", 1},
		{"widen", 1}, {"widen", 8}, {"widencancel", 6}, {"widencancel", 2}, {"widen amount=0", 2},
		{"stereorepair", 2}, {"stereorepair", 6},
	} {
		for _, format := range pcm.Formats {
			s := open(t, c.description)
			s.format, s.sizes = format, []int{3000}
			x := signal.Noise(c.channels, 3000, 1)
			item := s.encode(x)
			if format == pcm.S32 || format == pcm.F64 {
				for i := 0; i < len(item.Data); i += format.Bytes() {
					item.Data[i] = byte(i) // bits that float32 cannot hold
				}
			}
			s.mark = func(i *harness.Item) { i.Data = item.Data }
			expect.Equal(t, fmt.Sprint(c, " in ", format), bytes.Equal(s.play(x).end().bytes(), item.Data), true)

			s = open(t, c.description)
			s.format, s.planar = format, true
			got := s.play(x).end().bytes()
			s.planar = false
			expect.Equal(t, fmt.Sprint(c, " in planar ", format), bytes.Equal(got, s.encode(x).Data), true)
		}
	}
}
