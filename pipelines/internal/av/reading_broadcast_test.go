package av_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

// writeBroadcast joins parts of a second each. A part is FFmpeg's options for the German input 0 and the English input 1.
func (r recordings) writeBroadcast(name string, parts ...string) {
	line := tonesInput("stereo", 0.96, 400, 500) + " " + tonesInput("stereo", 0.96, 700, 800)
	for i, part := range parts {
		start := 10 + 0.96*float64(i)
		line += fmt.Sprintf(" %s -tables_version %d -output_ts_offset %g -mpegts_flags initial_discontinuity %[2]d.ts", part, i, start)
	}
	r.ffmpeg(line)
	var all [][]byte
	for i := range parts {
		all = append(all, r.load(fmt.Sprint(i, ".ts")))
	}
	r.save(name, all...)
}

func TestSoundGoesOnWhenItsPIDChanges(t *testing.T) {
	r := newRecordings(t)
	const first, second = "-map 0 -c:a mp2 -streamid 0:257", " -map 1 -streamid 1:300"
	for name, parts := range map[string][]string{
		"another PID":                     {first, "-map 0 -c:a mp2 -streamid 0:258"},
		"there and back":                  {first, "-map 0 -c:a mp2 -streamid 0:258", first},
		"another codec":                   {first, "-map 0 -c:a ac3 -streamid 0:258"},
		"the same PID with another codec": {first, "-map 0 -c:a ac3 -streamid 0:257"},
		"beside a track that stays":       {first + second, "-map 0 -streamid 0:258" + second},
		"another programme":               {first, "-map 0 -c:a mp2 -streamid 0:300 -mpegts_service_id 7 -mpegts_pmt_start_pid 100"},
	} {
		r.writeBroadcast("in.ts", parts...)
		for how, got := range map[string]*readResult{name: r.read("in.ts"), name + ", piped": r.readPipe("in.ts")} {
			r.expectWhole(how, got)
			expect.Near(t, "seconds of "+how, got.length().Seconds(), 0.96*float64(len(parts)), 0.03)
			last := got.parts[len(got.parts)-1]
			r.expectTones(how, last, last.Lasts().Seconds()-0.3, 400, 500)
		}
	}
}

func TestEachLanguageGoesOnWhenPIDsChange(t *testing.T) {
	r := newRecordings(t)
	r.writeBroadcast("in.ts",
		"-map 0 -map 1 -c:a mp2 -metadata:s:0 language=deu -metadata:s:1 language=eng -streamid 0:257 -streamid 1:258",
		"-map 1 -map 0 -c:a mp2 -metadata:s:0 language=eng -metadata:s:1 language=deu -streamid 0:301 -streamid 1:302")
	for language, pitches := range map[string][]float64{"de": {400, 500}, "en": {700, 800}} {
		got := r.decode(r.open("in.ts"), language, av.Reading{})
		r.expectWhole(language, got)
		r.expectTones(language+" before", got.parts[0], 0.4, pitches...)
		r.expectTones(language+" after", got.parts[0], 1.4, pitches...)
	}
}

// bitText is bits as the characters 0 and 1, so that a test can cut fields out of frames.
func bitText(data []byte) string {
	var text strings.Builder
	for _, b := range data {
		fmt.Fprintf(&text, "%08b", b)
	}
	return text.String()
}

func bitData(text string) []byte {
	data := make([]byte, (len(text)+7)/8)
	for i := range text {
		data[i/8] |= (text[i] - '0') << (7 - i%8)
	}
	return data
}

// dualMonoAAC puts the single channel elements of two files of ADTS side by side, under a channel configuration.
func dualMonoAAC(first, second []byte, configuration int) (joined []byte) {
	const headerSize, end = 7, "111"
	element := func(file *[]byte) string {
		size := int((*file)[3]&3)<<11 | int((*file)[4])<<3 | int((*file)[5]>>5)
		block := bitText((*file)[headerSize:size])
		*file = (*file)[size:]
		return strings.TrimSuffix(strings.TrimRight(block, "0"), end)
	}
	header := bitText(first[:headerSize])
	for len(first) > 0 && len(second) > 0 {
		const secondInstance = "0000001" // the element's kind and its tag
		block := bitData(element(&first) + secondInstance + element(&second)[len(secondInstance):] + end)
		fields := fmt.Sprintf("%s%03b%s%013b%s", header[:23], configuration, header[26:30], headerSize+len(block), header[43:])
		joined = append(append(joined, bitData(fields)...), block...)
	}
	return joined
}

func TestDualMonoGivesOneLanguage(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(tonesInput("stereo", 0.5, 400, 700) + " two.wav -c:a aac stereo.aac " +
		"-af pan=mono|c0=c0 -flags bitexact first.aac -af pan=mono|c0=c1 -flags bitexact second.aac")
	r.run("twolame --quiet -m d two.wav two.mp2")
	r.run("lame --quiet -m d two.wav two.mp3")
	r.save("japan.aac", dualMonoAAC(r.load("first.aac"), r.load("second.aac"), 0))
	r.save("pair.aac", dualMonoAAC(r.load("first.aac"), r.load("second.aac"), 2))
	r.ffmpeg("-i two.mp2 -c copy two.ts")

	for _, name := range strings.Fields("two.mp2 two.mp3 two.ts japan.aac pair.aac") {
		got := r.read(name)
		r.expectOneWarning(name, got, "dual mono", "--channel=right")
		r.expectTones(name, got.parts[0], 0.2, 400)
		for channel, pitches := range map[string][]float64{"left": {400}, "right": {700}, "both": {400, 700}} {
			got := r.decode(r.open(name), "", av.Reading{Channel: channel})
			r.expectWhole(name+", "+channel, got)
			r.expectTones(name+", "+channel, got.parts[0], 0.2, pitches...)
		}
	}
	for _, name := range []string{"two.wav", "stereo.aac"} {
		got := r.read(name)
		r.expectWhole(name, got)
		r.expectTones(name, got.parts[0], 0.2, 400, 700)
		r.expectTones(name+", right", r.decode(r.open(name), "", av.Reading{Channel: "right"}).parts[0], 0.2, 700)
	}
}

func TestAChannelIsChosenOnlyOfTwo(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(tonesInput("3.0", 0.1, 400, 500, 600) + " three.wav")
	expect.Error(t, r.decode(r.open("three.wav"), "", av.Reading{Channel: "left"}).err, "3 channels", "--channel")
	expect.Error(t, av.CheckChannel("centre"), `"centre"`, "left, right or both")
}
