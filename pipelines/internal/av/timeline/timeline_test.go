package timeline

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// A packet is its stream's letter and its time in seconds. Each lasts a second, and those of s are subtitles.
func TestJumpsAreClosedUp(t *testing.T) {
	for _, c := range []struct {
		name       string
		mayRestart bool
		in, want   string
		gap        float64
	}{
		{"steady", false, "a0 v0 a1 v1", "0 0 1 1", 0},
		{"a late start", false, "a900 v901", "900 901", 0},
		{"a pause of a minute", false, "a0 a61", "0 61", 0},
		{"a longer one", false, "a0 a62 a63", "0 1 2", 61},
		{"streams stay in step", false, "a0 v0 a500 v500.5 a501", "0 0 1 1.5 2", 499},
		{"only the first gap is named", false, "a0 a100 a1000", "0 1 2", 99},
		{"sound pauses while pictures go on", false, "a0 v0 v50 v100 a100", "0 0 50 100 100", 0},
		{"a restart", true, "a50 v50 a0 v0 a1", "50 50 51 51 52", 0},
		{"no restart in a format without them", false, "a50 a0", "50 0", 0},
		{"a small step back", true, "v5 v5.5", "5 5.5", 0},
		{"one wrong stamp", false, "a0 a500 a2", "0 1 2", 499},
		{"subtitles follow", false, "a0 s0 a500 s500.5", "0 0 1 1.5", 499},
		{"subtitles make no jump", false, "a0 s500 a1", "0 500 1", 0},
	} {
		jumps := Jumps{MayRestart: c.mayRestart}
		clocks := map[rune]*Clock{'a': {}, 'v': {}, 's': {Sparse: true}}
		var got []string
		for _, packet := range strings.Fields(c.in) {
			var stream rune
			var at float64
			_, err := fmt.Sscanf(packet, "%c%g", &stream, &at)
			expect.NoError(t, err)
			correction := jumps.Correct(clocks[stream], Stamps{Decode: seconds(at), Show: seconds(at), Length: time.Second})
			got = append(got, fmt.Sprint(at+correction.Show.Seconds()))
		}
		expect.Equal(t, c.name, strings.Join(got, " "), c.want)
		expect.Equal(t, "gap of "+c.name, jumps.FirstGap, seconds(c.gap))
	}
}

func TestAJumpInsideAPacketIsClosedUp(t *testing.T) {
	var jumps Jumps
	var clock Clock
	const frame = 40 * time.Millisecond
	jumps.Correct(&clock, Stamps{Decode: 0, Show: NoTime, Length: frame})
	got := jumps.Correct(&clock, Stamps{Decode: frame, Show: time.Hour, Length: time.Hour})
	expect.Equal(t, "correction", got, Correction{Decode: 0, Show: frame + reorderRoom - time.Hour, Length: frame})
}

func TestOnlyPaddingIsTrimmed(t *testing.T) {
	for _, c := range []struct {
		name        string
		trim        Trim
		given, want int64
	}{
		{"no length", Trim{}, 0, 1024},
		{"before the end", Trim{Length: 5000}, 3000, 1024},
		{"exactly to the end", Trim{Length: 5000}, 3976, 1024},
		{"across the end", Trim{Length: 5000}, 4096, 904},
		{"after the end", Trim{Length: 5000}, 5000, 0},
		{"with two packets to come", Trim{Length: 5000, PacketsLeft: 2}, 4096, 904},
		{"with too many to come", Trim{Length: 5000, PacketsLeft: 3}, 4096, 1024},
		{"with a length that is far off", Trim{Length: 5000}, 9000, 1024},
	} {
		expect.Equal(t, c.name, c.trim.Keep(c.given, 1024), c.want)
	}
	const half = time.Second / 2
	for start, want := range map[time.Duration]time.Duration{0: 0, half: 0, -half: half, -time.Second: 0, NoTime: 0} {
		expect.Equal(t, fmt.Sprint("hidden before ", start), HiddenStart(start), want)
	}
}

// Each letter is a packet of a second at 10 kHz: c is clean, f fails, m fails but gives sound, b has a bad checksum, and _ is lost.
func TestDamageIsNamedOnce(t *testing.T) {
	for _, c := range []struct {
		packets    string
		stated     Stated
		readErrors int
		closedGap  time.Duration
		want       string
	}{
		{packets: "ccc", want: "<nil>"},
		{packets: "fcc", want: "<nil>"},
		{packets: "cmc", want: "it is damaged after 2.0 s"},
		{packets: "bcb", want: "it is damaged after 0.0 s"},
		{packets: "ccb", stated: Stated{Frames: 30000, Exact: true}, want: "it is damaged after 2.0 s"},
		{packets: "ccf", want: "it is cut short, and ends after 2.0 s"},
		{packets: "ccm", want: "it is cut short, and ends after 3.0 s"},
		{packets: "ccf", stated: Stated{TrailingData: true}, want: "<nil>"},
		{packets: "ccf", stated: Stated{Frames: 20000}, want: "<nil>"},
		{packets: "cc", stated: Stated{CutShort: true}, want: "it is cut short, and ends after 2.0 s"},
		{packets: "c__c_c", want: "2.00 s of its sound are missing after 1.0 s"},
		{packets: "_cc", want: "<nil>"},
		{packets: "cc", stated: Stated{Frames: 20001}, want: "<nil>"},
		{packets: "cc", stated: Stated{Frames: 20001, Exact: true}, want: "it is cut short or damaged: 1 of its 20001 frames are missing"},
		{packets: "cc", stated: Stated{Frames: 25000}, want: "it is cut short or damaged: 5000 of its 25000 frames are missing"},
		{packets: "cc", stated: Stated{Duration: seconds(2.3)}, want: "<nil>"},
		{packets: "cc", stated: Stated{Duration: seconds(2.5)}, want: "it is cut short or damaged: it ends after 2.0 of 2.5 s"},
		{packets: "cc", readErrors: 1, want: "it is cut short or damaged: 2.0 s could be read"},
		{packets: "cc", stated: Stated{Frames: 20000, Exact: true}, readErrors: 1, want: "<nil>"},
		{
			packets: "cb", stated: Stated{Frames: 1e6}, closedGap: 98 * time.Second,
			want: "it is damaged after 1.0 s, and a gap of 98 s in its timestamps is closed up, as is any over 60 s",
		},
	} {
		log := DamageLog{Stated: c.stated}
		for i, packet := range c.packets {
			log.StartPacket()
			log.Note(map[rune]Outcome{'f': Failed, 'm': Failed, 'b': BadChecksum}[packet])
			if packet != 'f' && packet != '_' {
				log.Add(time.Duration(i)*time.Second, 10000, time.Second)
			}
		}
		expect.Equal(t, fmt.Sprintf("%s with %+v", c.packets, c.stated), fmt.Sprint(log.Report(c.readErrors, c.closedGap)), c.want)
	}
}
