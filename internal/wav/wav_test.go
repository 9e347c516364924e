package wav

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var noise = signal.Noise(4, 101, 1)

// written has FFmpeg write the noise to a file or, for "-", to a pipe.
func written(t testing.TB, options, path string) []byte {
	command := exec.Command("ffmpeg", append(strings.Fields("-v error -y -f f32le -ar 44100 -ac 4 -i - -f wav "+options), path)...)
	command.Stdin = bytes.NewReader(noise.Raw())
	file, err := command.Output()
	if err == nil && path != "-" {
		file, err = os.ReadFile(path)
	}
	expect.NoError(t, err)
	return file
}

func TestWhatFFmpegWritesIsRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.wav")
	for _, c := range []struct {
		options, path string
		tolerance     float64
	}{
		{"-c:a pcm_s16le", path, 2e-5}, {"-c:a pcm_s24le -write_bext 1", path, 2e-7}, {"-c:a pcm_s32le -rf64 always", path, 1e-9},
		{"-c:a pcm_f32le", "-", 0}, {"-c:a pcm_f64le -metadata title=odd", path, 0},
	} {
		rate, channels, err := parse(written(t, c.options, c.path), 1)
		expect.NoError(t, err)
		expect.Equal(t, "rate", rate, 44100)
		expect.Equal(t, "frames", len(channels[0]), noise.Frames())
		expect.AtMost(t, c.options, noise.Distance(channels), c.tolerance+1e-12)
	}
}

func TestABadFileIsRefusedWithItsNameAndTheCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.wav")
	good := written(t, "-c:a pcm_f32le", path)
	for want, file := range map[string][]byte{
		"not a WAV file": []byte("fLaC and so on"), "cut short": good[:len(good)-9], "missing": good[:12],
		"channel 4 is not a finite": append(bytes.Clone(good[:len(good)-4]), 0, 0, 0xc0, 0x7f),
		"8 bits":                    written(t, "-c:a pcm_u8", path), "limit is 0.01 s": written(t, "-af apad=whole_len=442", path),
		"rate of 2000 Hz": written(t, "-ar 2000", path),
	} {
		expect.NoError(t, os.WriteFile(path, file, 0o600))
		_, err := Load(path, 0.01, func(rate int, _ [][]float32) (int, error) { return rate, nil })
		expect.Error(t, err, path, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(written(f, "-c:a pcm_s24le", "-"))
	f.Fuzz(func(t *testing.T, file []byte) {
		if rate, channels, err := parse(file, 1); err == nil {
			expect.AtMost(t, "frames", float64(len(channels[0])), float64(rate))
		}
	})
}
