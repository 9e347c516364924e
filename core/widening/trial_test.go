package widening

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var (
	musicFolder    = flag.String("music", "", "run the trial on the unwidened music in this folder")
	responseFolder = flag.String("responses", "", "try the wideners whose measured responses are in this folder too")
	treatEvery     = flag.Int("every", 1, "treat one track in this many, or none for 0")
)

const (
	excerptFrames = 20 * second
	settledFrames = 15 * second
	codedEvery    = 3 // treated tracks, as coding takes most of the time
	rawAudio      = "-f f32le -ar 48000 -ac 2"
)

// withHaasDelay are tracks whose makers inverted and delayed one channel. They must be left alone
// whole, but are no original to treat.
var withHaasDelay = []string{"tb_schizophrenia.ogg", "tb_sorrow.ogg"}

func ffmpeg(input []byte, args ...string) ([]byte, error) {
	command := exec.Command("ffmpeg", append([]string{"-v", "fatal", "-y"}, args...)...)
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	return command.Output()
}

func decoded(path string) (signal.Audio, error) {
	raw, err := ffmpeg(nil, append([]string{"-i", "file:" + path}, strings.Fields(rawAudio+" -")...)...)
	return signal.FromRaw(raw, 2), err
}

// coded goes through a lossy codec, into a container that keeps the timing.
func coded(t *testing.T, options, extension string) func(signal.Audio) signal.Audio {
	path := filepath.Join(t.TempDir(), "coded."+extension)
	return func(x signal.Audio) signal.Audio {
		_, err := ffmpeg(x.Raw(), append(strings.Fields(rawAudio+" -i - "+options), path)...)
		expect.NoError(t, err)
		y, err := decoded(path)
		expect.NoError(t, err)
		return y.Then(signal.Silence(2, second)).Cut(0, x.Frames())
	}
}

// tracksIn visits each stereo track of six seconds or more, and of copies only the first.
func tracksIn(t *testing.T, folder string, visit func(name string, x signal.Audio)) {
	seen := map[[sha256.Size]byte]bool{}
	expect.NoError(t, filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		isAudio := slices.Contains([]string{".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav"}, filepath.Ext(path))
		if err != nil || !entry.Type().IsRegular() || !isAudio {
			return err
		}
		content, err := os.ReadFile(path)
		if sum := sha256.Sum256(content); err == nil && len(content) > 90_000 && !seen[sum] {
			seen[sum] = true
			if x, err := decoded(path); err != nil {
				t.Logf("%s is left out: FFmpeg cannot read it: %v", path, err)
			} else if x.Frames() >= 6*second && !slices.Equal(x[0], x[1]) {
				visit(path, x)
			}
		}
		return err
	}))
}

// hearing is what a Canceller made of some sound.
type hearing struct {
	output  signal.Audio
	foundAt float64 // seconds, or infinity
}

func hear(c *Canceller, x signal.Audio) hearing {
	const step = second / 10
	h := hearing{output: signal.Silence(2, x.Frames()), foundAt: math.Inf(1)}
	c.Reset()
	for at := 0; at < x.Frames(); at += step {
		end := min(at+step, x.Frames())
		c.Process(h.output.Cut(at, end), x.Cut(at, end))
		if c.Status().Detected {
			h.foundAt = min(h.foundAt, float64(end)/second)
		}
	}
	return h
}

// trialWidener is undone by a Canceller at its defaults, or by one that has its response.
type trialWidener struct {
	treatment
	canceller *Canceller
}

func then(first, second func(signal.Audio) signal.Audio) func(signal.Audio) signal.Audio {
	return func(x signal.Audio) signal.Audio { return second(first(x)) }
}

// measuredWideners has three rows for each WAV file in a folder.
func measuredWideners(t *testing.T, folder string, c *Canceller, stereowiden treatment) (rows []trialWidener) {
	entries, err := os.ReadDir(folder)
	expect.NoError(t, err)
	for _, entry := range entries {
		raw, err := ffmpeg(nil, "-i", "file:"+filepath.Join(folder, entry.Name()), "-ar", "48000", "-f", "f32le", "-")
		expect.NoError(t, err)
		s := responseSystem(t, signal.FromRaw(raw, 4), signal.Rate, 1)
		name, apply := strings.TrimSuffix(entry.Name(), ".wav"), func(x signal.Audio) signal.Audio { return widened(t, x, s) }
		rows = append(rows, trialWidener{treatment{name, apply}, c},
			trialWidener{treatment{name + ", with its response", apply}, blind(t, func(c *CancelConfig) { c.Response = s.Response })},
			trialWidener{treatment{name + ", then `stereowiden`", then(apply, stereowiden.apply)}, c})
	}
	return rows
}

// table keeps columns of figures for each row, and the rows in order.
type table struct {
	names []string
	rows  map[string][][]float64
}

func (t *table) add(name string, figures ...float64) {
	if t.rows[name] == nil {
		t.names, t.rows[name] = append(t.names, name), make([][]float64, len(figures))
	}
	for i, figure := range figures {
		t.rows[name][i] = append(t.rows[name][i], figure)
	}
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }

