package av_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

var surroundPitches = []float64{400, 500, 600, 800, 900}

const rawToFLAC = "flac --silent --force --fast --force-raw-format --sign=signed --bps=16"

// bytesPerSecond is that of 16-bit stereo at 48 kHz.
const bytesPerSecond = 4 * signal.Rate

// writeDTS writes half a second as it fills a carrier of 16 bits, and as it fills 14 bits of one.
func (r recordings) writeDTS() (full, narrow []byte) {
	r.ffmpeg(tonesInput("5.0(side)", 0.5, surroundPitches...) +
		" -c:a dca -strict -2 -b:a 1536k full.dts -c:a dca -strict -2 -b:a 1344k narrow.dts")
	var bits, count uint32
	for _, b := range r.load("narrow.dts") {
		bits = bits<<8 | uint32(b)
		count += 8
		if count >= 14 {
			count -= 14
			narrow = binary.BigEndian.AppendUint16(narrow, uint16(int16(bits>>count<<2)>>2)) // with its sign extended
		}
	}
	return r.load("full.dts"), narrow
}

func TestDTSIsDecodedFromAnyLosslessFile(t *testing.T) {
	r := newRecordings(t)
	full, narrow := r.writeDTS()
	for form, data := range map[string][]byte{"16": full, "14": narrow} {
		r.save("disc.raw", data)
		for _, order := range []string{"big", "little"} {
			r.run(rawToFLAC + " --channels=2 --sample-rate=48000 disc.raw --endian=" + order)
			got := r.read("disc.flac")
			r.expectWhole(form+order, got)
			r.expectTones(form+" bits, "+order+"-endian", got.parts[0], 0.2, surroundPitches...)
			expect.Near(t, "seconds", got.length().Seconds(), float64(len(data))/bytesPerSecond, 1e-6)
		}
	}

	r.save("disc.raw", narrow)
	r.ffmpeg("-f s16be -ar 48000 -ac 2 -i disc.raw a.wav a.tta a.aiff a.caf -c:a alac a.m4a -c:a flac a.oga -c:a pcm_s24be 24.aiff " +
		"-c:a wavpack -sample_fmt fltp float.wv a.flac")
	r.run("wavpack -q a.wav")
	r.run("mkvmerge -q -o a.mka a.flac")
	want := r.read("a.flac").parts[0].Data
	for _, name := range strings.Fields("a.wav a.tta a.aiff a.caf a.m4a a.oga 24.aiff float.wv a.wv a.mka") {
		got := r.read(name)
		r.expectWhole(name, got)
		expect.Equal(t, name+" gives what FLAC does", bytes.Equal(got.parts[0].Data, want), true)
	}
	expect.Equal(t, "so does a pipe", bytes.Equal(r.readPipe("a.flac").parts[0].Data, want), true)
}

func TestDTSMayBeginAndEndAnywhere(t *testing.T) {
	r := newRecordings(t)
	dts, _ := r.writeDTS()
	silence := make([]byte, 2*bytesPerSecond)
	plain := []byte(r.ffmpeg(tonesInput("stereo", 1, 300, 700) + " -f s16be -"))
	for _, c := range []struct {
		name    string
		parts   [][]byte
		layouts string
	}{
		{"after silence", [][]byte{silence, dts}, "5.0"},
		{"cut inside frames", [][]byte{dts[1000 : len(dts)-1000]}, "5.0"},
		{"in the right channel first", [][]byte{{0, 0}, dts, {0, 0}}, "5.0"},
		{"with a pause", [][]byte{dts, silence, dts, silence}, "5.0"},
		{"between plain sound", [][]byte{plain, dts[1000:], plain}, "stereo 5.0 stereo"},
	} {
		data := slices.Concat(c.parts...)
		r.save("disc.raw", data)
		r.run(rawToFLAC + " --channels=2 --sample-rate=48000 --endian=big disc.raw")
		got := r.read("disc.flac")
		r.expectWhole(c.name, got)
		r.run("flac --silent --force --decode disc.flac")
		sameSamples := func(a, b av.Chunk) bool { return bytes.Equal(a.Data, b.Data) }
		expect.Equal(t, "WAV gives the same "+c.name, slices.EqualFunc(r.read("disc.wav").parts, got.parts, sameSamples), true)
		expect.Equal(t, "layouts "+c.name, got.layouts(), c.layouts)
		const frameSeconds = 512.0 / signal.Rate // the last may be decoded whole
		expect.Near(t, "seconds "+c.name, got.length().Seconds(), float64(len(data))/bytesPerSecond, frameSeconds)
		for _, part := range got.parts {
			expect.AtMost(t, "peak, which undecoded DTS would raise, "+c.name, r.samples(part).Peak(), 0.3)
		}
		if c.name == "after silence" {
			r.expectTones(c.name, got.parts[0], 2.1, surroundPitches...)
			expect.Equal(t, "start", got.parts[0].Time, time.Duration(0))
		}
	}
}

