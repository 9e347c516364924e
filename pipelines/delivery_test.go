package pipelines_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// hotMaster is a song that is clipped at -1 dB.
func hotMaster(seconds int) signal.Audio {
	x := signal.Song().Then(signal.Song()).Cut(0, seconds*second)
	x = x.Times(3 / x.Peak())
	for _, plane := range x {
		for i, sample := range plane {
			plane[i] = min(max(sample, -0.89), 0.89)
		}
	}
	return x
}

// truePeak is that of a file's first track once it is decoded, by FFmpeg's resampler.
func (s workspace) truePeak(path string) float64 {
	raw := s.ffmpeg("-i", path, "-map", "0:a:0", "-af", "aformat=flt,aresample=384000", "-f", "f32le", "-")
	return 20 * math.Log10(signal.FromRaw(raw, 1).Peak())
}

func TestOneGainReachesTheLoudnessAndTheReportIsTrue(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("master.wav", hotMaster(4))
	for _, output := range []string{"o.wav", "o.ac3", "o.opus"} {
		report := s.events(s.soundstage("upmix", "master.wav", output, "--downmix=exact", "--loudness=-23", "--report=-"))[0]
		expect.Equal(t, "file", report["file"], any(output))
		expect.Near(t, output+": LUFS", s.lufs(output), -23, 0.2)
		expect.Near(t, "the report's loudness", report["loudness"].(float64), s.lufs(output), 0.15)
		expect.Near(t, "its true peak", report["true-peak"].(float64), s.truePeak(output), 0.3)
		expect.AtMost(t, "its downmix error, dB", report["downmix-error"].(float64), -80)
		expect.Equal(t, "its gain reduction", report["gain-reduction"], any(0.0))
	}
	s.write("quiet.wav", hotMaster(4).Times(0.1))
	free := s.events(s.soundstage("upmix", "quiet.wav", "free.wav", "--report=-"))[0]
	y := s.read("free.wav")
	folded := y.Pick(0, 1).Plus(math.Sqrt2/2, y.Pick(2, 2)).Plus(math.Sqrt2/2, y.Pick(4, 5))
	expect.Near(t, "the error of a free upmix, dB", free["downmix-error"].(float64), -folded.SDR(s.read("quiet.wav")), 0.1)
}

func TestTheTruePeakHoldsOnceDecoded(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("master.wav", hotMaster(2))
	for _, output := range []string{"o.flac", "o.m4a", "o.ac3", "o.opus"} {
		said := s.soundstage("upmix", "master.wav", output, "--layout=3.0", "--true-peak=-3")
		peak := s.truePeak(output)
		expect.AtMost(t, output+": true peak, dB", peak, -2.8)
		expect.AtLeast(t, output+": true peak, dB", peak, -6)
		expect.Contains(t, said, "a limiter took up to")
	}
	expect.Near(t, "true peak without a lossy codec, dB", s.truePeak("o.flac"), -3, 0.3)

	s.write("quiet.wav", signal.Song().Cut(0, 3*second).Times(0.02))
	s.soundstage("upmix", "quiet.wav", "loud.wav", "--loudness=-12", "--true-peak=-3")
	expect.Near(t, "LUFS where the limiter's loss is made up for", s.lufs("loud.wav"), -12, 0.3)
	expect.AtMost(t, "true peak there, dB", s.truePeak("loud.wav"), -2.8)
}

func TestAWarningSaysWhatTheUpmixersLimiterTook(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("tone.wav", signal.Tone(1000, 0.9, second).Spread(1, 1))
	expect.Contains(t, s.soundstage("upmix", "tone.wav", "o.wav"), "a limiter took up to 2.1 dB") // 0.9 √2 in the centre
	s.write("softer.wav", signal.Tone(1000, 0.75, second).Spread(1, 1))
	s.quietly("upmix softer.wav p.wav")
}

