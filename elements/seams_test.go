package elements

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// fadeFrames is the length of the filter's fades.
const fadeFrames = second / 200

// held is how many frames the element holds back.
func (s *session) held() int { return s.sent - s.received() }

func TestAGaplessAlbumSoundsAsOneFile(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Music(20000, 1), open(t, m.description)
		s.play(x.Cut(0, 9001)).nextTrack().play(x.Cut(9001, 9100)).nextTrack().nextTrack().play(x.Cut(9100, 15000))
		s.format, s.planar = pcm.F64, true
		s.nextTrack().play(x.From(15000)).end()
		expect.AtMost(t, "difference", s.audio().Distance(m.process(t, x)), 1e-7)
		expect.Equal(t, "streams", s.framesBefore(event("stream-start")), "[0 9001 9100 9100 15000]")
		expect.Equal(t, "segments", s.framesBefore(event("segment")), "[0 9001 9100 9100 15000]")
		expect.Equal(t, "DISCONT", s.framesBefore(discont), "[9001 9100 15000]")
		caps := "[0 15000]"
		if roster.Of(m.description).KeepsFormat {
			caps = "[0]"
		}
		expect.Equal(t, "caps", s.framesBefore(event("caps")), caps)
		s.expectTimeline(0, 0, 0, 0)
	})
}

func TestDecodedTracksJoinAsOneFile(t *testing.T) {
	folder, x := t.TempDir(), signal.Music(15000, 1)
	path := func(name string) string { return filepath.Join(folder, name) }
	for name, part := range map[string]signal.Audio{"whole": x, "1": x.Cut(0, 7001), "2": x.Cut(7001, 7500), "3": x.From(7500)} {
		expect.NoError(t, os.WriteFile(path(name), (&session{}).encode(part).Data, 0o644))
		const toWAV = "filesrc location=%s ! rawaudioparse pcm-format=f32le sample-rate=48000 ! wavenc ! filesink location=%[1]s.wav"
		expect.NoError(t, launch(toWAV, path(name)))
	}
	conform(t, func(t *testing.T, m member) {
		var outputs []string
		for _, tracks := range [][]string{{"whole"}, {"1", "2", "3"}} {
			pipeline := fmt.Sprintf("concat name=join ! %s ! filesink location=%s", m.description, path("out"))
			for _, track := range tracks {
				pipeline += fmt.Sprintf(" filesrc location=%s.wav ! decodebin ! identity ! join.", path(track))
			}
			expect.NoError(t, launch("%s", pipeline))
			data, err := os.ReadFile(path("out"))
			expect.NoError(t, err)
			outputs = append(outputs, string(data))
		}
		expect.AtLeast(t, "bytes", float64(len(outputs[0])), 8*15000)
		expect.Equal(t, "the same bytes", outputs[0] == outputs[1], true)
	})
}

// These ask for the held frames before it is known whether the sound goes on.
var releases = map[string]func(*session){
	"segment-done": func(s *session) { s.SegmentDone(); s.restart(0) },
	"drain query":  func(s *session) { s.Drain() },
}

func TestHeldFramesAreReleasedAndTheStateCarriesOn(t *testing.T) {
	const seam = 60123
	conform(t, func(t *testing.T, m member) {
		x := signal.Music(seam+9000, 1)
		want := m.process(t, x)
		for name, release := range releases {
			s := open(t, m.description).play(x.Cut(0, seam))
			held := s.held()
			release(s)
			expect.Equal(t, "frames held after "+name, s.held(), 0)
			y := s.play(x.From(seam)).end().audio()
			isRelease := func(o output) bool { return o.Event == name || strings.HasPrefix(o.Text, "drain") }
			expect.Equal(t, "its place", s.framesBefore(isRelease), fmt.Sprint([]int{seam}))
			expect.Equal(t, "difference before", y.Cut(0, seam-held).Distance(want.Cut(0, seam-held)), 0)
			expect.Equal(t, "difference after", y.From(seam+fadeFrames).Distance(want.From(seam+fadeFrames)), 0)
			around := func(a signal.Audio) signal.Audio { return a.Cut(seam-held, seam+fadeFrames) }
			expect.Near(t, "change of level around it, dB", signal.DB(around(y).Power()/around(want).Power()), 0, 1)
			expect.AtLeast(t, "correlation there", around(y).Correlation(around(want)), 0.8)
		}
	})
}