func countBelow(x []float64, bound float64) int {
	n, _ := slices.BinarySearch(slices.Sorted(slices.Values(x)), bound)
	return n
}

// TestTrial is "make trial". It fails if unwidened sound is touched, and prints the manual's tables.
func TestTrial(t *testing.T) {
	if *musicFolder == "" {
		t.Skip("needs -music")
	}
	system := func(name string, s System) treatment {
		return treatment{name, func(x signal.Audio) signal.Audio { return widened(t, x, s) }}
	}
	stereowiden, virtualizer := system("`stereowiden`", delaySystem(20, 0.3, 0.3, 0.8)),
		system("Virtualizer at 0.8", virtualizerSystem(0.8))
	c := blind(t)
	var wideners, codedWideners []trialWidener
	for _, w := range append(slices.Clone(textbook), system("Built-in pair at 0.47", filterSystem(0.47)),
		system("Built-in pair at 0.83", filterSystem(0.83)), stereowiden,
		system("Virtualizer at 0.5", virtualizerSystem(0.5)), virtualizer, system("Virtualizer at 1", virtualizerSystem(1)),
		treatment{"Virtualizer, then `stereowiden`", then(virtualizer.apply, stereowiden.apply)},
	) {
		wideners = append(wideners, trialWidener{w, c})
	}
	if *responseFolder != "" {
		wideners = append(wideners, measuredWideners(t, *responseFolder, c, stereowiden)...)
	}
	opus := treatment{"Opus at 64 kbit/s", coded(t, "-c:a libopus -b:a 64k", "opus")}
	for _, codec := range []treatment{{"a fast AAC at 128 kbit/s", coded(t, "-c:a aac -aac_coder fast -b:a 128k", "m4a")}, opus} {
		for _, w := range []treatment{textbook[2], stereowiden, virtualizer} {
			codedWideners = append(codedWideners, trialWidener{treatment{w.name + ", then " + codec.name, then(w.apply, codec.apply)}, c})
		}
	}
	codecs := []treatment{{"MP3 at 64 kbit/s", coded(t, "-b:a 64k", "mp3")}, opus}
	noTreble := network(func(hz float64) (direct, cross complex128) { return complex(math.Exp(-math.Pow(hz/3500, 8)), 0), 0 })

	tracks, long, frames := 0, 0, 0.0
	harm, help := table{rows: map[string][][]float64{}}, table{rows: map[string][][]float64{}}
	tracksIn(t, *musicFolder, func(name string, whole signal.Audio) {
		spare := func(row string, x signal.Audio) {
			h := hear(c, x)
			harm.add(row, h.foundAt)
			if !math.IsInf(h.foundAt, 1) {
				t.Errorf("%s: %s: touched from %.1f s", name, row, h.foundAt)
			}
		}
		restore := func(w trialWidener, x signal.Audio) {
			row, original, wide := w.name, x.From(settledFrames), w.apply(x)
			if original.Power() == 0 {
				return
			}
			h := hear(w.canceller, wide)
			before, after := imageSDR(original, wide.From(settledFrames)), imageSDR(original, h.output.From(settledFrames))
			if help.add(row, h.foundAt, before, after, after-before); after < before-1 {
				t.Logf("%s: %s: from %.1f to %.1f dB", name, row, before, after)
			}
		}
		spare("Whole tracks", whole)
		if tracks, frames = tracks+1, frames+float64(whole.Frames()); *treatEvery == 0 || whole.Frames() < 30*second {
			return
		} else if long++; long%*treatEvery != 0 || slices.Contains(withHaasDelay, filepath.Base(name)) {
			return
		}
		x := whole.From((whole.Frames()-excerptFrames)/2).Cut(0, excerptFrames).Times(0.1) // far below the limiter
		for _, k := range slices.Concat(unwidenedEffects, realRecordings) {
			spare(k.name, k.apply(x))
		}
		for _, w := range wideners {
			restore(w, x)
		}
		restore(trialWidener{treatment{"Recursive canceller, on sound cut at 4 kHz", textbook[2].apply}, c}, noTreble.apply(x))
		if long%(*treatEvery*codedEvery) == 0 {
			for _, k := range codecs {
				spare(k.name, k.apply(x))
			}
			for _, w := range codedWideners {
				restore(w, x)
			}
		}
	})
	expect.AtLeast(t, "tracks", float64(tracks), 1)

	fmt.Printf("\n%d tracks, %.1f hours\n\n| Sound | Tracks | Touched |\n", tracks, frames/second/3600)
	for _, name := range harm.names {
		times := harm.rows[name][0]
		fmt.Printf("| %s | %d | %d |\n", name, len(times), countBelow(times, math.Inf(1)))
	}
	fmt.Println("\n| Widener | Tracks | Found in 5 s | In 15 s | Before | After | Worse |")
	for _, name := range help.names {
		row := help.rows[name]
		within := func(seconds float64) int { return 100 * countBelow(row[0], seconds) / len(row[0]) }
		fmt.Printf("| %s | %d | %d%% | %d%% | %.1f dB | %.0f dB | %d |\n", name, len(row[0]), within(5), within(15), median(row[1]),
			median(row[2]), countBelow(row[3], -1))
	}
}
