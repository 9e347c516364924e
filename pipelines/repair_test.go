package pipelines_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// faultyNoise is centred noise, and the same with its right channel inverted and 1 ms late.
func faultyNoise(seconds int) (sound, faulty signal.Audio) {
	mono := signal.Noise(1, seconds*second, 1)
	return mono.Spread(1, 1), signal.Audio{mono[0], mono.Delayed(second / 1000).Times(-1)[0]}
}

func TestRepairMendsAFileFromItsFirstSampleAndKeepsASoundOne(t *testing.T) {
	s := newWorkspace(t)
	sound, faulty := faultyNoise(5)
	s.write("faulty.flac", faulty.Then(sound), "-sample_fmt", "s16")
	in := s.read("faulty.flac")
	expect.Contains(t, s.soundstage("cancel", "--repair", "faulty.flac", "mended.flac"), "inverted", "1.00 ms late")
	out := s.read("mended.flac")
	expect.Equal(t, "frames", out.Frames(), in.Frames())
	want := in.Pick(0, 0).Delayed(second / 1000)
	expect.Equal(t, "error while there is a fault", out.Cut(0, 5*second).Distance(want.Cut(0, 5*second)), 0)
	expect.Equal(t, "change after its end", out.From(6*second).Distance(in.From(6*second)), 0)

	s.write("later.flac", sound.Then(faulty).Then(faulty))
	s.soundstage("cancel", "--repair", "later.flac", "later-mended.flac")
	out = s.read("later-mended.flac")
	expect.Equal(t, "change before a later fault", out.Cut(0, 5*second).Distance(s.read("later.flac").Cut(0, 5*second)), 0)
	expect.AtMost(t, "side in the end", out.Pick(0).From(14*second).Distance(out.Pick(1).From(14*second)), 1e-6)
}

func TestRepairPutsAVoiceBackInTheCentreOfAnUpmix(t *testing.T) {
	s := newWorkspace(t)
	s.write("dead.wav", signal.Speech(7*second).Spread(1, 0))
	expect.Contains(t, s.soundstage("upmix", "--repair", "dead.wav", "out.wav"), "the right channel is dead")
	out := s.read("out.wav").Cut(0, 2*second)
	expect.AtLeast(t, "share of the centre at the start", out.Pick(2).Power()/out.Pick(0, 1, 2, 4, 5).Power(), 0.9)
}

func TestPlayMendsEachFileOfAQueueByItself(t *testing.T) {
	s := newWorkspace(t)
	sound, faulty := faultyNoise(4)
	s.write("faulty.wav", faulty)
	s.write("sound.wav", sound.Cut(0, second))
	s.Shell = s.With("AUDIO_SINK=audio/x-raw,format=F32LE ! filesink location=played.raw")
	s.soundstage("play", "--repair", "--layout=3.0", "faulty.wav", "sound.wav")
	out := signal.FromRaw(s.contents("played.raw"), 3)
	for _, first := range []int{0, 4 * second} {
		part := out.Cut(first, first+second/2)
		expect.AtLeast(t, fmt.Sprint("share of the centre from frame ", first), part.Pick(2).Power()/part.Power(), 0.9)
	}
}

func TestScanListsFaultsWithTheirTimes(t *testing.T) {
	s := newWorkspace(t)
	sound, faulty := faultyNoise(5)
	s.write("faults.wav", faulty.Then(sound).Then(signal.Noise(1, 11*second, 2).Spread(0, 1)))
	s.write("sound.wav", sound.Cut(0, second))
	lines := strings.Split(s.soundstage("scan", "--json", "faults.wav", "sound.wav"), "\n")
	var line struct{ Faults []map[string]any }
	expect.NoError(t, json.Unmarshal([]byte(lines[0]), &line))
	if len(line.Faults) != 2 {
		t.Fatalf("the faults are %v, want two", line.Faults)
	}
	for i, want := range []map[string]any{
		{"fault": "inverted-and-late", "lag": 1.0, "start": 0.0, "end": 5.0},
		{"fault": "dead", "dead-channel": "left", "start": 10.0, "end": 21.0},
	} {
		got := line.Faults[i]
		for _, field := range []string{"fault", "lag", "dead-channel"} {
			expect.Equal(t, field, got[field], want[field])
		}
		for _, field := range []string{"start", "end"} {
			expect.Near(t, field, got[field].(float64), want[field].(float64), 0.2)
		}
	}
	expect.Contains(t, lines[1], `"faults":[]`)
	expect.Contains(t, s.soundstage("scan", "faults.wav"), "the left channel is dead")
}

func TestBroadcastMendsARecordingFromItsStartAndCopiesSoundTracks(t *testing.T) {
	s := newWorkspace(t)
	speech := signal.Speech(8 * second)
	s.write("faulty.wav", speech.Spread(1, -1))
	s.write("sound.wav", speech.Spread(1, 1))
	s.make("-i faulty.wav -i sound.wav -map 0 -map 1 -c:a mp2 -b:a 256k in.ts")
	said := s.soundstage("broadcast", "--repair", "--cancel-only", "--report=report.json", "in.ts", "out.ts")
	expect.Contains(t, said, "PID 0x100", "one channel is inverted")
	expect.Contains(t, s.contents("report.json"), `"fault":"inverted"`)
	expect.Equal(t, "PIDs that have changed", s.relayed(), "[256]")
	expect.AtMost(t, "side over mid in the first two seconds, dB", sideToMid(s.track("out.ts", 0, 2).Cut(second/4, 2*second)), -20)
}
