package relay

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestEachCodecComesBackAsItselfAndInSync(t *testing.T) {
	s := newFixtures(t)
	for _, c := range []struct {
		options string
		header  int // bytes that every frame has alike
		sdr     float64
	}{
		{"libtwolame -b:a 192k -error_protection 1 -copyright 1 -original 1 -muxrate 400k", 4, 20},
		{"libtwolame -b:a 128k -mode joint_stereo -ar 44100", 3, 15},
		{"mp2 -b:a 56k", 4, 10},
		{"mp2 -b:a 96k -ar 24000", 4, 20},
		{"libmp3lame -b:a 64k -ar 24000", 3, 15},
		{"aac -aac_coder fast -b:a 64k -muxrate 120k", 4, 10},
		{"aac -aac_coder fast -b:a 192k -mpegts_flags latm", 8, 20},
		{"ac3 -b:a 192k -ar 44100 -dialnorm -24 -audio_service_type hi -dmix_mode loro -mixing_level 100", 2, 20},
		{"eac3 -b:a 128k -dialnorm -20 -copyright 1 -mpegts_flags system_b", 9, 15},
	} {
		in := s.multiplex("-t 1 -c:a " + c.options)
		j, changed := run(t, in, always, Config{})
		expect.Equal(t, c.options+": warnings", j.warnings, "")
		expect.Equal(t, c.options+": PIDs changed", fmt.Sprint(changed), "[256]")
		header := func(stream []byte) string { return string(analyser.Audio(stream, firstPID)[:c.header]) }
		expect.Equal(t, c.options+": header", header(j.out), header(in))
		x, y := s.decode(in, j.out)
		expect.AtLeast(t, c.options+": SDR", x.Pick(1, 0).SDR(y), c.sdr)
	}
}

func TestAnotherMuxerAndAnotherEncoderWithAFrameInEachPESPacket(t *testing.T) {
	s := newFixtures(t)
	in := []byte(s.Run("gst-launch-1.0", strings.Fields("-q filesrc location=music.raw ! "+
		"rawaudioparse pcm-format=f32le sample-rate=48000 ! audioconvert ! voaacenc bitrate=128000 ! "+
		"aacparse ! mpegtsmux bitrate=300000 ! fdsink")...))
	j, _ := run(t, in, always, Config{})
	x, y := s.decode(in, j.out)
	expect.Equal(t, "warnings", j.warnings, "")
	expect.AtLeast(t, "SDR", x.Pick(1, 0).SDR(y), 15)
}

func TestRecodingSetsInAndStopsWithoutAHole(t *testing.T) {
	s, effect := newFixtures(t), swap{from: 0.5, to: 1.4}
	for _, codec := range []string{"mp2", "libmp3lame", "aac -aac_coder fast", "ac3", "eac3"} {
		in := s.multiplex("-b:a 256k -c:a " + codec)
		j, _ := run(t, in, effect, Config{})
		before, after := analyser.Audio(in, firstPID), analyser.Audio(j.out, firstPID)
		head, tail := len(before)/6, len(before)*5/6
		expect.Equal(t, codec+": the same bytes before", bytes.Equal(before[:head], after[:head]), true)
		expect.Equal(t, codec+": the same bytes after", bytes.Equal(before[tail:], after[tail:]), true)
		x, y := s.decode(in, j.out)
		expect.AtLeast(t, codec+": SDR of the worst 5 ms", worstSDR(effect.of(x, second), y), 17)

		j, changed := run(t, in, swap{}, Config{})
		expect.Equal(t, codec+": PIDs changed where the sound is not", len(changed), 0)
		expect.Equal(t, codec+": state", j.status(firstPID)["state"], "listening")
	}
}

// spliced is the music as one stream whose frames come, in turn, from encoders with different options. Each begins with its bit rate.
func (s fixtures) spliced(format string, frameTime int, options ...string) []byte {
	var all []byte
	for i, option := range options {
		frames := music().Frames() / frameTime
		whole := s.ffmpeg(fromMusic + option + " -f " + format)
		var kilobits int
		_, err := fmt.Sscanf(option, "-b:a %dk", &kilobits)
		expect.NoError(s.t, err)
		size := 1000 * kilobits / 8 * frameTime / signal.Rate
		all = append(all, whole[frames*i/len(options)*size:frames*(i+1)/len(options)*size]...)
	}
	s.put("spliced."+format, all)
	return s.ffmpeg("-i spliced." + format + " -c copy -muxrate 800k -f mpegts")
}

