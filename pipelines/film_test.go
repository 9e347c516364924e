package pipelines_test

import (
	"fmt"
	"math/cmplx"
	"strings"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// offset is where x begins in a track, in ms after the first picture.
func (s workspace) offset(path string, track, channels int, x signal.Audio) float64 {
	s.t.Helper()
	first := func(stream string) (seconds float64) {
		text := s.Run("ffprobe", "-v", "fatal", "-select_streams", stream, "-read_intervals", "%+#20",
			"-show_entries", "frame=best_effort_timestamp_time", "-of", "csv=p=0", path)
		_, err := fmt.Sscanf(text, "%f", &seconds)
		expect.NoError(s.t, err)
		return seconds
	}
	y := s.track(path, track, channels)
	if channels > 2 {
		y = y.Pick(2, 2)
	}
	return 1000 * (first(fmt.Sprint("a:", track)) + float64(lag(x, y))/second - first("v"))
}

func (s workspace) pictures(path string) string {
	return s.make("-i " + path + " -map 0:v -fps_mode passthrough -f md5 -")
}

func centredNoise(frames int) signal.Audio { return signal.Noise(1, frames, 7).Pan(0) }

func TestAFilmGetsTheNewTrackFirstAndKeepsAllElse(t *testing.T) {
	s, speech := newWorkspace(t), centredNoise(2*second)
	s.write("speech.wav", speech)
	s.write("music.wav", signal.Noise(2, 2*second, 1))
	s.put("words.srt", "1\n00:00:01,000 --> 00:00:01,500\nSalt & pepper\n")
	s.put("about.txt", ";FFMETADATA1\ntitle=Film\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=12\ntitle=One\n"+
		"[CHAPTER]\nTIMEBASE=1/10\nSTART=12\nEND=20\ntitle=Zwölf\n")
	parts := video(2) + " -i music.wav -itsoffset 0.2 -i speech.wav -i words.srt -i about.txt " +
		"-map 0 -map 1 -map 2 -map 3 -map_metadata 4 -c:v libx264 -c:a:0 ac3 -c:a:1 aac -aac_coder fast " +
		"-metadata:s:a:0 language=ger -metadata:s:a:1 language=eng -metadata:s:s:0 language=fre " +
		"-disposition:a:0 0 -disposition:a:1 default "
	for film, c := range map[string]struct{ options, rest string }{
		"film.mkv": {"-c:s ass -attach words.srt -metadata:s:t mimetype=font/ttf -disposition:s forced", "ass/0/fre ttf/0/"},
		"film.mp4": {"-c:s mov_text", "subrip/0/fre"},
	} {
		s.make(parts + c.options + " " + film)
		s.quietly("upmix --force " + film + " out.mkv")
		r := s.inspect("out.mkv")
		expect.Contains(t, r.tracks(), "flac/6/eng* ac3/2/ger aac/2/eng "+strings.TrimSuffix(c.rest, "ttf/0/"))
		expect.Equal(t, "streams of "+film, len(r.Streams), 4+len(strings.Fields(c.rest)))
		expect.Equal(t, "forced subtitles", r.Streams[4].Disposition["forced"] == 1, film == "film.mkv")
		expect.Equal(t, "title and chapters", fmt.Sprint(r.Format.Tags["title"], r.Chapters),
			"Film[{0.000000 map[title:One]} {1.200000 map[title:Zwölf]}]")
		expect.Equal(t, "pictures", s.pictures("out.mkv"), s.pictures(film))
		expect.Contains(t, s.make("-i out.mkv -map 0:s -f srt -"), "Salt & pepper")
		want := s.offset(film, 1, 2, speech)
		expect.Near(t, film+": the new track against the picture, ms", s.offset("out.mkv", 0, 6, speech), want, 1.5)
		expect.Near(t, film+": and the old one", s.offset("out.mkv", 2, 2, speech), want, 1.5)
	}
	s.quietly("upmix --force film.mkv out.mkv --track=de --codec=ac3")
	expect.Contains(t, s.inspect("out.mkv").tracks(), "ac3/6/ger* ac3/2/ger aac/2/eng ")
	expect.Contains(t, s.soundstage("upmix", "film.mkv", "out.flac"), "film.mkv", "attachments, other audio tracks, subtitles, video")
	expect.Contains(t, s.soundstage("upmix", "film.mkv", "out.wav"), "film.mkv", "chapters, other audio tracks, subtitles, video")
}

func TestFilmsInTheUsualCodecsAreReadAndCopied(t *testing.T) {
	s := newWorkspace(t)
	s.chord("six.wav", "5.1(side)", 6)
	for film, codecs := range map[string]string{
		"a.mkv": "-c:v libx265 -x265-params log-level=none -c:a eac3", "b.mkv": "-c:v mpeg2video -c:a dts -strict -2",
		"a.mp4": "-c:v libaom-av1 -cpu-used 8 -c:a eac3", "a.ts": "-c:v libx264 -c:a eac3",
	} {
		s.make(video(1) + " -i six.wav " + codecs + " " + film)
		s.quietly("upmix --force " + film + " out.mkv")
		want, got := s.track(film, 0, 6), s.track("out.mkv", 0, 6)
		for c := range want {
			level := func(x signal.Audio) float64 { return cmplx.Abs(x.Cut(second/10, 3*second/10).Phasor(c, pitch(c))) }
			expect.Near(t, fmt.Sprintf("%s: channel %d against FFmpeg's", film, c+1), level(got)/level(want), 1, 0.05)
		}
		expect.Equal(t, "pictures of "+film, s.pictures("out.mkv"), s.pictures(film))
		if film == "a.mp4" {
			expect.Equal(t, "bytes of the decoder's setup", s.probe("out.mkv", "v", "extradata_size"), s.probe(film, "v", "extradata_size"))
		}
	}
}

func TestARecordingWithAGapStaysInSync(t *testing.T) {
	s, speech := newWorkspace(t), centredNoise(3*second)
	s.write("speech.wav", speech)
	s.make(video(3) + ` -i speech.wav -af aselect=not(between(t\,1\,1.5)) -c:v libx264 -c:a aac -pes_payload_size 0 in.ts`)
	expect.Contains(t, s.soundstage("upmix", "in.ts", "out.mkv"), "in.ts", "missing")
	expect.Equal(t, "pictures", s.pictures("out.mkv"), s.pictures("in.ts"))
	y := s.track("out.mkv", 0, 6).Pick(2, 2)
	before, after := lag(speech, y), lag(speech.From(2*second), y.From(2*second))
	expect.Near(t, "lag after the gap against before it, ms", 1000*float64(after-before)/second, 0, 25)
}

// sharedFilm is encoded by the first test that needs it.
var sharedFilm struct {
	sync.Once
	speech, film string
}

// shortFilm writes speech.wav, and film.mp4: a second of H.264 with B-frames, and of that speech in AAC.
func (s workspace) shortFilm() signal.Audio {
	speech := centredNoise(second)
	sharedFilm.Do(func() {
		s.write("speech.wav", speech)
		s.make(video(1) + " -i speech.wav -c:v libx264 -c:a aac -aac_coder fast film.mp4")
		sharedFilm.speech, sharedFilm.film = s.contents("speech.wav"), s.contents("film.mp4")
	})
	s.put("speech.wav", sharedFilm.speech)
	s.put("film.mp4", sharedFilm.film)
	return speech
}

func (s workspace) describe(path, stream, entries string) string {
	return s.Run("ffprobe", "-v", "error", "-select_streams", stream, "-show_entries", entries, "-of", "csv=p=0", path)
}

func TestThePictureKeepsItsMetadataInBothContainers(t *testing.T) {
	s := newWorkspace(t)
	speech := s.shortFilm()
	s.put("words.srt", "1\n00:00:00,100 --> 00:00:00,500\nSalt\n")
	s.Run("mkvmerge", strings.Fields("-q -o in.mkv --attach-file words.srt --max-content-light 0:1100 --max-frame-light 0:180 "+
		"--projection-pose-roll 0:90 --cropping 0:2,2,2,2 film.mp4 words.srt")...)
	warnings := s.soundstage("upmix", "in.mkv", "out.mp4", "--codec=eac3")
	expect.Contains(t, warnings, "MP4 leaves out its attachments")
	isCropped := strings.Contains(s.contents("out.mp4"), "clap") // from FFmpeg 7.1 on
	expect.Equal(t, "the cropping is named as left out", strings.Contains(warnings, "cropping"), !isCropped)
	expect.Contains(t, s.inspect("out.mp4").tracks(), "eac3/6/und* aac/2/und mov_text")
	s.quietly("upmix out.mp4 out.mkv --track=2 --codec=ac3")
	expect.Contains(t, s.describe("out.mkv", "v", "stream_side_data=rotation,max_content"), "90", "1100")
	expect.Contains(t, s.make("-copyts -i out.mkv -map 0:s -f srt -"), "00:00:00,100 --> 00:00:00,500", "Salt")
	expect.Near(t, "the new track against the picture, ms", s.offset("out.mkv", 0, 6, speech), 0, 1.5)
}

func TestAnEditListAndACodecDelayKeepTheLength(t *testing.T) {
	s := newWorkspace(t)
	s.shortFilm()
	s.make("-ss 0.4 -i film.mp4 -c copy cut.mp4")
	s.quietly("upmix cut.mp4 out.mp4 --layout=stereo --codec=flac")
	expect.Equal(t, "pictures", s.pictures("out.mp4"), s.pictures("cut.mp4"))
	expect.Equal(t, "frames", s.probe("out.mp4", "a:0", "duration_ts"), 0.6*second)
	expect.Contains(t, s.soundstage("upmix", "cut.mp4", "cut.mkv"), "edit list")

	s.quietly("upmix film.mp4 own.mkv --layout=stereo --codec=ac3")
	expect.Contains(t, s.Run("mkvmerge", "-J", "own.mkv"),
		`"codec_delay": 5333333`, `"codec_delay": 21333333`, `"track_name": "Upmix stereo"`)
	s.soundstage("upmix", "own.mkv", "own.wav")
	expect.Equal(t, "frames of our own track", s.probe("own.wav", "a", "duration_ts"), second)
}

func TestPicturesInAVIAreStampedInOrderAndDiscSoundIsKept(t *testing.T) {
	s := newWorkspace(t)
	s.shortFilm()
	s.make("-i film.mp4 -c:v copy -c:a ac3 old.avi -c:v copy -c:a pcm_bluray -sample_fmt s32 disc.m2ts")
	s.quietly("upmix old.avi out.mkv")
	expect.Equal(t, "times", s.describe("out.mkv", "v", "packet=pts_time"), s.describe("film.mp4", "v", "packet=pts_time"))
	s.quietly("upmix disc.m2ts disc.mkv")
	expect.Equal(t, "largest change of the LPCM, which is now FLAC", s.track("disc.mkv", 1, 2).Distance(s.track("disc.m2ts", 0, 2)), 0)
}

func TestAJumpIsClosedUpAndAPauseIsKept(t *testing.T) {
	s := newWorkspace(t)
	s.write("speech.wav", centredNoise(second), "-ar", "8000")
	for _, c := range []struct {
		picture, sound, warning string
		length                  float64
	}{
		{"setpts=PTS+gte(T\\,0.5)*36000/TB", "asetpts=PTS+gte(T\\,0.5)*36000/TB", "gap of 36000 s", 1},
		{"null", "asetpts=PTS+gte(T\\,0.5)*36000/TB", "closed up", 1},
		{"setpts=PTS*100", "asetpts=PTS+gte(T\\,0.5)*70/TB", "missing", 71}, // the pictures go on
	} {
		s.make(video(1) + " -i speech.wav -fps_mode passthrough -c:v libx264 -bf 0 -c:a flac " +
			"-vf " + c.picture + " -af " + c.sound + " in.mkv")
		warnings := s.soundstage("upmix", "-f", "in.mkv", "out.mkv", "--layout=mono")
		expect.Contains(t, warnings, c.warning)
		expect.Equal(t, "lines of "+warnings, strings.Count(warnings, "\n"), 1)
		expect.Near(t, "seconds of the new track", float64(s.track("out.mkv", 0, 1).Frames())/8000, c.length, 0.1)
	}
}

func TestADamagedFilmIsConvertedWithOneWarning(t *testing.T) {
	s := newWorkspace(t)
	s.shortFilm()
	s.make("-stream_loop 3 -i film.mp4 -c copy -cluster_time_limit 200 long.mkv")
	whole := s.contents("long.mkv")
	s.put("hurt.mkv", whole[:len(whole)/3]+strings.Repeat("\x00", 4096)+whole[len(whole)/3+4096:])
	warnings := s.soundstage("upmix", "hurt.mkv", "out.mkv", "--layout=stereo")
	expect.Equal(t, "lines of "+warnings, strings.Count(warnings, "\n"), 1)
	expect.Near(t, "seconds", float64(s.track("out.mkv", 0, 2).Frames())/second, 4, 0.15)
}