func TestLoopsOfAnyLengthDoNotClick(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s, at := hum(2*second), open(t, m.description), 0
		for _, length := range []int{60123, 1, 100, 1000, 2200, 9000} {
			releases["segment-done"](s.play(x.Cut(at, at+length)))
			at += length
		}
		y, want := s.play(x.From(at)).end().audio().Cut(50000, 80000), m.process(t, x).Cut(50000, 80000)
		expect.AtMost(t, "click", y.Click(), inaudibleClick)
		// A stand-in lacks what the processor has learnt over seconds.
		expect.AtMost(t, "difference from one stream, as a share of the hum", y.Distance(want)/x.Peak(), 0.1)
	})
}

func TestASegmentSeekLoopsInAPipeline(t *testing.T) {
	const laps, lapFrames = 3, 12000
	path := filepath.Join(t.TempDir(), "out")
	pipeline, err := harness.Parse("audiotestsrc freq=100 volume=0.2 ! audio/x-raw,format=F32LE,rate=48000,channels=2 ! " +
		"upmix layout=3.0 ! filesink buffer-mode=unbuffered location=" + path)
	expect.NoError(t, err)
	defer pipeline.Close()
	pipeline.SetState(harness.Paused)
	expect.NoError(t, pipeline.Settle(time.Minute))
	for lap := range laps {
		expect.Equal(t, "the seek is taken", pipeline.Loop(lapFrames*time.Second/second, lap == 0), true)
		pipeline.SetState(harness.Playing)
		for m := pipeline.Next(time.Minute); m.Type != "segment-done"; m = pipeline.Next(time.Minute) {
			if m.Type == "" || m.Type == "error" {
				t.Fatal("the loop has stopped: ", m.Text)
			}
		}
	}
	var data []byte // the source posts its message before its last frames are through
	shell.Await(t, "the last frames", func() bool {
		data, err = os.ReadFile(path)
		return err != nil || len(data) >= laps*lapFrames*12
	})
	expect.NoError(t, err)
	y := decode(data, pcm.F32, 3)
	expect.Equal(t, "frames", y.Frames(), laps*lapFrames)
	expect.AtMost(t, "click", y.From(5000).Click(), inaudibleClick)
}

func TestJitterChangesNothingButTheTimes(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, random := signal.Music(24000, 1), rand.New(rand.NewPCG(1, 1))
		want := m.process(t, x)
		for name, late := range map[string]func(buffer int) int{
			"one late":  func(buffer int) int { return map[int]int{10: 50}[buffer] },
			"jitter":    func(int) int { return random.IntN(61) - 30 },
			"a setback": func(buffer int) int { return -200 * min(1, buffer/10) },
		} {
			s := open(t, m.description)
			var times []time.Duration
			s.now, s.mark = time.Second, func(item *harness.Item) {
				item.PTS += time.Duration(late(len(times))) * time.Millisecond
				times = append(times, item.PTS)
			}
			expect.Equal(t, name+": difference", s.play(x).end().audio().Distance(want), 0)
			expect.Equal(t, name+": DISCONT", s.framesBefore(discont), "[]")
			frame := 0
			for _, b := range s.buffers() {
				for _, i := range []int{0, b.audio.Frames() - 1} {
					due := times[(frame+i)/1000] + s.duration((frame+i)%1000)
					expect.Near(t, name+": time of a frame, ns", float64(b.PTS+s.duration(i)), float64(due), 3)
				}
				frame += b.audio.Frames()
			}
		}
	})
}

