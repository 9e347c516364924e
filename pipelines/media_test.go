// Package pipelines_test runs the command, the scripts and the examples, with
// FFmpeg to make their input and to read their output.
package pipelines_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

// awkward has all that a shell or gst-launch-1.0 could trip over.
const awkward = `it's a "song" \ $HOME ! *, é=1;`

// workspace is a folder in which a test runs the command and FFmpeg.
type workspace struct {
	*shell.Shell
	t *testing.T
}

var (
	build   sync.Once
	command string
)

func newWorkspace(t *testing.T) workspace {
	s := shell.New(t)
	build.Do(func() {
		s.Make("build/libgstsoundstage.so")
		command = s.Make("build/soundstage")
	})
	return workspace{s.With("GST_PLUGIN_PATH=" + filepath.Dir(command)), t}
}

// soundstage runs the command, which must succeed, and returns its warnings.
func (s workspace) soundstage(args ...string) string {
	s.t.Helper()
	warnings, err := s.Command(command, args...).CombinedOutput()
	if err != nil {
		s.t.Fatalf("soundstage %q: %v\n%s", args, err, warnings)
	}
	return string(warnings)
}

// quietly runs the command, which must succeed without a word.
func (s workspace) quietly(line string) {
	s.t.Helper()
	expect.Equal(s.t, "warnings of "+line, s.soundstage(strings.Fields(line)...), "")
}

// refuses runs the command, which must fail with one line that has all the parts.
func (s workspace) refuses(line string, parts ...string) {
	s.t.Helper()
	complaint := s.Fail(command, strings.Fields(line)...)
	expect.Contains(s.t, complaint, parts...)
	expect.Equal(s.t, "lines of "+complaint, strings.Count(complaint, "\n"), 1)
}

// make runs FFmpeg on arguments that have no spaces.
func (s workspace) make(line string) string {
	s.t.Helper()
	return s.ffmpeg(strings.Fields(line)...)
}

func (s workspace) put(name, contents string) {
	s.t.Helper()
	expect.NoError(s.t, os.MkdirAll(filepath.Dir(s.Path(name)), 0o777))
	expect.NoError(s.t, os.WriteFile(s.Path(name), []byte(contents), 0o666))
}

func (s workspace) exists(pattern string) bool {
	names, _ := filepath.Glob(s.Path(pattern))
	return names != nil
}

// report is what ffprobe says of a file.
type report struct {
	Streams []struct {
		ID          string
		Codec       string `json:"codec_name"`
		Type        string `json:"codec_type"`
		Layout      string `json:"channel_layout"`
		Rate        string `json:"sample_rate"`
		Bits        string `json:"bits_per_raw_sample"`
		Channels    int
		Tags        map[string]string
		Disposition map[string]int
	}
	Programs []struct{ Tags map[string]string }
	Chapters []struct {
		Start string `json:"start_time"`
		Tags  map[string]string
	}
	Format struct{ Tags map[string]string }
}

func (s workspace) inspect(path string) (r report) {
	s.t.Helper()
	text := s.Run("ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format", "-show_chapters", "-show_programs", path)
	expect.NoError(s.t, json.Unmarshal([]byte(text), &r))
	return r
}

// tracks lists each stream as codec/channels/language, with a star for a default one.
func (r report) tracks() string {
	var tracks []string
	for _, s := range r.Streams {
		star := strings.Repeat("*", s.Disposition["default"])
		tracks = append(tracks, fmt.Sprintf("%s/%d/%s%s", s.Codec, s.Channels, s.Tags["language"], star))
	}
	return strings.Join(tracks, " ")
}

// track decodes one audio track of a known width.
func (s workspace) track(path string, index, channels int) signal.Audio {
	s.t.Helper()
	return signal.FromRaw(s.ffmpeg("-v", "fatal", "-i", path, "-map", fmt.Sprint("0:a:", index), "-f", "f32le", "-"), channels)
}

// lag is the number of frames, within 50 ms, by which y follows x.
func lag(x, y signal.Audio) (best int) {
	top := 0.0
	for shift := -2400; shift <= 2400; shift++ {
		if match := x.Cut(second/2, second/2+4000).Correlation(y.From(second/2+shift).Cut(0, 4000)); match > top {
			best, top = shift, match
		}
	}
	return best
}

// video is FFmpeg's input for some seconds of a small picture.
func video(seconds int) string {
	return fmt.Sprintf("-f lavfi -i testsrc=d=%d:s=64x48:r=25,format=yuv420p", seconds)
}

func (s workspace) script(name string) string {
	return filepath.Join(shell.Root(s.t), "pipelines", name+".sh")
}

func (s workspace) ffmpeg(args ...string) string {
	s.t.Helper()
	return s.Run("ffmpeg", append([]string{"-v", "error", "-y"}, args...)...)
}

// write encodes x with FFmpeg's options, and returns the file's path.
func (s workspace) write(name string, x signal.Audio, options ...string) string {
	s.t.Helper()
	expect.NoError(s.t, os.WriteFile(s.Path("raw"), x.Raw(), 0o600))
	s.ffmpeg(append(strings.Fields(fmt.Sprint("-f f32le -ar 48000 -ac ", len(x), " -i raw")), append(options, s.Path(name))...)...)
	return s.Path(name)
}

func (s workspace) probe(path, stream, entry string) float64 {
	s.t.Helper()
	text := s.Run("ffprobe", "-v", "error", "-select_streams", stream, "-count_packets",
		"-show_entries", "stream="+entry, "-of", "default=nw=1:nk=1", path)
	value, err := strconv.ParseFloat(strings.Fields(text)[0], 64)
	expect.NoError(s.t, err)
	return value
}

func (s workspace) read(path string) signal.Audio {
	s.t.Helper()
	return signal.FromRaw(s.ffmpeg("-i", path, "-vn", "-f", "f32le", "-"), int(s.probe(path, "a", "channels")))
}

func (s workspace) contents(name string) string {
	data, err := os.ReadFile(s.Path(name))
	expect.NoError(s.t, err)
	return string(data)
}
