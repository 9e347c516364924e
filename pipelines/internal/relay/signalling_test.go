package relay

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// inEachPESHeader changes the header of each PES packet of the first track.
func inEachPESHeader(stream []byte, change func(header []byte)) []byte {
	return edit(stream, func(p analyser.Packet, _ int) []byte {
		if p.PID() == firstPID && len(p.Audio()) < len(p.Payload()) {
			change(p.Payload())
		}
		return p
	})
}

func TestWhatThePacketsFlagIsCopiedAndNamed(t *testing.T) {
	clean := newFixtures(t).multiplex(twoTracks)
	for _, c := range []struct {
		in     []byte
		reason string
	}{
		{inEachPESHeader(clean, func(h []byte) { h[6] |= 0x10 }), "scrambled"},
		{inEachPESHeader(clean, func(h []byte) { h[6] |= 0x20 }), "scrambled"},
		{inEachPESHeader(clean, func(h []byte) { h[7] |= 0x02 }), "in PES packets with a CRC"},
		{edit(clean, func(p analyser.Packet, _ int) []byte {
			if p.PID() == firstPID {
				p[3] |= 0x80
			}
			return p
		}), "scrambled"},
	} {
		j, changed := run(t, c.in, always, Config{})
		expect.Equal(t, c.reason+": PIDs changed", fmt.Sprint(changed), "[257]")
		expect.Equal(t, "warnings", j.warnings, "the audio on PID 0x100 is "+c.reason+", so it is copied as it is\n")
	}
}

func TestAPIDThatLeavesTheTableGetsALastStatus(t *testing.T) {
	in := newFixtures(t).multiplex(twoTracks)
	j, _ := run(t, retable(in, len(in)/analyser.PacketSize/2, "\x03\x01\x00"), always, Config{})
	last := j.status(secondPID)
	expect.Equal(t, "state", last["state"], "removed")
	expect.Near(t, "frames of 32 ms recoded in the first of two seconds", float64(last["recoded"].(int64)), 31, 5)
}

func TestATableThatFailsItsCRCIsNamed(t *testing.T) {
	in := edit(newFixtures(t).multiplex(twoTracks), func(p analyser.Packet, _ int) []byte {
		if p.PID() == tablePID {
			p[14]++
		}
		return p
	})
	j, changed := run(t, in, always, Config{})
	expect.Equal(t, "PIDs changed", len(changed), 0)
	expect.Equal(t, "warnings", j.warnings,
		"a table on PID 0x1000 fails its CRC, and is ignored\nno table that passes its CRC lists any audio, so it is only copied\n")
	expect.Equal(t, "count", j.events[len(j.events)-1]["damaged-tables"], any(int64(analyser.Analyse(in)[analyser.CRC])))
}

func TestCablesSubtitlesAreNotTakenForDTS(t *testing.T) {
	const subtitlePID = 0x300
	j, _ := run(t, retable(newFixtures(t).multiplex(twoTracks), 0, "\x03\x01\x00", "\x81\x01\x01", "\x82\x03\x00"), always, Config{})
	expect.Equal(t, "fields of a status", len(j.status(subtitlePID)), 0)
}

const mp2Size = 576 // bytes of a frame at 192 kbit/s

// withAncillaryData is a stream of MP2 whose frames have 16 bytes to spare at their ends, after a function has changed them.
func withAncillaryData(t *testing.T, change func(frames [][]byte)) []byte {
	stream := newFixtures(t).multiplex("-c:a mp2 -b:a 192k")
	frames := slices.Collect(slices.Chunk(analyser.Audio(stream, firstPID), mp2Size))
	template := slices.Concat(frames[0][:4], make([]byte, mp2Size-20), []byte("sixteen of space"))
	for i, frame := range frames {
		empty, err := new(es.Reader).Open(template)
		expect.NoError(t, err)
		frames[i], err = empty.Repack(frame)
		expect.NoError(t, err)
	}
	change(frames)
	audio := slices.Concat(frames...)
	return edit(stream, func(p analyser.Packet, _ int) []byte {
		if p.PID() == firstPID {
			audio = audio[copy(p.Audio(), audio):]
		}
		return p
	})
}

func TestMatrixSurroundThatOnlySomeFramesFlagIsCopiedThroughout(t *testing.T) {
	j, changed := run(t, withAncillaryData(t, func(frames [][]byte) {
		for i := 0; i < len(frames); i += 10 {
			copy(frames[i][mp2Size-5:], "\x00\x63\xbc\x00\x00")
		}
	}), always, Config{})
	expect.Equal(t, "PIDs changed", len(changed), 0)
	expect.Contains(t, j.warnings, "matrix surround")
}

func TestTheCRCOfScaleFactorsStaysValidInAndAroundRecodedFrames(t *testing.T) {
	for _, field := range []es.CRCField{{InPrevious: true, FromEnd: 6}, {FromEnd: 9}} {
		stamp := func(frames [][]byte) {
			holders := frames[1:]
			if field.InPrevious {
				holders = frames
			}
			for i, frame := range frames[1:] {
				copy(holders[i][mp2Size-field.FromEnd:], field.Value(frame))
			}
		}
		j, changed := run(t, withAncillaryData(t, stamp), swap{from: 0.5, to: 1.4}, Config{})
		expect.Equal(t, "PIDs changed", fmt.Sprint(changed), "[256]")
		restamped := analyser.Audio(j.out, firstPID)
		stamp(slices.Collect(slices.Chunk(restamped, mp2Size)))
		expect.Equal(t, fmt.Sprint("valid for ", field), bytes.Equal(restamped, analyser.Audio(j.out, firstPID)), true)
	}
}