func TestAHoleEndsOneSoundAndStartsAnother(t *testing.T) {
	const length, end, ms = 4800, 100 * time.Millisecond, time.Millisecond
	conform(t, func(t *testing.T, m member) {
		before, after := signal.Noise(2, length, 1), signal.Noise(2, length, 2)
		apart, joined := m.process(t, before).Then(m.process(t, after)), m.process(t, before.Then(after))
		for name, c := range map[string]struct {
			act    func(s *session)
			sign   func(output) bool // that must lie between the two
			second time.Duration
		}{
			"segment": {func(s *session) { s.restart(30 * ms) }, discont, 0},
			"gap":     {func(s *session) { s.Gap(s.now, 30*ms); s.now += 30 * ms }, event("gap"), end + 30*ms},
			"jump": {func(s *session) { s.now += 2 * time.Second },
				func(o output) bool { return o.PTS == end+2*time.Second }, end + 2*time.Second},
			"discont": {func(s *session) { s.flagNext(func(i *harness.Item) { i.Discont = true }).now += 30 * ms }, discont, end + 30*ms},
			"resync": {func(s *session) { s.flagNext(func(i *harness.Item) { i.Resync = true }).now += 30 * ms },
				func(o output) bool { return o.Resync }, end + 30*ms},
		} {
			s := open(t, m.description).play(before)
			want := apart
			if s.held() == 0 { // without latency, there is nothing to start afresh for
				want = joined
			}
			c.act(s)
			s.play(after).end().expectTimeline(0, c.second)
			expect.Equal(t, name+": difference", s.audio().Distance(want), 0)
			expect.Equal(t, name+": place", s.framesBefore(c.sign), fmt.Sprint([]int{length}))
		}
	})
}

func TestEventsLeaveAtTheFrameAtWhichTheyCame(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Noise(2, 9000, 1), open(t, m.description)
		s.play(x.Cut(0, 10)).Tag("one")
		s.play(x.Cut(10, 5000)).Custom("two")
		s.Tag("three")
		s.play(x.From(5000)).Tag("four")
		s.rate = 44100
		s.play(x).Custom("five")
		s.end()
		expect.Equal(t, "tags", s.framesBefore(event("tag")), "[10 5000 9000]")
		expect.Equal(t, "custom events", s.framesBefore(event("custom-downstream")), "[5000 18000]")
		expect.Equal(t, "caps", s.framesBefore(event("caps")), "[0 9000]")
	})
}

func TestEventsWithoutAudioAreNotHeldWithoutEnd(t *testing.T) {
	s := openFaders(t, "").play(hum(5000))
	for range 4000 {
		s.Custom("beat")
	}
	expect.Equal(t, "frames held", s.held(), 0)
	expect.Equal(t, "events out", strings.Count(s.framesBefore(event("custom-downstream")), "5000"), 4000)
}

func TestAFlushSparesTheStickyEventsThatWereHeld(t *testing.T) {
	for name, flush := range map[string]func(*session){
		"plain":                    func(s *session) { s.Flush() },
		"that overtakes the chain": func(s *session) { s.FlushDownstream(func() { s.Push(s.encode(hum(5000))) }) },
	} {
		s := openFaders(t, "").play(hum(5000))
		s.format = pcm.S16
		s.nextTrack().play(hum(10)).Tag("kept")
		s.Custom("dropped")
		flush(s)
		s.sent, s.segment = s.received(), false
		s.play(hum(10)).end()
		expect.Equal(t, "segments after a flush "+name, s.framesBefore(event("segment")), "[0 3010]")
		expect.Equal(t, "streams", s.framesBefore(event("stream-start")), "[0 3010]")
		expect.Equal(t, "tags", s.framesBefore(event("tag")), "[3010]")
		expect.Equal(t, "custom events", s.framesBefore(event("custom-downstream")), "[]")
		expect.Equal(t, "format", field(s.lastCaps(), "format"), "S16LE")
	}
}

func TestDownstreamsAnswerToADrainGoesUpstream(t *testing.T) {
	x := hum(5000)
	for _, flow := range []harness.Flow{harness.FlowError, harness.FlowEOS, harness.NotLinked} {
		for name, drain := range map[string]func(*session) (taken bool){
			"gap":          func(s *session) bool { return s.Gap(s.now, time.Second) },
			"segment-done": func(s *session) bool { return s.SegmentDone() },
			"caps":         func(s *session) bool { s.rate = 44100; s.Caps(s.inputCaps(2)); return false },
			"hole":         func(s *session) bool { s.now += time.Minute; return false },
		} {
			s := openFaders(t, "").play(x)
			s.Answer(flow)
			expect.Equal(t, name+" is taken", drain(s), false)
			item := s.encode(x.Cut(0, 10)) // too short to give any output of its own
			item.PTS = s.now
			expect.Equal(t, "flow after "+name, s.PushFlow(item), flow)
			s.Answer(harness.FlowOK)
			item.PTS = harness.NoTime
			expect.Equal(t, "and the next", s.PushFlow(item), harness.FlowOK)
		}
		s := openFaders(t, "").play(x)
		s.Answer(flow)
		expect.Equal(t, "EOS is taken", s.EOS(), false)
		expect.Equal(t, "EOS downstream", s.framesBefore(event("eos")), "[3000]")
	}
}

