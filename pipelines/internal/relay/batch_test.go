package relay

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestTheResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	in := newFixtures(t).multiplex("-t 1 -map 0 -map 0 -map 0 -map 0 -b:a 128k -c:a:1 ac3 -c:a:2 aac -aac_coder fast")
	effect, config := swap{from: 0.2, to: 0.8}, Config{Interval: time.Second / 4}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want, _ := run(t, in, effect, config)
	runtime.GOMAXPROCS(4)
	got, changed := run(t, in, effect, config)
	expect.Equal(t, "PIDs changed", len(changed), 4)
	expect.Equal(t, "the same bytes", bytes.Equal(got.out, want.out), true)
	expect.Equal(t, "report", fmt.Sprint(got.events), fmt.Sprint(want.events))
	inOrder := slices.IsSortedFunc(got.events, func(a, b Event) int { return int(1000 * (a["time"].(float64) - b["time"].(float64))) })
	expect.Equal(t, "in order of time", inOrder, true)
}

func TestALiveStreamIsAnalysedHalfASecondAheadAndMissesNothing(t *testing.T) {
	least, effect := second, always
	effect.onProcess = func(processed, analysed int) {
		if processed < second { // later, the stream ends first
			least = min(least, analysed-processed)
		}
	}
	j := newJob(t, effect, Config{Hold: liveHold})
	for n, p := range analyser.Packets(newFixtures(t).multiplex("-b:a 192k -muxrate 752k -muxdelay 0.1 -pes_payload_size 0")) {
		now := time.Duration(n) * packetTime
		expect.NoError(t, j.FeedAt(p, now))
		expect.NoError(t, j.Advance(now))
		if deadline, waiting := j.deadline(); waiting && now < 3*time.Second/2 {
			expect.AtLeast(t, "seconds for which a missing datagram could be waited for", (deadline - now).Seconds(), 0.7)
		}
	}
	expect.NoError(t, j.Finish())
	expect.AtLeast(t, "seconds ahead", float64(least)/second, 0.5)
	expect.Equal(t, "frames recoded", j.status(firstPID)["recoded"], any(int64(84)))
}

func TestTheEffectStaysInStepThroughFramesThatCannotBeRecoded(t *testing.T) {
	headers := 0
	in := inEachPESHeader(newFixtures(t).multiplex("-b:a 192k"), func(h []byte) {
		if headers == 3 {
			h[7] |= 0x02 // a CRC
		}
		headers++
	})
	ahead, effect := 0, always
	effect.onProcess = func(processed, analysed int) { ahead = analysed - processed }
	j, _ := run(t, in, effect, Config{})
	expect.Contains(t, j.warnings, "PES packets with a CRC")
	expect.Equal(t, "samples by which the analysis is ahead before the last frame", ahead, 1152)
}

func TestAChangeFarBelowTheCodecsNoiseIsNotRecoded(t *testing.T) {
	in := newFixtures(t).multiplex("-b:a 192k")
	// The swap reaches (0.005/0.3)², or -71 dB, and (0.15/0.3)², or -12 dB.
	for to, want := range map[float64]int{1.01: 0, 1.3: 1} {
		_, changed := run(t, in, swap{from: 1, to: to}, Config{})
		expect.Equal(t, "PIDs changed", len(changed), want)
	}
}
