package relay

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// twoTracks is a constant multiplex whose second track is to be corrupted. The first has the PCRs.
const twoTracks = "-map 0 -map 0 -b:a 192k -c:a:1 ac3 -muxrate 752k -muxdelay 0.1 -pes_payload_size 0"

// packetTime is that of such a multiplex.
const packetTime = 2 * time.Millisecond

func TestFaultsStayLocal(t *testing.T) {
	clean := newFixtures(t).multiplex(twoTracks)
	want, _ := run(t, clean, always, Config{})
	null := append([]byte{0x47, 0x1f, 0xff, 0x10}, make([]byte, 184)...)
	for _, c := range []struct {
		name, counter string
		corrupt       func(p analyser.Packet) []byte
	}{
		{"a lost packet", "lost", func(analyser.Packet) []byte { return null }},
		{"a marked packet", "lost", func(p analyser.Packet) []byte { p[1], p[2] = p[1]|0x80, 0; return p }},
		{"a bad sync byte", "lost", func(p analyser.Packet) []byte { p[0] = 0; return p }},
		{"a damaged frame", "damaged", func(p analyser.Packet) []byte { p[187]++; return p }},
		{"a repeated packet", "", func(p analyser.Packet) []byte { return slices.Concat(p, p) }},
	} {
		in := edit(clean, func(p analyser.Packet, nth int) []byte {
			if p.PID() == secondPID && nth == 102 {
				return c.corrupt(p)
			}
			return p
		})
		j, _ := run(t, in, always, Config{})
		sound := func(stream []byte, pid int) []byte {
			return analyser.Audio(edit(stream, func(p analyser.Packet, _ int) []byte { return p[:len(p)*int(1-p[1]>>7)] }), pid)
		}
		expect.Equal(t, c.name+": the other track is the same", bytes.Equal(sound(j.out, firstPID), sound(want.out, firstPID)), true)
		expect.Equal(t, c.name+": its errors", j.status(firstPID)["errors"], any(int64(0)))
		status := j.status(secondPID)
		intact := want.status(secondPID)["recoded"].(int64) - status["errors"].(int64)
		expect.Equal(t, c.name+": frames recoded", status["recoded"], any(intact))
		if c.counter != "" {
			expect.Equal(t, c.name+": "+c.counter, status[c.counter], any(int64(1)))
			expect.Contains(t, j.warnings, "PID 0x101")
		}
	}
}

func TestAllBytesAroundThePacketsAreKept(t *testing.T) {
	clean := newFixtures(t).multiplex("-t 0.5 " + twoTracks)
	want, _ := run(t, clean, always, Config{})
	target := slices.IndexFunc(analyser.Packets(clean)[50:], func(p analyser.Packet) bool { return p.PID() == ts.NullPID }) + 50
	for name, wrap := range map[string]func(p analyser.Packet, n int) []byte{
		"192 bytes": func(p analyser.Packet, n int) []byte { return append([]byte{0, 0, byte(n), 0x47}, p...) },
		"204 bytes": func(p analyser.Packet, _ int) []byte { return append(p, make([]byte, 16)...) },
		"parity": func(p analyser.Packet, _ int) []byte {
			parity := (*ts.Packet)(p).Parity()
			return append(p, parity[:]...)
		},
		"rubbish": func(p analyser.Packet, n int) []byte {
			return map[bool][]byte{false: p, true: slices.Concat(bytes.Repeat([]byte("GG"), 333), p)}[n == 0 || n == target]
		},
		"a packet cut short": func(p analyser.Packet, n int) []byte { return map[bool][]byte{false: p, true: p[:77]}[n == target] },
	} {
		wrapped := func(stream []byte) (out []byte) {
			for n, p := range analyser.Packets(stream) {
				out = append(out, wrap(p, n)...)
			}
			return append(out, "the end"...)
		}
		j := newJob(t, always, Config{}).carry(t, wrapped(clean))
		expect.Equal(t, name+": the same as without", bytes.Equal(j.out, wrapped(want.out)), true)
	}
}