func TestBitRateAndDialnormMayChangeAtAnyFrame(t *testing.T) {
	s := newFixtures(t)
	for _, in := range [][]byte{
		s.spliced("ac3", 1536, "-b:a 448k", "-b:a 320k", "-b:a 320k -dialnorm -20"),
		s.spliced("mp2", 1152, "-b:a 256k", "-b:a 384k"),
	} {
		j, _ := run(t, in, always, Config{})
		x, y := s.decode(in, j.out)
		expect.Equal(t, "warnings", j.warnings, "")
		expect.AtLeast(t, "SDR of the worst 5 ms", worstSDR(x.Pick(1, 0), y), 17)
		if j.status(firstPID)["codec"] == "AC-3" {
			s.put("out.ts", j.out)
			levelled := signal.FromRaw(s.ffmpeg("-target_level -31 -i out.ts -f f32le"), 2)
			for at, want := range map[int]float64{0: 0, 3 * second / 2: -11} {
				gain := signal.DB(levelled.Cut(at, at+second/4).Power() / y.Cut(at, at+second/4).Power())
				expect.Near(t, "what a receiver takes off, dB", gain, want, 0.1)
			}
		}
	}
}

func TestSurroundAndMatrixSurroundBetweenStereoStayAsTheyAre(t *testing.T) {
	s := newFixtures(t)
	in := s.spliced("ac3", 1536, "-b:a 384k", "-b:a 384k -ac 6", "-b:a 384k -dsur_mode on", "-b:a 384k")
	j, _ := run(t, in, always, Config{})
	var changed string
	before, after := analyser.Audio(in, firstPID), analyser.Audio(j.out, firstPID)
	for at := 0; at < len(before); at += 1536 {
		changed += map[bool]string{true: ".", false: "x"}[bytes.Equal(before[at:at+1536], after[at:at+1536])]
	}
	expect.Equal(t, "frames changed", changed, strings.Repeat("x", 15)+strings.Repeat(".", 31)+strings.Repeat("x", 16))
	expect.Equal(t, "warnings", j.warnings, "the audio on PID 0x100 is matrix surround, so it is copied as it is\n")
}

func TestWhatIsNoPlainStereoIsCopiedAndNamed(t *testing.T) {
	s := newFixtures(t)
	tracks := []struct {
		options, reason string
		warned          bool
	}{
		{"-c:a:# mp2", "", false},
		{"-c:a:# mp2 -ac:a:# 1", "mono", false},
		{"-c:a:# libtwolame -mode:a:# dual_channel", "two mono channels", false},
		{"-c:a:# ac3 -ac:a:# 6", "surround", false},
		{"-c:a:# aac -ac:a:# 1", "mono", false},
		{"-c:a:# mp2 -disposition:a:# visual_impaired -metadata:s:a:# language=eng", "audio description", true},
		{"-c:a:# eac3 -audio_service_type:a:# vi", "audio description", true},
		{"-c:a:# eac3 -dsur_mode:a:# on", "matrix surround", true},
		{"-c:a:# ac3 -dheadphone_mode:a:# on", "made for headphones", true},
		{"-c:a:# aac -profile:a:# aac_main", "AAC of another profile than LC", true},
		{"-c:a:# libopus", "Opus", true},
		{"-c:a:# dca", "DTS", true},
	}
	options := "-t 0.3 -strict experimental"
	for i, track := range tracks {
		options += " -map 0 " + strings.ReplaceAll(track.options, "#", fmt.Sprint(i))
	}
	j, changed := run(t, s.multiplex(options), always, Config{})
	expect.Equal(t, "PIDs changed", fmt.Sprint(changed), "[256]")
	for i, track := range tracks[1:] {
		pid := secondPID + i
		expect.Equal(t, track.options+": reason", j.status(pid)["reason"], any(track.reason))
		warned := strings.Contains(j.warnings, fmt.Sprintf("PID %#x is %s,", pid, track.reason))
		expect.Equal(t, track.options+": warned", warned, track.warned)
	}
}

