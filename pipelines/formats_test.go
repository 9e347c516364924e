package pipelines_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestDiscAndStudioFormatsKeepTheirChannelsAndDepth(t *testing.T) {
	s := newWorkspace(t)
	s.chord("six.wav", "5.1", 6)
	s.make("-i six.wav a.aiff -c:a pcm_dvd -sample_fmt s32 a.vob -c:a alac -sample_fmt s16p a.mka -c:a wavpack -sample_fmt fltp a.wv")
	for name, codec := range map[string]string{"a.aiff": "pcm_s16le", "a.vob": "pcm_s24le", "a.mka": "pcm_s16le", "a.wv": "pcm_f32le"} {
		s.quietly("upmix -f " + name + " out.wav")
		expect.Equal(t, "from "+name, s.inspect("out.wav").Streams[0].Codec, codec)
		expectChord(t, name, s.track("out.wav", 0, 6))
	}
}

func TestChannelsCanBeNamedAndAmbisonicsIsRefused(t *testing.T) {
	s := newWorkspace(t)
	s.chord("ten.wav", "FL+FR+FC+LFE+BL+BR+FLC+FRC+SL+SR", 10)
	s.quietly("upmix ten.wav out.wav --input-layout=5.1.4")
	const mask = "\x3f\xd0\x02\x00" // FL, FR, FC, LFE, BL, BR, TFL, TFR, TBL and TBR; FFmpeg's name for that varies
	expect.Contains(t, s.contents("out.wav")[:100], mask)
	expectChord(t, "5.1.4", s.track("out.wav", 0, 10))
	s.chord("three.wav", "3.0", 3)
	s.quietly("upmix -f three.wav out.wav --input-layout=FL,FC,FR --layout=3.0")
	expectChord(t, "left, centre, right", s.track("out.wav", 0, 3).Pick(0, 2, 1))
	s.refuses("upmix -f three.wav out.wav --input-layout=5.1", "three.wav", "3 channels")
	s.refuses("upmix -f three.wav out.wav --input-layout=FL,FL,FR", "input-layout", "7.1.4")
	s.make("-f s16le -guess_layout_max 0 -ac 4 -ar 48000 -i three.wav -c:a libopus -mapping_family 2 field.opus")
	s.refuses("upmix -f field.opus out.wav", "field.opus", "Ambisonics")
}

func TestDialnormIsCarriedOverWhereItChanges(t *testing.T) {
	s := newWorkspace(t)
	s.chord("two.wav", "stereo", 2)
	s.make("-i two.wav -dialnorm -20 a.ac3 -dialnorm -27 b.ac3")
	s.put("in.ac3", s.contents("a.ac3")+s.contents("b.ac3"))
	s.quietly("upmix in.ac3 out.eac3 --layout=stereo")
	plain, levelled := s.track("out.eac3", 0, 2), signal.FromRaw(s.make("-target_level -31 -i out.eac3 -f f32le -"), 2)
	for start, want := range map[int]float64{second / 10: -11, 6 * second / 10: -4} {
		peak := func(x signal.Audio) float64 { return x.Cut(start, start+second/5).Peak() }
		expect.Near(t, "a receiver's gain, dB", 2*signal.DB(peak(levelled)/peak(plain)), want, 0.1)
	}
}

func TestSeveralValuesAndChaptersSurviveButNoReplayGain(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.flac", signal.Noise(2, second/2, 1))
	tags := strings.Fields("ARTIST=One ARTIST=Two BPM=120 CHAPTER000=00:00:00.000 CHAPTER000NAME=A " +
		"CHAPTER001=00:00:00.250 CHAPTER001NAME=B COMPILATION=1")
	for _, tag := range append(tags, "REPLAYGAIN_TRACK_GAIN=-3.00") {
		s.Run("metaflac", "--set-tag="+tag, "in.flac")
	}
	expect.Contains(t, s.soundstage("upmix", "--layout=stereo", "in.flac", "a.m4a"), "ReplayGain")
	expect.Contains(t, s.contents("a.m4a"), "cpil", "tmpo")
	for _, line := range []string{"a.m4a a.mp3", "a.mp3 a.opus", "a.opus out.flac"} {
		s.quietly("upmix --layout=stereo " + line)
	}
	kept := s.Run("sh", "-c", "metaflac --export-tags-to=- out.flac | grep -v ENCODER= | LC_ALL=C sort -s -t= -k1,1")
	expect.Equal(t, "tags", kept, strings.Join(tags, "\n")+"\n")
	expect.Equal(t, "frames", s.probe("out.flac", "a", "duration_ts"), second/2)
}