func TestBurstsOfIEC61937AreDecoded(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(tonesInput("5.0(side)", 0.5, surroundPitches...) + " " + tonesInput("stereo", 0.5, 400, 500) +
		" -map 0 -c:a ac3 -f spdif ac3 -map 0 -c:a eac3 -f spdif eac3 -map 0 -c:a ac3 -spdif_flags be -f spdif swapped" +
		" -map 0 -c:a dca -strict -2 -f spdif dts -map 0 -c:a dca -strict -2 -dtshd_rate 192000 -f spdif dtshd" +
		" -map 1 -c:a mp2 -f spdif mp2 -map 1 -c:a mp3 -f spdif mp3 -map 1 a.aac -map 1 -c:a truehd -strict -2 -f spdif truehd")
	r.ffmpeg("-i a.aac -c copy -f spdif aac")
	carry := func(name string, channels, rate int) *readResult {
		r.run(fmt.Sprintf("%s --endian=little --channels=%d --sample-rate=%d %s -o a.flac", rawToFLAC, channels, rate, name))
		return r.read("a.flac")
	}
	for name, rate := range map[string]int{
		"ac3": 48000, "eac3": 192000, "swapped": 48000, "dts": 48000, "dtshd": 192000, "mp2": 48000, "mp3": 48000, "aac": 48000,
	} {
		got := carry(name, 2, rate)
		r.expectWhole(name, got)
		pitches := surroundPitches
		if name == "mp2" || name == "mp3" || name == "aac" {
			pitches = pitches[:2]
		}
		r.expectTones(name, got.parts[0], 0.2, pitches...)
		expect.Near(t, "seconds of "+name, got.length().Seconds(), 0.5, 0.04)
	}
	expect.Error(t, carry("truehd", 8, 192000).err, "TrueHD in IEC 61937")
}

func TestPlainSoundThatLooksLikeAHeaderIsUnchanged(t *testing.T) {
	r := newRecordings(t)
	plain := []byte(r.ffmpeg(tonesInput("stereo", 2, 300, 700) + " -f s16le -"))
	copy(plain[1000:], "\xff\x1f\x00\xe8\xf1\x07")
	copy(plain[len(plain)-1000:], "\x72\xf8\x1f\x4e\x01\x00")
	r.save("a.raw", plain)
	r.run(rawToFLAC + " --channels=2 --sample-rate=48000 --endian=little a.raw")
	expect.Equal(t, "the samples are the same", bytes.Equal(r.read("a.flac").parts[0].Data, plain), true)
}

func TestDamageInsideAWholeCarrierGivesAWarning(t *testing.T) {
	r := newRecordings(t)
	const burstBytes = 6144
	bursts := []byte(r.ffmpeg(tonesInput("stereo", 0.5, 400, 500) + " -c:a ac3 -f spdif -"))
	bursts[5*burstBytes+100] ^= 4
	r.save("a.raw", bursts)
	r.run(rawToFLAC + " --channels=2 --sample-rate=48000 --endian=little a.raw")
	r.expectOneWarning("AC-3 in FLAC", r.read("a.flac"), "damaged after 0.2 s")
}