func TestTheTablesAreObeyedAsTheyChange(t *testing.T) {
	in := newFixtures(t).multiplex("-map 0 -map 0 -b:a 192k -muxrate 600k")
	const plain, other = "\x03\x01\x00", "\x03\x01\x01"
	for entry, want := range map[string]string{
		"\x06\x01\x00":                         "recoding", // private data, known by its frames alone
		plain + "\x0a\x04qad\x00":              "audio description",
		plain + "\x7f\x02\x06\x84":             "audio description",
		plain + "\x0a\x08deu\x00fra\x00":       "two mono channels",
		"\x06\x01\x00\x6a\x02\x80\x43":         "matrix surround",
		"\x81\x01\x00\x81\x03\x08\x2a\x05":     "matrix surround",
		"\x06\x01\x00\x7f\x02\x0e\x80":         "DTS-HD",
		"\x88\x01\x00":                         "DTS-HD",
		"\x06\x01\x00\x05\x04DTSH":             "DTS-HD",
		"\x06\x01\x00\x56\x05deu\x09\x00":      "<nil>", // teletext
		"\x86\x01\x00\x05\x04CUEI\x8a\x01\x01": "<nil>",
	} {
		j, changed := run(t, retable(in, 0, entry, other), always, Config{})
		got := j.status(firstPID)["reason"]
		if got == nil {
			got = j.status(firstPID)["state"]
		}
		expect.Equal(t, fmt.Sprintf("%q", entry), fmt.Sprint(got), want)
		expect.Equal(t, fmt.Sprintf("%q: changed", entry), slices.Contains(changed, firstPID), want == "recoding")
	}

	half := len(in) / analyser.PacketSize / 2
	in = retable(retable(in, 0, plain), half, plain+"\x0a\x04eng\x03", other)
	j, _ := run(t, in, always, Config{})
	late := (half + half/4) * analyser.PacketSize
	expect.Equal(t, "changed before the table does", fmt.Sprint(analyser.Compare(t, in[:late], j.out[:late])), "[256 257]")
	expect.Equal(t, "and after", fmt.Sprint(analyser.Compare(t, in[late:], j.out[late:])), "[257]")
}

func TestOnlyTheChosenPIDsAreTouched(t *testing.T) {
	j, changed := run(t, newFixtures(t).multiplex("-t 0.5 -map 0 -map 0"), always, Config{PIDs: []int{secondPID, 0x300}})
	expect.Equal(t, "PIDs changed", fmt.Sprint(changed), "[257]")
	expect.Equal(t, "the other's reason", j.status(firstPID)["reason"], "not selected")
	expect.Equal(t, "warnings", j.warnings, "no programme has audio on PID 0x300\n")
}

func TestABitRateOnlyLimitsAAC(t *testing.T) {
	s := newFixtures(t)
	in := s.multiplex("-c:a aac -aac_coder fast -b:a 192k")
	lean, _ := run(t, in, always, Config{MaxBitrate: 64000})
	filling := bytes.Count(analyser.Audio(lean.out, firstPID), []byte{0})
	expect.Near(t, "share of filling", float64(filling)/float64(len(analyser.Audio(in, firstPID))), 2.0/3, 0.07)
	rich, _ := run(t, in, always, Config{MaxBitrate: 320000})
	expect.Equal(t, "warnings", lean.warnings+rich.warnings,
		"the AAC on PID 0x100 has no room for 320 kbit/s, and keeps its own bit rate\n")
}

func TestTheReportHasEachFindingAndTheStateAtIntervals(t *testing.T) {
	in := newFixtures(t).multiplex("-b:a 192k -muxrate 300k -muxdelay 0.1 -pes_payload_size 0")
	j, _ := run(t, in, swap{from: 0.6, to: 1.4}, Config{Interval: time.Second / 2, LookAhead: time.Millisecond})
	var story []string
	for _, e := range j.events {
		switch e["event"] {
		case "status":
			story = append(story, fmt.Sprint(e["state"]))
		case "begin", "end":
			story = append(story, fmt.Sprint(e["event"], " ", e["model"]))
			expect.Near(t, "time", e["time"].(float64), map[any]float64{"begin": 0.6, "end": 1.4}[e["event"]], 0.1)
		}
	}
	expect.Equal(t, "events", strings.Join(story, ", "), "listening, begin swap, recoding, end swap, listening, listening, listening")
	last := j.status(firstPID)
	expect.Near(t, "loudness", last["loudness"].(float64), last["input-loudness"].(float64), 0.1)
	expect.Contains(t, strings.Join(j.Summary(), "\n"), "PID 0x100: MP2, 32 frames recoded, 1 finding, -2", "0 errors")
}