func TestTheEndOfOneSegmentDoesNotStopTheNext(t *testing.T) {
	s := openFaders(t, "").play(hum(5000))
	s.Answer(harness.FlowEOS)
	s.nextTrack().play(hum(2000)).Answer(harness.FlowOK)
	s.play(hum(3000)).EOS()
	expect.Equal(t, "frames out", s.received(), 3000+5000)
}

func TestASoundGoesOnPastAPadThatWasNotLinked(t *testing.T) {
	x, s := signal.Noise(2, 9000, 1), openFaders(t, "")
	s.play(x.Cut(0, 3000)).Answer(harness.NotLinked)
	item := s.encode(x.Cut(3000, 6000))
	item.PTS, s.now = s.now, s.duration(6000)
	expect.Equal(t, "flow", s.PushFlow(item), harness.NotLinked)
	s.Answer(harness.FlowOK)
	s.play(x.From(6000)).EOS()
	expect.Equal(t, "difference", s.audio().Distance(x.Cut(0, 1000).Then(x.From(4000))), 0)
	s.expectTimeline(0, s.duration(4000).Round(time.Microsecond))
}

func TestMetasOffsetsAndFlagsStayWithTheirFrames(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s, frame := open(t, m.description), 0
		s.mark = func(item *harness.Item) {
			first := uint64(7 + frame + frame/6000*500)
			item.Offset, item.OffsetEnd, item.Marker = first, first+uint64(item.Frames), frame == 3000
			if frame%2000 == 0 {
				item.Reference = time.Hour + time.Duration(frame)
			}
			frame += item.Frames
		}
		s.play(signal.Noise(2, 9000, 1)).end()
		expect.Equal(t, "MARKER", s.framesBefore(func(o output) bool { return o.Marker }), "[3000]")
		expect.Equal(t, "metas", s.framesBefore(func(o output) bool { return o.Reference != 0 }), "[0 2000 4000 6000 8000]")
		frame = 0
		for _, b := range s.buffers() {
			first := uint64(7 + frame + frame/6000*500)
			expect.Equal(t, "offsets", [2]uint64{b.Offset, b.OffsetEnd}, [2]uint64{first, first + uint64(b.audio.Frames())})
			expect.Equal(t, "the meta is its own", b.Reference == 0 || b.Reference == time.Hour+time.Duration(frame), true)
			frame += b.audio.Frames()
		}
	})
}

func TestPlainBuffersAreNotCut(t *testing.T) {
	s := openFaders(t, "lag=1500")
	expect.Equal(t, "buffers", s.play(hum(5000)).end().framesBefore(event("")), "[0 500 1500 2500 3500]")
}

func TestAGapBufferStaysOneWhereItComesOutSilent(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		s := open(t, m.description).play(signal.Silence(2, 3000)).play(signal.Noise(2, 3000, 1))
		s.mark = func(item *harness.Item) { item.Gap = true }
		frame := 0
		for _, b := range s.play(signal.Noise(2, 2*second, 1)).end().buffers() {
			expect.Equal(t, fmt.Sprint("GAP at frame ", frame), b.Gap, frame >= 6000 && b.audio.Peak() == 0)
			frame += b.audio.Frames()
		}
		expect.Equal(t, "GAP in the end", s.buffers()[len(s.buffers())-1].Gap, true)
	})
}

