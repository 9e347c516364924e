package av_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// noiseInput does not compress, so nearly all of a file's bytes are sound.
const noiseInput = "-f lavfi -i anoisesrc=d=1.2:r=48000:a=0.2:seed=1 -ac 2"

func (r recordings) expectOneWarning(what string, got *readResult, parts ...string) {
	r.t.Helper()
	expect.NoError(r.t, got.err)
	expect.Equal(r.t, "warnings of "+what, len(got.warnings), 1)
	expect.Contains(r.t, strings.Join(got.warnings, ""), parts...)
}

func (r recordings) readFlipped(name string, at int) *readResult {
	data := r.load(name)
	data[at] ^= 4
	r.save("hurt-"+name, data)
	return r.read("hurt-" + name)
}

func TestOneFlippedBitGivesOneWarning(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(noiseInput + " a.wav")
	r.ffmpeg("-i a.wav a.tta ffmpeg.wv ffmpeg.flac -c:a flac a.mka")
	r.run("flac -s --no-padding a.wav")
	r.run("wavpack -q a.wav")
	r.run("twolame --quiet --protect -b 192 a.wav a.mp2")
	for _, name := range strings.Fields("a.flac a.wv a.tta ffmpeg.wv ffmpeg.flac a.mka") {
		r.expectWhole(name, r.read(name))
		size := len(r.load(name))
		places := []int{size / 4, size / 2, 3 * size / 4, size - 500} // the last is in the last frame
		if name != "ffmpeg.flac" {                                    // which begins with padding
			places = append(places, 1500)
		}
		for _, at := range places {
			r.expectOneWarning(fmt.Sprint(name, " at ", at), r.readFlipped(name, at))
		}
	}

	r.expectWhole("MP2", r.read("a.mp2"))
	const frameSize, allocationAt = 576, 8 // the CRC covers the bit allocation, and not the samples
	for _, frame := range []int{0, 20, 49} {
		r.expectOneWarning(fmt.Sprint("frame ", frame, " of MP2"), r.readFlipped("a.mp2", frame*frameSize+allocationAt), "damaged")
	}
}

func TestATagAtTheEndIsNoDamageAndHidesNone(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(noiseInput + " a.wav")
	r.ffmpeg("-i a.wav a.tta a.flac a.ac3 a.mp2 -aac_coder fast a.aac")
	r.run("wavpack -q -w Title=Rain a.wav")
	id3v1 := fmt.Appendf(nil, "TAG%-125s", "Rain")
	for _, name := range strings.Fields("a.wv a.tta a.flac a.ac3 a.mp2 a.aac") {
		r.save(name, r.load(name), id3v1)
		r.expectWhole(name, r.read(name))
	}
	r.expectWhole("WavPack from a pipe", r.readPipe("a.wv"))
	whole := r.load("a.wv")
	r.save("cut.wv", whole[:bytes.LastIndex(whole, []byte("wvpk"))], id3v1)
	r.expectOneWarning("WavPack without its last block", r.read("cut.wv"), "frames are missing")
}

func TestFragmentedMP4IsDamagedOnlyIfItIsCut(t *testing.T) {
	r := newRecordings(t)
	r.ffmpeg(noiseInput + " -aac_coder fast a.m4a")
	r.ffmpeg("-i a.m4a -c copy -frag_duration 300000 -movflags empty_moov empty.mp4 -c copy -frag_duration 300000 filled.mp4 " +
		"-c copy -frag_duration 300000 -movflags dash+global_sidx dash.mp4")
	r.run("gst-launch-1.0 -q filesrc location=a.m4a ! qtdemux ! mp4mux fragment-duration=300 ! filesink location=gst.mp4")
	// Writers that cannot know the length put one of these in the track's head.
	for name, duration := range map[string]string{"unknown.mp4": "\xff\xff\xff\xff", "huge.mp4": "\x7f\xff\xff\xff"} {
		data := r.load("empty.mp4")
		copy(data[bytes.Index(data, []byte("mdhd"))+20:], duration)
		r.save(name, data)
		r.expectWhole(name+" from a pipe", r.readPipe(name))
	}
	for _, name := range strings.Fields("empty.mp4 filled.mp4 dash.mp4 gst.mp4 unknown.mp4 huge.mp4") {
		got := r.read(name)
		r.expectWhole(name, got)
		expect.Near(t, "seconds of "+name, got.length().Seconds(), 1.2, 0.05)
		whole := r.load(name)
		r.save("cut.mp4", slices.Clone(whole[:2*len(whole)/3]))
		r.expectOneWarning(name+", cut", r.read("cut.mp4"), "cut short")
	}
}
