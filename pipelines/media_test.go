// Package pipelines_test runs the scripts and examples in this folder, with
// FFmpeg to make their input and to read their output.
package pipelines_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

// awkward has all that a shell or gst-launch-1.0 could trip over.
const awkward = `it's a "song" \ $HOME ! *, é=1;`

type studio struct {
	*shell.Shell
	t *testing.T
}

func newStudio(t *testing.T) studio { return studio{shell.WithPlugin(t), t} }

func (s studio) script(name string) string {
	return filepath.Join(shell.Root(s.t), "pipelines", name+".sh")
}

func (s studio) ffmpeg(args ...string) string {
	s.t.Helper()
	return s.Run("ffmpeg", append([]string{"-v", "error", "-y"}, args...)...)
}

// write encodes x with FFmpeg's options, and returns the file's path.
func (s studio) write(name string, x signal.Audio, options ...string) string {
	s.t.Helper()
	var raw []byte
	for i := range x.Frames() * len(x) {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(x[i%len(x)][i/len(x)]))
	}
	expect.NoError(s.t, os.WriteFile(s.Path("raw"), raw, 0o600))
	s.ffmpeg(append(strings.Fields(fmt.Sprint("-f f32le -ar 48000 -ac ", len(x), " -i raw")), append(options, s.Path(name))...)...)
	return s.Path(name)
}

func deinterleave(raw string, channels int) signal.Audio {
	x := signal.Silence(channels, len(raw)/4/channels)
	for i := range x.Frames() * channels {
		x[i%channels][i/channels] = math.Float32frombits(binary.LittleEndian.Uint32([]byte(raw[4*i : 4*i+4])))
	}
	return x
}

func (s studio) probe(path, stream, entry string) float64 {
	s.t.Helper()
	text := s.Run("ffprobe", "-v", "error", "-select_streams", stream, "-count_packets", "-show_entries", "stream="+entry, "-of", "default=nw=1:nk=1", path)
	value, err := strconv.ParseFloat(strings.Fields(text)[0], 64)
	expect.NoError(s.t, err)
	return value
}

func (s studio) read(path string) signal.Audio {
	s.t.Helper()
	return deinterleave(s.ffmpeg("-i", path, "-vn", "-f", "f32le", "-"), int(s.probe(path, "a", "channels")))
}

func (s studio) contents(name string) string {
	data, err := os.ReadFile(s.Path(name))
	expect.NoError(s.t, err)
	return string(data)
}