func TestTagsOfAPEAndBWFAndMatroskaAreRead(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.tta", signal.Noise(2, 5000, 1), "-metadata", "title=Rain")
	s.make("-i in.tta -write_bext 1 -metadata description=Take -metadata time_reference=480 in.wav")
	simple := func(name, value string) string {
		return fmt.Sprintf("<Simple><Name>%s</Name><String>%s</String></Simple>", name, value)
	}
	level := func(value int, fields string) string {
		return fmt.Sprintf("<Tag><Targets><TargetTypeValue>%d</TargetTypeValue></Targets>%s</Tag>", value, fields)
	}
	album := level(50, simple("TITLE", "Weather"))
	song := level(30, simple("TITLE", "Rain")+simple("ARTIST", "One")+simple("ARTIST", "Two"))
	s.put("tags.xml", `<?xml version="1.0"?><Tags>`+album+song+"</Tags>")
	s.Run("mkvmerge", "-q", "-o", "in.mka", "--global-tags", "tags.xml", "in.wav")
	for name, want := range map[string][]string{
		"in.tta": {"TITLE=Rain"}, "in.wav": {"COMMENT=Take"}, "in.mka": {"ALBUM=Weather", "TITLE=Rain", "ARTIST=One\nARTIST=Two"},
	} {
		s.quietly("upmix -f " + name + " out.flac")
		expect.Contains(t, s.Run("metaflac", "--export-tags-to=-", "out.flac"), want...)
	}
	s.quietly("upmix in.wav out.wav")
	expect.Contains(t, s.contents("out.wav"), "bext")
	expect.Equal(t, "BWF's time", s.inspect("out.wav").Format.Tags["time_reference"], "480")
}

func TestPipesAreReadAndWritten(t *testing.T) {
	s := newWorkspace(t)
	speech := s.shortFilm()
	pipe := func(line string) { s.Run("bash", "-o", "pipefail", "-c", line, command) }
	pipe(`cat speech.wav | "$0" upmix - - --progress --codec=flac | "$0" upmix - - | cat >out.wav`)
	expect.Equal(t, "frames", s.track("out.wav", 0, 6).Frames(), second)
	pipe(`cat film.mp4 | "$0" upmix - - --codec=ac3 | cat >out.mkv`)
	expect.Near(t, "the new track against the picture, ms", s.offset("out.mkv", 0, 6, speech), 0, 1.5)
	s.refuses("upmix film.mp4 - --format=mp4", "pipe")
}

func TestANameIsOnlyANameAndAPlaylistOpensNothing(t *testing.T) {
	s := newWorkspace(t)
	s.write("song.wav", signal.Noise(2, 5000, 1))
	s.put("pipe:0%d.wav", s.contents("song.wav"))
	s.quietly("upmix pipe:0%d.wav file:out.flac")
	expect.Equal(t, "the output has its own name", s.exists("file:out.flac"), true)
	s.refuses("upmix concat:song.wav out.flac", "no such file")
	s.put("list.wav", "ffconcat version 1.0\n#\x01\nfile song.wav\n")
	s.refuses("upmix list.wav out.flac", "list.wav", "playlist")
}

func TestAFolderIsCarriedOnWithItsCovers(t *testing.T) {
	s := newWorkspace(t)
	s.write("song.wav", signal.Noise(2, 5000, 1))
	for _, name := range []string{"a/disc 1/1.wav", "a/disc 1/2.wav", "a/cover.jpg", "a/scans/back.png", "photos/cat.jpg"} {
		s.put("in/"+name, s.contents("song.wav"))
	}
	s.put("out/a/disc 1/1.flac", "done")
	s.quietly("upmix in out --skip-existing")
	expect.Equal(t, "what was done", s.contents("out/a/disc 1/1.flac"), "done")
	expect.Equal(t, "files", s.Run("sh", "-c", "cd out && find . -type f | LC_ALL=C sort"),
		"./a/cover.jpg\n./a/disc 1/1.flac\n./a/disc 1/2.flac\n./a/scans/back.png\n")
	s.refuses("upmix in out --skip-existing --force", "either")
}

func TestOnlyTheCommandLinksFFmpeg(t *testing.T) {
	s := newWorkspace(t)
	expect.Contains(t, s.Run("readelf", "--dynamic", command), "libavformat", "libtag")
	for _, library := range []string{"build/libgstsoundstage.so", "build/soundstage-ladspa.so"} {
		needs := s.Run("readelf", "--dynamic", s.Make(library))
		expect.Equal(t, library+" needs them", strings.Contains(needs, "libav") || strings.Contains(needs, "libtag"), false)
	}
}
