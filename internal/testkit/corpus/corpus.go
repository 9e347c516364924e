// Package corpus reads folders of real music for the trials, through the ffmpeg command.
package corpus

import (
	"bytes"
	"crypto/sha256"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// RawOptions tell FFmpeg of stereo as signal.Audio.Raw writes it.
const RawOptions = "-f f32le -ar 48000 -ac 2"

// Shorter sounds are effects, and not music.
const (
	minBytes  = 90_000
	minFrames = 6 * signal.Rate
)

var extensions = []string{".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav"}

// FFmpeg runs that command on some standard input, and returns its standard output.
func FFmpeg(input []byte, args ...string) ([]byte, error) {
	command := exec.Command("ffmpeg", append([]string{"-v", "fatal", "-y"}, args...)...)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	return command.Output()
}

// Decode returns a file as stereo at signal.Rate.
func Decode(path string) (signal.Audio, error) {
	raw, err := FFmpeg(nil, append([]string{"-i", "file:" + path}, strings.Fields(RawOptions+" -")...)...)
	return signal.FromRaw(raw, 2), err
}

// Each visits the stereo tracks of six seconds or more in a folder and below it, and of copies only the first.
func Each(t *testing.T, folder string, visit func(path string, x signal.Audio)) {
	seen := map[[sha256.Size]byte]bool{}
	expect.NoError(t, filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || !slices.Contains(extensions, filepath.Ext(path)) {
			return err
		}
		content, err := os.ReadFile(path)
		sum := sha256.Sum256(content)
		if err != nil || len(content) <= minBytes || seen[sum] {
			return err
		}
		seen[sum] = true
		x, err := Decode(path)
		if err != nil {
			t.Logf("%s is left out: FFmpeg cannot read it: %v", path, err)
		} else if x.Frames() >= minFrames && !slices.Equal(x[0], x[1]) {
			visit(path, x)
		}
		return nil
	}))
}