// mixLevels are those of the centre and the surrounds that a file of AC-3 or E-AC-3 in 5.1 states, as FFmpeg reads them.
func (s workspace) mixLevels(path string) string {
	log, err := s.Command("ffmpeg", "-i", path, "-frames:a", "1", "-af", "ashowinfo", "-f", "null", "-").CombinedOutput()
	expect.NoError(s.t, err)
	levels := regexp.MustCompile(`Mix levels: center (\d\.\d\d).* surround (\d\.\d\d)`).FindStringSubmatch(string(log))
	return strings.Join(levels[1:], " ")
}

func TestAC3StatesTheLoudnessAndTheMixLevels(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("in.wav", signal.Music(2*second, 1))
	for _, output := range []string{"o.ac3", "o.eac3"} {
		s.quietly("upmix in.wav " + output)
		expect.Near(t, "dialnorm", float64(es.DialogueLevel([]byte(s.contents(output)))), -s.lufs(output), 0.6)
		expect.Equal(t, "mix levels", s.mixLevels(output), "0.70 0.70")
		s.quietly("upmix -f --loudness=-19 o.ac3 p" + output)
		expect.Equal(t, "dialnorm with --loudness", es.DialogueLevel([]byte(s.contents("p"+output))), 19)
	}

	centre, surround := signal.Tone(500, 0.1, second).Spread(0, 0, 1, 0, 0, 0), signal.Tone(900, 0.1, second).Spread(0, 0, 0, 0, 1, 0)
	s.write("surround.wav", centre.Plus(1, surround))
	s.make("-i surround.wav -center_mixlev 0.595 -surround_mixlev 0.5 stated.ac3")
	s.quietly("upmix stated.ac3 again.ac3")
	expect.Equal(t, "mix levels that are carried over", s.mixLevels("again.ac3"), "0.59 0.50")
	s.quietly("upmix stated.ac3 stereo.wav --layout=stereo --bass=off --stated-mix-levels")
	x, y := s.read("stated.ac3").Cut(9600, 38400), s.read("stereo.wav").Cut(9600, 38400)
	expect.Near(t, "gain of the centre", cmplx.Abs(y.Phasor(0, 500)/x.Phasor(2, 500)), 0.595, 0.005)
	expect.Near(t, "gain of a surround", cmplx.Abs(y.Phasor(0, 900)/x.Phasor(4, 900)), 0.5, 0.005)
	s.refuses("upmix stated.ac3 no.wav --stated-mix-levels", "--layout=stereo")
}

// EBU Tech 3285 has the version at byte 346 of bext, and five figures in hundredths from byte 412.
func TestBWFStatesTheLoudnessOfWhatIsWritten(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("in.wav", hotMaster(4))
	s.quietly("upmix in.wav first.wav --loudness=-23")
	s.quietly("upmix first.wav second.wav --center-gain=-6")
	for _, name := range []string{"first.wav", "second.wav"} {
		_, bext, _ := strings.Cut(s.contents(name), "bext")
		field := func(at int) float64 { return float64(int16(binary.LittleEndian.Uint16([]byte(bext[4+at:])))) }
		expect.Equal(t, "version", field(346), 2)
		expect.Near(t, name+": loudness", field(412)/100, s.lufs(name), 0.15)
		expect.Near(t, "true peak", field(416)/100, s.truePeak(name), 0.3)
		expect.Near(t, "highest momentary loudness above that", (field(418)-field(412))/100, 3, 3)
	}
}

func TestAnAlbumGetsOneGainAndOtherFilesEachTheirOwn(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.put("album/notes.txt", "")
	s.write("album/1.flac", hotMaster(2))
	s.write("album/2.flac", hotMaster(2).Times(0.5))
	s.quietly("upmix album each --loudness=-23 --report=each.json")
	expect.Equal(t, "lines of the report", len(s.events(s.contents("each.json"))), 2)
	expect.Near(t, "the quieter file, LUFS", s.lufs("each/2.flac"), -23, 0.2)
	s.quietly("upmix album whole --gapless --loudness=-23")
	expect.Near(t, "the quieter song against the other, LU", s.lufs("whole/2.flac")-s.lufs("whole/1.flac"), -6, 0.3)
	expect.Near(t, "the louder, LUFS", s.lufs("whole/1.flac"), -23-signal.DB(1.25/2), 0.3)
}

