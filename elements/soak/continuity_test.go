package soak_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// seamedStream is one continuous sound, sent to an element with seams of every kind.
type seamedStream struct {
	t      *testing.T
	rig    *harness.Rig
	random *rand.Rand
	rate   int
	// oneTrack leaves out stream-starts, at which a gain that keeps or sets the loudness starts to settle anew.
	oneTrack bool

	sent      int
	origin    int           // the frame at which the segment began, with the timestamp 1 s
	running   time.Duration // its running time
	newTrack  bool
	buffers   []harness.Item // that went in, without their data
	out       []harness.Item
	released  [][2]int // frames that may differ from those of a plain stream
	eventsDue int
}

func (k *seamedStream) duration(frames int) time.Duration {
	return time.Duration(frames) * time.Second / time.Duration(k.rate)
}

func (k *seamedStream) collect() (received int) {
	k.out = append(k.out, k.rig.Take(true)...)
	for _, item := range k.out {
		received = max(received, int(item.OffsetEnd))
	}
	return received
}

func (k *seamedStream) newSegment() {
	k.running, k.origin, k.newTrack = k.running+k.duration(k.sent-k.origin), k.sent, true
	k.rig.SegmentAt(k.running, time.Second)
}

// release notes that the held frames, and 5 ms after them, come from elsewhere.
func (k *seamedStream) release(ask func() bool) {
	received := k.collect()
	if received < k.sent {
		k.released = append(k.released, [2]int{received, k.sent + k.rate/200})
	}
	ask()
	expect.Equal(k.t, "frames out after a release", k.collect(), k.sent)
}

func (k *seamedStream) seam() {
	switch k.random.IntN(40) {
	case 0, 1:
		k.rig.GroupDone()
		if !k.oneTrack {
			k.rig.StreamStart()
		}
		k.rig.Caps(caps(k.rate, 2))
		k.newSegment()
	case 2:
		k.newSegment()
	case 3:
		k.release(k.rig.SegmentDone)
		k.newSegment()
	case 4:
		k.release(k.rig.Drain)
	case 5, 6:
		k.rig.Custom(fmt.Sprintf("at%dframes", k.sent))
		k.eventsDue++
	case 7:
		k.rig.Tag("title")
	case 8:
		k.rig.Accept("audio/x-raw")
	}
}

// play sends stereo. Timestamps without a flag may be 40 ms early or 80 ms late.
func (k *seamedStream) play(input []byte) {
	for k.newSegment(); len(input) > 0; k.seam() {
		frames := min(1+k.random.IntN(1<<k.random.IntN(13)), len(input)/8)
		item := harness.Item{PTS: time.Second + k.duration(k.sent-k.origin), Offset: uint64(k.sent), OffsetEnd: uint64(k.sent + frames)}
		item.Discont, item.Marker = k.newTrack || k.random.IntN(20) == 0, k.random.IntN(20) == 0
		if !item.Discont && k.random.IntN(3) == 0 {
			item.PTS += time.Duration(k.random.IntN(120e6) - 40e6)
		}
		if k.random.IntN(10) == 0 {
			item.Reference = time.Duration(1 + k.sent)
		}
		k.buffers = append(k.buffers, item)
		item.Data, input = input[:8*frames], input[8*frames:]
		expect.Equal(k.t, "flow", k.rig.Push(item), true)
		k.sent, k.newTrack = k.sent+frames, false
	}
}

func marks(item harness.Item) string { return fmt.Sprint(item.Discont, item.Marker, item.Reference) }

// check compares the output with that of a plain stream, and what travels with it with the input.
func (k *seamedStream) check(plain []byte) {
	expect.Equal(k.t, "frames out", k.collect(), k.sent)
	var got []byte
	frame, in := 0, k.buffers
	for _, item := range k.out {
		if strings.HasPrefix(item.Text, "at") {
			expect.Contains(k.t, item.Text, fmt.Sprintf("at%dframes", frame))
			k.eventsDue--
		}
		if item.Event != "" {
			continue
		}
		expect.Equal(k.t, "offset", item.Offset, uint64(frame))
		for ; len(in) > 0 && in[0].Offset < item.OffsetEnd; in = in[1:] {
			want, since := in[0], int(in[0].Offset)-frame
			onset := item.PTS + k.duration(since)
			expect.Near(k.t, "time of an input buffer's first frame, ns", float64(onset), float64(want.PTS), float64(k.duration(1)))
			if since > 0 { // inside an output buffer, nothing can be marked
				expect.Equal(k.t, "lost flags and meta", marks(want), marks(harness.Item{}))
				continue
			}
			expect.Equal(k.t, "flags and meta", marks(item), marks(want))
			item.Discont, item.Marker, item.Reference = false, false, 0
		}
		expect.Equal(k.t, "added flags and meta", marks(item), marks(harness.Item{}))
		got, frame = append(got, item.Data...), int(item.OffsetEnd)
	}
	expect.Equal(k.t, "events lost", k.eventsDue, 0)
	expect.Equal(k.t, "bytes", len(got), len(plain))
	if k.t.Failed() {
		return
	}
	frameBytes := len(plain) / k.sent
	for _, span := range k.released {
		first, end := span[0]*frameBytes, min(span[1], k.sent)*frameBytes
		copy(got[first:end], plain[first:end])
	}
	expect.Equal(k.t, "the same bits as from a plain stream", bytes.Equal(got, plain), true)
}

// A second instance gets each sound as one buffer. Between two sounds, both get the same new settings.
func TestRandomSeamsLeaveAContinuousSoundAsItIs(t *testing.T) {
	music := encode(signal.Music(2*signal.Rate, 1))
	forEach(t, func(t *testing.T, e element) {
		var rigs [2]*harness.Rig
		for i := range rigs {
			var err error
			rigs[i], err = harness.NewRig(e.Description)
			expect.NoError(t, err)
			defer rigs[i].Close()
		}
		random := rand.New(rand.NewPCG(*seed, 3))
		for range scaled(12, 1000) {
			rate, choice := []int{8000, 44100, 48000}[random.IntN(3)], random.Int()
			for _, rig := range rigs {
				rig.Flush()
				change(rig.Element, e.Changes, choice)
				rig.Caps(caps(rate, 2))
			}
			input := music[8*random.IntN(signal.Rate):][:8*(1+random.IntN(rate))]
			seamed := seamedStream{t: t, rig: rigs[0], random: random, rate: rate}
			keepsLoudness := strings.Contains(e.Changes, "keep-loudness=") && rigs[0].Get("keep-loudness") == "true"
			seamed.oneTrack = keepsLoudness || roster.Of(e.Description).SettlesAnew
			seamed.play(input)
			seamed.rig.EOS()

			var plain []byte
			rigs[1].Segment(0)
			rigs[1].Push(harness.Item{Data: input})
			rigs[1].EOS()
			for _, item := range rigs[1].Take(true) {
				plain = append(plain, item.Data...)
			}
			seamed.check(plain)
			expect.Equal(t, "errors", fmt.Sprint(rigs[0].Messages("error"), rigs[1].Messages("error")), "[] []")
			if t.Failed() {
				return
			}
		}
	})
}
