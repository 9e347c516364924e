package av

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// The inputs of a second of film.
const (
	smallPicture = "-f lavfi -i testsrc=d=1:s=32x32:r=10,format=yuv420p "
	filmNoise    = "-f lavfi -i anoisesrc=d=1:r=48000:a=0.2:seed=1 "
)

const cues = `id1
00:00:00.100 --> 00:00:00.400 align:left
<v Ann>Salt &amp; <i>pepper</i>

00:00:00.500 --> 00:00:00.900
Two
lines
`

func TestWebVTTStaysOfTheKindThatItIs(t *testing.T) {
	f := newFolder(t)
	f.save("plain.vtt", "WEBVTT\n\n"+cues)
	f.save("styled.vtt", "WEBVTT\n\nSTYLE\n::cue { color: yellow }\n\n"+cues)
	f.ffmpeg(smallPicture + filmNoise + "-i plain.vtt -c:v mpeg4 -c:a flac -c:s copy ffmpeg.mkv")
	f.sh("mkvmerge -q -o mkvmerge.mkv -S ffmpeg.mkv --language 0:fr styled.vtt plain.vtt; mkvextract -q mkvmerge.mkv tracks 2:a 3:b")
	for _, toPipe := range []bool{false, true} {
		f.rewriteQuietly("mkvmerge.mkv", "out.mkv", rewriting{codec: AC3, toPipe: toPipe})
		f.sh("mkvextract -q out.mkv tracks 3:c 4:d")
		expect.Equal(t, "the styled track", f.load("c"), f.load("a"))
		expect.Equal(t, "the plain track", f.load("d"), f.load("b"))
	}
	expect.Contains(t, f.load("c"), "yellow", "id1", "align:left")

	f.rewriteQuietly("ffmpeg.mkv", "out.mkv", rewriting{})
	expect.Contains(t, f.ffmpeg("-i out.mkv -map 0:s -c copy -f webvtt -"), "id1\n00:00.100 --> 00:00.400 align:left\n<v Ann>Salt")

	for _, film := range []string{"ffmpeg.mkv", "mkvmerge.mkv"} {
		expect.Contains(t, f.rewrite(film, "out.mp4", rewriting{codec: FLAC}), "MP4 leaves out its subtitles' styles")
		expect.Contains(t, f.ffmpeg("-i out.mp4 -map 0:s:0 -f srt -"), "00:00:00,100 --> 00:00:00,400", "Salt & ", "lines")
	}
}

func TestSeveralNewTracksKeepTheirLanguagesAndTimes(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(smallPicture + filmNoise + "-itsoffset 0.25 -f lavfi -i sine=d=0.5:r=44100 -map 0 -map 1 -map 2 -c:v mpeg4 -c:a flac " +
		"-sample_fmt s16 -metadata:s:a:0 language=ger -metadata:s:a:1 language=eng -disposition:a:0 0 -disposition:a:1 default in.mkv")
	for _, out := range []string{"out.mkv", "out.mp4"} {
		f.rewriteQuietly("in.mkv", out, rewriting{tracks: "all", codec: FLAC})
		got := strings.Fields(f.ffprobe("stream=start_time:stream_disposition=default:stream_tags=language", out))[1:]
		expect.Equal(t, "tracks of "+out, strings.Join(got, " "), "0.000000,0,ger 0.250000,1,eng 0.000000,0,ger 0.250000,0,eng")
		sums := strings.Fields(f.ffmpeg("-i " + out + " -map 0:a -f streamhash -"))
		expect.Equal(t, "the German sound", sums[0][1:], sums[2][1:])
		expect.Equal(t, "the English sound", sums[1][1:], sums[3][1:])
	}
}

// A player drops the codec delay, so the first block is at 0, and the next one a whole frame later.
func TestLossySoundInMatroskaStartsOnTime(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(smallPicture + filmNoise + "-c:v mpeg4 -c:a aac -aac_coder fast in.mp4")
	firstTimes := func(track int) (first, second float64) { // as they are stored, in seconds
		times := f.sh(fmt.Sprintf(`mkvinfo -s out.mkv | sed -n 's/.*track %d, timestamp 00:00:\([0-9.]*\).*/\1/p'`, track))
		_, err := fmt.Sscan(times, &first, &second)
		expect.NoError(t, err)
		return first, second
	}
	for _, c := range []struct {
		codec *Codec
		delay string // in ns
		frame float64
	}{{AAC, "21333333", 1024}, {AC3, "5333333", 1536}, {Opus, "6500000", 960}} {
		for _, toPipe := range []bool{false, true} {
			f.rewriteQuietly("in.mp4", "out.mkv", rewriting{codec: c.codec, toPipe: toPipe})
			delays := f.sh(`mkvmerge -J out.mkv | sed -n 's/.*"codec_delay": \([0-9]*\).*/\1/p' | xargs`)
			expect.Equal(t, "delays of "+c.codec.Title+" and the copy", delays, c.delay+" 21333333\n")
			for track, frame := range map[int]float64{2: c.frame, 3: 1024} {
				first, second := firstTimes(track)
				what := fmt.Sprintf("block of track %d, with %s", track, c.codec.Title)
				expect.Equal(t, "the first "+what, first, 0)
				expect.Near(t, "the second "+what, second, frame/48000, 0.0011)
			}
		}
	}
}