func TestFramesNeedNotBeginWithPESPackets(t *testing.T) {
	s := newFixtures(t)
	clean := s.multiplex("-t 1 -b:a 192k")
	want, _ := run(t, clean, always, Config{})
	// The audio moves on by 100 bytes within its packets, and the tables come late.
	audio, tables := append(make([]byte, 100), analyser.Audio(clean, firstPID)...), 0
	in := edit(clean, func(p analyser.Packet, _ int) []byte {
		if p.PID() == firstPID {
			audio = audio[copy(p.Audio(), audio):]
			return p
		}
		tables++
		if tables <= 6 {
			return nil
		}
		return p
	})
	j, _ := run(t, in, always, Config{})
	got := analyser.Audio(j.out, firstPID)[100:]
	expect.Equal(t, "the same frames", bytes.Equal(got[:len(got)-2*576], analyser.Audio(want.out, firstPID)[:len(got)-2*576]), true)
}

func TestWhatIsNoTransportStreamIsRefused(t *testing.T) {
	noise := make([]byte, 2<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, in := range [][]byte{noise, bytes.Repeat([]byte("G"), 5000), []byte("text\n")} {
		j := newJob(t, always, Config{})
		err := j.Feed(in)
		if len(in) <= maxSearch {
			err = j.Finish()
		}
		expect.Error(t, err, "no MPEG transport stream")
		expect.Equal(t, "bytes written", len(j.out), 0)
	}
}

const liveHold = link.Delay - link.Margin

// live plays packets to a job at their times, without waiting, and checks when each comes out. Those without a time are left out.
func live(t *testing.T, stream []byte, arrival func(n int, p analyser.Packet) (time.Duration, bool)) *job {
	t.Helper()
	j, now := newJob(t, always, Config{Hold: liveHold, Interval: time.Second}), time.Duration(0)
	var in []byte
	advance := func(until time.Duration) {
		for ; now < until; now += time.Millisecond {
			written := len(j.times)
			j.waitForGaps(&link.Sorter{}, now)
			expect.NoError(t, j.Advance(now))
			for _, at := range j.times[written:] {
				expect.Equal(t, "delay", now-at, liveHold)
			}
		}
	}
	for n, p := range analyser.Packets(stream) {
		if at, comes := arrival(n, p); comes {
			advance(at)
			in = append(in, p...)
			expect.NoError(t, j.FeedAt(p, at))
		}
	}
	advance(now + 2*liveHold)
	expect.Equal(t, "bytes that have come out by themselves", len(j.out), len(in))
	expect.NoError(t, j.Finish())
	analyser.Compare(t, in, j.out)
	return j
}

func onTime(n int, _ analyser.Packet) (time.Duration, bool) {
	return time.Duration(n) * packetTime, true
}

func TestAPIDThatStopsDelaysAndAltersNothing(t *testing.T) {
	stream := newFixtures(t).multiplex(twoTracks)
	want := live(t, stream, onTime)
	j := live(t, stream, func(n int, p analyser.Packet) (time.Duration, bool) {
		return time.Duration(n) * packetTime, p.PID() != secondPID || n < 200 || n > 800
	})
	same := bytes.Equal(analyser.Audio(j.out, firstPID), analyser.Audio(want.out, firstPID))
	expect.Equal(t, "the other track is the same", same, true)
	expect.Equal(t, "the state of the one that came back", j.status(secondPID)["state"], "recoding")
}

func TestASourceThatStopsIsPickedUpAgain(t *testing.T) {
	stream := newFixtures(t).multiplex(twoTracks)
	packets := len(stream) / analyser.PacketSize
	j := live(t, slices.Concat(stream, stream), func(n int, _ analyser.Packet) (time.Duration, bool) {
		return time.Duration(n)*packetTime + time.Duration(n/packets)*6*time.Second, true
	})
	var story []any
	for _, e := range j.events {
		if e["pid"] == firstPID && e["event"] == "status" {
			story = append(story, e["state"])
		}
	}
	expect.Equal(t, "states", fmt.Sprint(slices.Compact(story)), "[recoding stopped recoding]")
	first, again := analyser.Audio(j.out[:len(stream)], firstPID), analyser.Audio(j.out[len(stream):], firstPID)
	expect.Equal(t, "the same sound both times", bytes.Equal(first, again), true)
	expect.Equal(t, "warnings", j.warnings, "")
}

func TestAPipeComesOutAtThePaceOfItsClock(t *testing.T) {
	stream := newFixtures(t).multiplex(twoTracks)
	j, largest := newJob(t, always, Config{Hold: link.Delay}), 0
	for burst := range slices.Chunk(stream, 100*analyser.PacketSize) {
		step := func(err error) {
			expect.NoError(t, err)
			largest, j.times = max(largest, len(j.times)), nil
		}
		step(j.Feed(burst))
		for range 100 {
			step(j.Wait(packetTime))
		}
	}
	expect.Near(t, "packets held", float64(len(stream)-len(j.out))/analyser.PacketSize, float64(link.Delay/packetTime), 100)
	expect.AtMost(t, "packets that leave together", float64(largest), 15)
	expect.NoError(t, j.Finish())
	expect.Equal(t, "warnings", j.warnings, "")
	analyser.Compare(t, stream, j.out)
}

func TestASlowPipeLosesNothing(t *testing.T) {
	stream := newFixtures(t).multiplex("-b:a 64k")
	want, _ := run(t, stream, always, Config{})
	j := newJob(t, always, Config{Hold: link.Delay})
	for piece := range slices.Chunk(stream, 1000) {
		expect.NoError(t, errors.Join(j.Feed(piece), j.Wait(link.Delay*9/10)))
	}
	expect.NoError(t, j.Finish())
	expect.Equal(t, "the same as from a file", bytes.Equal(j.out, want.out), true)
}

func TestLateDatagramsAreWaitedForAndALostOneHarmsNoOtherPID(t *testing.T) {
	stream := newFixtures(t).multiplex(twoTracks)
	packets := analyser.Packets(stream)
	lost := slices.IndexFunc(packets[200:], func(p analyser.Packet) bool { return p.PID() == secondPID }) + 200
	want := live(t, stream, func(n int, _ analyser.Packet) (time.Duration, bool) { return time.Duration(n) * packetTime, n != lost })

	j, due := newJob(t, always, Config{Hold: liveHold}), map[int][]int{}
	for n := range packets {
		tick := n + map[int]int{0: 3, 20: 1, 535: 2, 650: 350}[n] // the last by 0.7 s
		due[tick] = append(due[tick], n)
	}
	sorter := link.Sorter{RTP: true, Out: func(a link.Arrival) { expect.NoError(t, j.FeedAt(a.Data, a.At)) }}
	for tick := range len(packets) + 1000 {
		now, written := time.Duration(tick)*packetTime, len(j.times)
		for _, n := range due[tick] {
			if sequence := 65000 + n; n != lost {
				sorter.Add(link.Arrival{Data: append([]byte{0x80, 33, byte(sequence >> 8), byte(sequence), 11: 1}, packets[n]...), At: now})
			}
		}
		j.waitForGaps(&sorter, now)
		expect.NoError(t, j.Advance(now))
		for _, at := range j.times[written:] {
			expect.Equal(t, "delay", now-at, liveHold)
		}
	}
	expect.Equal(t, "datagrams lost", sorter.Lost, 1)
	expect.Equal(t, "the same as in order", bytes.Equal(j.out, want.out), true)
}

// FuzzRelay puts bytes into a sound stream of each codec. Whatever they are, nothing may move.
func FuzzRelay(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		corrupt := make([]byte, 3*(1+random.IntN(60)))
		for i := range corrupt {
			corrupt[i] = byte(random.Uint32())
		}
		f.Add(corrupt)
	}
	var clean []byte
	f.Fuzz(func(t *testing.T, corrupt []byte) {
		if clean == nil {
			clean = newFixtures(t).multiplex("-t 0.2 -map 0 -map 0 -map 0 -map 0 -map 0 -b:a 96k " +
				"-c:a:1 libmp3lame -c:a:2 aac -c:a:3 ac3 -c:a:4 eac3")
		}
		in := slices.Clone(clean)
		for ; len(corrupt) >= 3; corrupt = corrupt[3:] {
			in[(int(corrupt[0])<<8|int(corrupt[1]))%len(in)] = corrupt[2]
		}
		j := newJob(t, always, Config{})
		if j.Feed(in) != nil || j.Finish() != nil {
			return
		}
		expect.Equal(t, "bytes", len(j.out), len(in))
		for i, p := range analyser.Packets(j.out) {
			fixed := len(p) - len(p.Payload())
			expect.Equal(t, "header and adaptation field", string(p[:fixed]), string(in[i*len(p):][:fixed]))
		}
	})
}