func TestRidingNeedsNoSecondReading(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("in.wav", signal.Noise(2, 6*second, 1).Then(signal.Noise(2, 4*second, 2).Times(6)).Times(0.4))
	s.Run("sh", "-c", `cat in.wav | "$0" upmix - out.flac --loudness=-20 --ride`, command)
	expect.Equal(t, "frames", s.read("out.flac").Frames(), 10*second)
	s.make("-ss 5 -t 1 -i out.flac quiet.wav")
	s.make("-ss 7.5 -i out.flac loud.wav")
	expect.Near(t, "the quiet part, LUFS", s.lufs("quiet.wav"), -20, 1)
	expect.Near(t, "the loud part, LUFS", s.lufs("loud.wav"), -20, 1)
	expect.Contains(t, s.Fail("sh", "-c", `cat in.wav | "$0" upmix - no.flac --loudness=-20`, command), "--ride")
	s.refuses("upmix in.wav no.flac --anchor=speech", "--ride")
	s.refuses("upmix in.wav no.flac --report=in.wav", "a file of its own")
	s.refuses("upmix in.wav no.flac --loudness=3", "target", "-50 to -5")
}

func TestPlayLevelsAndRendersForASoundbar(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.write("loud.wav", signal.Tone(1000, 0.3, 3*second).Spread(1, 1))
	s.Shell = s.With("AUDIO_SINK=audio/x-raw,format=F32LE ! filesink location=played.raw")
	s.quietly("play loud.wav --loudness=-23 --drivers=0.3,0,-0.3")
	y := signal.FromRaw(s.contents("played.raw"), 3).Cut(2*second, 5*second/2)
	expect.Near(t, "the middle driver's peak, dB", 20*math.Log10(y.Pick(1).Peak()), -20, 1.5) // a tone in one channel reads 3 LU less
	expect.AtMost(t, "the others' peak", y.Pick(0, 2).Peak(), 1e-3)
	s.quietly("upmix loud.wav tv.flac --soundbar")
	expect.Equal(t, "channels for a television", len(s.read("tv.flac")), 2)
	s.refuses("play loud.wav --soundbar --headphones", "either")
	s.refuses("play loud.wav --drivers=0.2,0.2", "coincides")
}

func TestBroadcastLevelsEachStereoTrack(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	music := signal.Music(9*second, 1)
	s.write("loud.wav", music.Times(0.9/music.Peak()))
	s.write("quiet.wav", music.Times(0.2/music.Peak()))
	s.make("-i loud.wav -i quiet.wav -map 0 -map 1 -map 1 -c:a:0 mp2 -c:a:1 ac3 -c:a:2 eac3 -b:a 192k in.ts")
	s.soundstage("broadcast", "in.ts", "out.ts", "--cancel-only", "--loudness=-24")
	expect.Equal(t, "PIDs changed", s.relayed(), "[256 257 258]")
	for track, codec := range []string{"mp2", "ac3", "eac3"} {
		s.make(fmt.Sprintf("-i out.ts -ss 5 -map 0:a:%d -c copy late.%s", track, codec))
		expect.Near(t, codec+": LUFS", s.lufs("late."+codec), -24, 1.5)
		if codec != "mp2" {
			expect.Equal(t, "dialnorm", es.DialogueLevel([]byte(s.contents("late."+codec))), 24)
		}
	}
	s.refuses("broadcast in.ts no.ts --mode=detect --loudness=-24", "nothing can be levelled")
}