func TestPacketsThatCannotBeCopiedAreNamed(t *testing.T) {
	f := newFolder(t)
	f.save("words.srt", "1\n00:00:00,100 --> 00:00:00,200\nSalt\n\n2\n00:00:00,800 --> 00:00:00,900\nPepper\n")
	f.ffmpeg(smallPicture + filmNoise + "-i words.srt -c:v mpeg4 -c:a flac -c:s copy -write_crc32 0 in.mkv")
	f.save("latin.mkv", strings.Replace(f.load("in.mkv"), "Pepper", "P\xe9pper", 1))
	expect.Contains(t, f.rewrite("latin.mkv", "out.mp4", rewriting{codec: FLAC}), "subtitle (subrip) lacks 1 of its 2 packets")

	// The muxer takes a first packet of AAC that begins so for ADTS, and its filter refuses that.
	f.ffmpeg(smallPicture + filmNoise + "-map 0 -map 1 -map 1 -c:v mpeg4 -c:a:0 flac -c:a:1 aac -aac_coder fast -write_crc32 0 two.mkv")
	first := f.ffmpeg("-i two.mkv -map 0:a:1 -c copy -frames:a 1 -f data -")
	f.save("hurt.mkv", strings.Replace(f.load("two.mkv"), first, "\xff\xf1\xff"+first[3:], 1))
	expect.Contains(t, f.rewrite("hurt.mkv", "out.mp4", rewriting{codec: FLAC}), "audio (aac) lacks 1 of its")
}

func TestChaptersMoveWithAFilmThatBeginsLate(t *testing.T) {
	f := newFolder(t)
	f.save("chapters.txt", "CHAPTER01=01:00:00.500\nCHAPTER01NAME=Middle\n")
	f.ffmpeg(smallPicture + filmNoise + "-c:v mpeg4 -c:a flac early.mkv")
	f.sh("mkvmerge -q -o late.mkv --sync -1:3600000 early.mkv; mkvpropedit -q late.mkv --chapters chapters.txt")
	f.rewriteQuietly("late.mkv", "out.mkv", rewriting{})
	expect.Equal(t, "the chapter", f.ffprobe("chapter=start_time:chapter_tags=title", "out.mkv"), "0.500000,Middle\n")
}

func TestSoundThatMatroskaStampsInMillisecondsGetsItsExactTimesInMP4(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(smallPicture + filmNoise + "-ar 44100 -c:v mpeg4 -c:a ac3_fixed in.mkv")
	f.rewriteQuietly("in.mkv", "out.mp4", rewriting{codec: FLAC})
	stamps := f.sh("ffprobe -v error -of default=nw=1:nk=1 -select_streams a:1 -show_entries packet=pts out.mp4")
	var previous, exact int
	for stamp := range strings.FieldsSeq(stamps) {
		pts, err := strconv.Atoi(stamp)
		expect.NoError(t, err)
		if pts-previous == 1536 { // which no whole number of milliseconds is
			exact++
		}
		previous = pts
	}
	// The first time was rounded too, which takes a step or two to even out.
	expect.AtLeast(t, "exact steps, of 28", float64(exact), 25)
}

func TestThePicturesShapeIsKeptOrNamed(t *testing.T) {
	f := newFolder(t)
	f.ffmpeg(smallPicture + filmNoise + "-c:v mpeg4 -c:a flac plain.mkv")
	f.sh("mkvmerge -q -o wide.mkv --display-dimensions 0:64x32 plain.mkv; mkvmerge -q -o cropped.mkv --cropping 0:2,4,2,4 plain.mkv")
	for out, cropping := range map[string]string{"out.mkv": "\x54\xbb\x81\x04", "out.mp4": "clap"} { // PixelCropTop, and MP4's box
		f.rewriteQuietly("wide.mkv", out, rewriting{codec: FLAC})
		expect.Contains(t, f.ffprobe("stream=sample_aspect_ratio", out), "2:1")
		warnings := f.rewrite("cropped.mkv", out, rewriting{codec: FLAC})
		isKept := strings.Contains(f.load(out), cropping)
		expect.Equal(t, "the cropping of "+out+" is named", strings.Contains(warnings, "cropping"), !isKept)
	}
}