func TestAllocationIsDownstreamsToDecide(t *testing.T) {
	for channels, passes := range map[int]bool{2: false, 3: true} {
		s := openFaders(t, "").play(signal.Noise(channels, 9000, 1))
		answered, byDownstream := s.Allocation()
		expect.Equal(t, "answered", answered, true)
		expect.Equal(t, "by downstream", byDownstream, passes)
		for _, b := range s.end().buffers() {
			expect.Equal(t, "aligned, or upstream's own", b.Aligned || passes, true)
		}
	}
}

func backwards(x signal.Audio) signal.Audio {
	x = x.Times(1)
	for _, plane := range x {
		slices.Reverse(plane)
	}
	return x
}

// A sink turns each buffer round. What it then plays must be what the element makes of that sound.
func TestReversePlaybackKeepsTheBuffersAndTheSound(t *testing.T) {
	conform(t, func(t *testing.T, m member) {
		x, s := signal.Music(12000, 1), open(t, m.description)
		s.planar = true
		s.Caps(s.inputCaps(2))
		s.SegmentBackwards(0, s.duration(x.Frames()))
		var sent []harness.Item
		for end := x.Frames(); end > 0; {
			first := max(0, end-[]int{1000, 77, 3000}[len(sent)%3])
			item := s.encode(x.Cut(first, end))
			item.PTS, item.Offset, item.OffsetEnd = s.duration(first), uint64(first), uint64(end)
			item.Discont, item.Reference = len(sent)%2 == 0, time.Duration(end)
			expect.Equal(t, "flow", s.Push(item), true)
			sent, end = append(sent, item), first
		}
		s.sent = x.Frames()
		buffers := s.end().buffers()
		expect.Equal(t, "buffers", len(buffers), len(sent))
		heard := signal.Silence(len(buffers[0].audio), 0)
		for i, b := range buffers[:min(len(buffers), len(sent))] {
			describe := func(i harness.Item) string { return fmt.Sprint(i.PTS, i.Offset, i.OffsetEnd, i.Discont, i.Reference) }
			expect.Equal(t, "buffer", describe(b.Item), describe(sent[i]))
			heard = heard.Then(backwards(b.audio))
		}
		expect.AtMost(t, "difference", heard.Distance(m.process(t, backwards(x))), 1e-6)
	})
}

func TestReversePlaybackSurvivesANewLayout(t *testing.T) {
	x, s := signal.Noise(1, 1000, 1), open(t, "upmix layout=3.0")
	s.Caps(s.inputCaps(1))
	s.SegmentBackwards(0, s.duration(10000))
	for first := 9000; first >= 0; first -= 1000 {
		if first == 4000 {
			s.Set("layout", "5.1")
		}
		item := s.encode(x)
		item.PTS, s.sent = s.duration(first), s.sent+1000
		expect.Equal(t, "flow", s.Push(item), true)
	}
	end := 10000
	for _, b := range s.end().buffers() {
		end -= b.audio.Frames()
		expect.Near(t, "timestamp, ns", float64(b.PTS), float64(s.duration(end)), 2)
		expect.AtMost(t, "error in the centre", b.audio.Pick(2).Distance(x.Cut(end%1000, end%1000+b.audio.Frames())), 1e-4)
	}
}

// The hum jumps between channels, and in phase: each input is smooth only by itself.
func TestOtherChannelsComeInWithoutNewCapsOrAClick(t *testing.T) {
	for _, description := range []string{"wfsrender speakers=8", "headphones", "upmix multichannel=remix"} {
		x, s := hum(12100), open(t, description)
		for _, picks := range [][]int{{0, 1}, {1, 0, 0, 1, 1, 0}, {1}, {0, 0, 1, 1, 0, 1, 0, 1}, {1, 0}} {
			s.play(x.Pick(picks...).Times(0.5))
		}
		s.Messages("latency")
		s.play(x.Cut(0, 300).Pick(0)).play(x.Cut(0, 1000).Pick(0, 1, 0, 1, 0, 1).Times(0.5)).play(x)
		expect.Equal(t, "latency messages", len(s.Messages("latency")), 0)
		y := s.end().audio()
		s.expectTimeline(0)
		expect.Equal(t, "caps", s.framesBefore(event("caps")), "[0]")
		expect.AtMost(t, description+": click", y.Cut(6000, y.Frames()-6000).Click(), inaudibleClick)
	}
}
