package analyser

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

func TestEachFaultSetsOffItsIndicator(t *testing.T) {
	const line = "-v error -f lavfi -i sine=d=7:r=48000 -b:a 64k -muxrate 200k -muxdelay 0.3 -pes_payload_size 0 -f mpegts -"
	clean := shell.New(t).Run("ffmpeg", strings.Fields(line)...)
	expect.Equal(t, "indicators of a clean stream", fmt.Sprint(Analyse([]byte(clean))), "map[]")
	const all = 0
	silence := func(p Packet) { p[1], p[2] = 0x1f, 0xff }
	isAudio := func(p Packet) bool { return p.PID() == 0x100 && p.Payload() != nil }
	hasPCR := func(p Packet) bool { _, ok := p.pcr(); return ok }
	isPID := func(pid int) func(Packet) bool { return func(p Packet) bool { return p.PID() == pid } }
	for _, c := range []struct {
		indicator string
		among     func(Packet) bool
		packets   int
		corrupt   func(Packet)
	}{
		{SyncByte, isAudio, 1, func(p Packet) { p[0] = 0 }},
		{PAT, isPID(0), 8, silence},
		{Continuity, isAudio, 1, silence},
		{PMT, isPID(0x1000), 8, silence},
		{SilentPID, isPID(0x100), all, func(p Packet) { p[2] = 1 }},
		{Transport, isAudio, 1, func(p Packet) { p[1] |= 0x80 }},
		{CRC, isPID(0x1000), 1, func(p Packet) { p[16]++ }},
		{PCRRepetition, hasPCR, 3, func(p Packet) { p[5] = 0 }},
		{PCRJump, hasPCR, 1, func(p Packet) { p[7]++ }},
		{PCRAccuracy, hasPCR, 1, func(p Packet) { p[11] ^= 0x20 }},
		{PTS, Packet.startsAudio, 40, func(p Packet) { p.Payload()[7] = 0 }},
		{Buffer, Packet.startsAudio, all, func(p Packet) { p.Payload()[11] += 8 }},
		{Unreferenced, isPID(nullPID), 1, func(p Packet) { p[2] = 0 }},
	} {
		stream := []byte(clean)
		targets := slices.DeleteFunc(Packets(stream), func(p Packet) bool { return !c.among(p) })
		if c.packets != all {
			targets = targets[10:][:c.packets]
		}
		for _, p := range targets {
			c.corrupt(p)
		}
		expect.AtLeast(t, c.indicator, float64(Analyse(stream)[c.indicator]), 1)
	}
}
