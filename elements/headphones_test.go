package elements

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const kemar = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"

// pulse is one in the middle of 80 ms, where Phasor's window is flat.
func pulse() signal.Audio {
	x := signal.Silence(1, 4096)
	x[0][2048] = 0.1
	return x
}

// sofalized is FFmpeg's rendering of a pulse from an azimuth. sofalizer works at the file's rate.
func sofalized(t *testing.T, azimuth float64) signal.Audio {
	t.Helper()
	ffmpeg := exec.Command("ffmpeg", strings.Fields(fmt.Sprintf(
		"-f f32le -ar 48000 -i - -af sofalizer=sofa=%s:rotation=%v:normalize=0,aresample=48000 -f f32le -", kemar, azimuth))...)
	ffmpeg.Stdin = bytes.NewReader(pulse().Raw())
	data, err := ffmpeg.Output()
	expect.NoError(t, err)
	return signal.FromRaw(data, 2)
}

// earCues is how much earlier the left ear is from 200 to 1000 Hz, in µs, and how
// much louder in each third of an octave from 500 Hz to 12.7 kHz, in dB.
func earCues(y signal.Audio) (lag float64, louder []float64) {
	var phase float64
	for hz := 225.0; hz < 1000; hz += 50 {
		phase += math.Remainder(cmplx.Phase(y.Phasor(0, hz)/y.Phasor(1, hz))-phase, 2*math.Pi)
		lag += 1e6 * phase / (2 * math.Pi * hz) / 16
	}
	louder = make([]float64, 14)
	for step := range 6 * len(louder) {
		hz := 500 * math.Exp2(float64(step)/18)
		louder[step/6] += 20 * math.Log10(cmplx.Abs(y.Phasor(0, hz)/y.Phasor(1, hz))) / 6
	}
	return lag, louder
}

func TestHeadphonesHasTheCuesOfFFmpegsSofalizer(t *testing.T) {
	for _, azimuth := range []float64{30, 60, 90, -110, -150} {
		wantLag, wantLouder := earCues(sofalized(t, azimuth))
		for _, head := range []struct {
			name, sofa  string
			lag, louder float64
		}{{"measured", "sofa=" + kemar, 8, 1}, {"built-in", "", 30, 6}} {
			s := open(t, fmt.Sprintf("headphones %s speaker-angles=%v,0", head.sofa, azimuth))
			lag, louder := earCues(s.play(pulse().Spread(1, 0)).end().audio())
			var mean float64
			for band := range louder {
				mean += math.Abs(louder[band]-wantLouder[band]) / float64(len(louder))
			}
			t.Logf("%s head at %v degrees: %.1f µs, %.2f dB", head.name, azimuth, lag-wantLag, mean)
			expect.Near(t, fmt.Sprint(head.name, " lag at ", azimuth), lag, wantLag, head.lag)
			expect.AtMost(t, fmt.Sprint(head.name, " mean error in level at ", azimuth), mean, head.louder)
		}
	}
}

func TestHeadphonesPlaysWhatTheOtherElementsWrite(t *testing.T) {
	const room = "array=../core/wfs/testdata/room.asd"
	for _, chain := range []string{
		"upmix ! headphones", "upmix layout=7.1.4 ! headphones sofa=" + kemar, "upmix layout=mono ! headphones",
		"upmix speaker-angles=90,0,-90 ! headphones speaker-angles=90,0,-90",
		"wfsrender " + room + " ! headphones " + room, "wfsrender speakers=512 spacing=0.01 ! headphones spacing=0.01",
	} {
		expect.NoError(t, launch("audiotestsrc num-buffers=3 ! audio/x-raw,channels=2 ! %s ! audio/x-raw,channels=2 ! fakesink", chain))
	}
}

// FFmpeg writes the file and does the convolution, with a pair of responses for each input channel.
func TestAHeSuViFileGivesWhatFFmpegsHeadphoneFilterDoes(t *testing.T) {
	folder := t.TempDir()
	ffmpeg := func(x signal.Audio, arguments string) []byte {
		command := exec.Command("ffmpeg", strings.Fields(fmt.Sprintf("-f f32le -ar 48000 -ac %d -i - %s", len(x), arguments))...)
		command.Dir, command.Stdin = folder, bytes.NewReader(x.Raw())
		data, err := command.Output()
		expect.NoError(t, err)
		return data
	}
	h, x := signal.Noise(14, 6000, 1).Times(0.1), signal.Noise(2, 12000, 2)
	ffmpeg(h, "-c:a pcm_s24le room.wav")
	ffmpeg(h.Pick(0, 1, 8, 7), "-c:a pcm_f32le pairs.wav")
	want := signal.FromRaw(ffmpeg(x, "-i pairs.wav -filter_complex headphone=map=FL|FR:hrir=multich -f f32le -"), 2)
	got := open(t, "headphones response="+filepath.Join(folder, "room.wav")).play(x).end().audio()
	expect.AtLeast(t, "SDR, dB", got.SDR(want), 80)
}

func TestHeadphonesSaysWhatItLacks(t *testing.T) {
	for chain, want := range map[string]string{
		"wfsrender ! headphones":                         "array, spacing or speaker-angles: needed for 32",
		"headphones array=../core/wfs/testdata/room.asd": "array: has 12 channels, and the input has 2",
		"headphones sofa=absent.sofa":                    "sofa: absent.sofa: no such file",
		"headphones sofa=../core/wfs/testdata/room.asd":  "room.asd: not a SOFA file",
		"headphones response=../VERSION":                 "response: ../VERSION: not a WAV file",
		"headphones speaker-angles=left,right":           `speaker-angles: entry 1, "left", is not a number`,
	} {
		expect.Error(t, launch("audiotestsrc num-buffers=3 ! audio/x-raw,channels=2 ! %s ! fakesink", chain), want)
	}
}
