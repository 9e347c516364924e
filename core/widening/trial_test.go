package widening

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/corpus"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var (
	musicFolder    = flag.String("music", "", "run the trial on the unwidened music in this folder")
	responseFolder = flag.String("responses", "", "try the wideners whose measured responses are in this folder too")
	rowPattern     = flag.String("rows", "", "treat tracks only for the rows that match this regular expression")
	treatEvery     = flag.Int("every", 1, "treat one track in this many, or none for 0")
)

const (
	excerptFrames = 20 * second
	settledFrames = 15 * second
	mp2Delay      = 481 // frames, of the analysis and the synthesis filter banks
	codedEvery    = 3   // treated tracks, as coding takes most of the time
)

// withHaasDelay are tracks whose makers inverted and delayed one channel. They must be left alone
// whole, but are no original to treat.
var withHaasDelay = []string{"tb_schizophrenia.ogg", "tb_sorrow.ogg"}

// coded goes through a lossy codec. The delay, in frames, is that which its container does not make good.
func coded(t *testing.T, options, extension string, delay int) func(signal.Audio) signal.Audio {
	path := filepath.Join(t.TempDir(), "coded."+extension)
	return func(x signal.Audio) signal.Audio {
		_, err := corpus.FFmpeg(x.Raw(), append(strings.Fields(corpus.RawOptions+" -i - "+options), path)...)
		expect.NoError(t, err)
		y, err := corpus.Decode(path)
		expect.NoError(t, err)
		return y.Then(signal.Silence(2, second)).Cut(delay, delay+x.Frames())
	}
}

// trialWidener is a row of the trial. A Canceller at its defaults undoes it, or one that has its response.
type trialWidener struct {
	treatment
	canceller *Canceller
	// prepare, unless nil, makes the original from a track.
	prepare func(signal.Audio) signal.Audio
}

func then(first, second func(signal.Audio) signal.Audio) func(signal.Audio) signal.Audio {
	return func(x signal.Audio) signal.Audio { return second(first(x)) }
}

// measuredWideners has three rows for each WAV file in a folder.
func measuredWideners(t *testing.T, folder string, c *Canceller, stereowiden treatment) (rows []trialWidener) {
	entries, err := os.ReadDir(folder)
	expect.NoError(t, err)
	for _, entry := range entries {
		raw, err := corpus.FFmpeg(nil, "-i", "file:"+filepath.Join(folder, entry.Name()), "-ar", "48000", "-f", "f32le", "-")
		expect.NoError(t, err)
		s := responseSystem(t, signal.FromRaw(raw, 4), signal.Rate, 1)
		name := strings.TrimSuffix(entry.Name(), ".wav")
		apply := func(x signal.Audio) signal.Audio { return widened(t, x, s) }
		informed := blind(t, func(c *CancelConfig) { c.Response = s.Response })
		rows = append(rows,
			trialWidener{treatment: treatment{name, apply}, canceller: c},
			trialWidener{treatment: treatment{name + ", with its response", apply}, canceller: informed},
			trialWidener{treatment: treatment{name + ", then `stereowiden`", then(apply, stereowiden.apply)}, canceller: c})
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
		t.names = append(t.names, name)
		t.rows[name] = make([][]float64, len(figures))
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

// underSpeech puts a speaker in the centre, 15 dB above the music.
func underSpeech(x signal.Audio) signal.Audio {
	speech := signal.Speech(x.Frames()).Pan(0)
	return x.Times(math.Pow(10, -15.0/20)).Plus(math.Sqrt(x.Power()/speech.Power()), speech)
}

// trial holds the rows, and what they have given so far.
type trial struct {
	*testing.T
	canceller *Canceller
	chosen    *regexp.Regexp

	unwidened, codecs       []treatment
	wideners, codedWideners []trialWidener
	onAir                   []treatment // the wideners that get a break

	touched, restored, breaks table
}

func newTrial(t *testing.T) *trial {
	chosen, err := regexp.Compile(*rowPattern)
	expect.NoError(t, err)
	r := &trial{T: t, canceller: blind(t), chosen: chosen}
	for _, results := range []*table{&r.touched, &r.restored, &r.breaks} {
		results.rows = map[string][][]float64{}
	}
	system := func(name string, s System) treatment {
		return treatment{name, func(x signal.Audio) signal.Audio { return widened(t, x, s) }}
	}
	stereowiden := system("`stereowiden`", delaySystem(20, 0.3, 0.3, 0.8))
	virtualizer := system("Virtualizer at 0.8", virtualizerSystem(0.8))
	canceller := textbook[2]
	r.onAir = []treatment{virtualizer, canceller, stereowiden}

	r.unwidened = slices.Concat(unwidenedEffects, realRecordings, []treatment{{"Speech over quiet music", underSpeech}})
	for _, w := range append(slices.Clone(textbook),
		treatment{"Mild recursive canceller", recursive(0.35, 0.083, 1e-3, 1e9).apply},
		system("Built-in pair at 0.47", filterSystem(0.47)), system("Built-in pair at 0.83", filterSystem(0.83)), stereowiden,
		system("Virtualizer at 0.5", virtualizerSystem(0.5)), virtualizer, system("Virtualizer at 1", virtualizerSystem(1)),
		treatment{"Virtualizer, then `stereowiden`", then(virtualizer.apply, stereowiden.apply)},
	) {
		r.wideners = append(r.wideners, trialWidener{treatment: w, canceller: r.canceller})
	}
	noTreble := network(func(hz float64) (direct, cross complex128) { return complex(math.Exp(-math.Pow(hz/3500, 8)), 0), 0 })
	r.wideners = append(r.wideners,
		trialWidener{treatment{canceller.name + ", on sound cut at 4 kHz", canceller.apply}, r.canceller, noTreble.apply})
	if *responseFolder != "" {
		r.wideners = append(r.wideners, measuredWideners(t, *responseFolder, r.canceller, stereowiden)...)
	}

	r.codecs = []treatment{
		{"MP2 at 128 kbit/s", coded(t, "-c:a libtwolame -mode joint_stereo -b:a 128k", "mp2", mp2Delay)},
		{"AAC at 96 kbit/s", coded(t, "-c:a aac -b:a 96k", "m4a", 0)},
		{"Opus at 64 kbit/s", coded(t, "-c:a libopus -b:a 64k", "opus", 0)},
	}
	for _, w := range r.onAir {
		r.wideners = append(r.wideners, trialWidener{treatment{w.name + ", on speech over quiet music", w.apply}, r.canceller, underSpeech})
		for _, codec := range r.codecs {
			row := treatment{w.name + ", then " + codec.name, then(w.apply, codec.apply)}
			r.codedWideners = append(r.codedWideners, trialWidener{treatment: row, canceller: r.canceller})
		}
	}
	return r
}

// foundAt is the time of the first finding in seconds, or infinity.
func foundAt(changes []change) float64 {
	if len(changes) == 0 {
		return math.Inf(1)
	}
	return changes[0].at
}

func (r *trial) expectUntouched(row, track string, x signal.Audio) {
	r.canceller.Reset()
	_, changes := follow(r.canceller, x)
	r.touched.add(row, foundAt(changes))
	if len(changes) > 0 {
		r.Errorf("%s: %s: touched from %.1f s", track, row, foundAt(changes))
	}
}

func (r *trial) tryUnwidened(rows []treatment, track string, x signal.Audio) {
	for _, row := range rows {
		if r.chosen.MatchString(row.name) {
			r.expectUntouched(row.name, track, row.apply(x))
		}
	}
}

func (r *trial) tryWideners(rows []trialWidener, track string, x signal.Audio) {
	for _, w := range rows {
		if !r.chosen.MatchString(w.name) {
			continue
		}
		original := x
		if w.prepare != nil {
			original = w.prepare(x)
		}
		wide := w.apply(original)
		w.canceller.Reset()
		y, changes := follow(w.canceller, wide)
		settled := original.From(settledFrames)
		before, after := imageSDR(settled, wide.From(settledFrames)), imageSDR(settled, y.From(settledFrames))
		r.restored.add(w.name, foundAt(changes), before, after, after-before)
		if after < before-1 {
			r.Logf("%s: %s: from %.1f to %.1f dB", track, w.name, before, after)
		}
	}
}

// tryBreaks puts 8 s of another track after 12 s of a widened one. It counts where the widener is undone by then.
func (r *trial) tryBreaks(x, advertisement signal.Audio) {
	const start, end, length = 12 * second, 20 * second, 8 * second
	for _, w := range r.onAir {
		if !r.chosen.MatchString(w.name + ", with a break") {
			continue
		}
		wide := w.apply(x)
		input := wide.Cut(0, start).Then(advertisement.Cut(0, length)).Then(wide.From(start))
		r.canceller.Reset()
		y, _ := follow(r.canceller, input)
		changed := func(from, to int) (frames []float64) {
			for i := from; i < to; i++ {
				if y[0][i] != input[0][i] {
					frames = append(frames, float64(i-from))
				}
			}
			return frames
		}
		if len(changed(start-second/10, start)) > 0 {
			harmed := float64(len(changed(start, end)))
			waited := slices.Min(append(changed(end, end+length), length))
			r.breaks.add(w.name, harmed/second, waited/second)
		}
	}
}

func (r *trial) print() {
	fmt.Println("\n| Sound | Tracks | Touched |")
	for _, name := range r.touched.names {
		times := r.touched.rows[name][0]
		fmt.Printf("| %s | %d | %d |\n", name, len(times), countBelow(times, math.Inf(1)))
	}
	fmt.Println("\n| Widener | Tracks | Found in 5 s | Found in 15 s | Before | After | Made worse |")
	for _, name := range r.restored.names {
		row := r.restored.rows[name]
		times, before, after, gains := row[0], row[1], row[2], row[3]
		within := func(seconds float64) int { return 100 * countBelow(times, seconds) / len(times) }
		fmt.Printf("| %s | %d | %d%% | %d%% | %.1f dB | %.0f dB | %d |\n",
			name, len(times), within(5), within(15), median(before), median(after), countBelow(gains, -1))
	}
	fmt.Println("\n| Widener | Breaks | Break changed for | Undone again after |")
	for _, name := range r.breaks.names {
		harmed, waited := r.breaks.rows[name][0], r.breaks.rows[name][1]
		fmt.Printf("| %s | %d | %.1f s | %.1f s |\n", name, len(harmed), median(harmed), median(waited))
	}
}

// TestTrial is "make trial". It fails if unwidened sound is touched, and prints the manual's tables.
func TestTrial(t *testing.T) {
	if *musicFolder == "" {
		t.Skip("needs -music")
	}
	r := newTrial(t)
	var tracks, longTracks, frames int
	var previous signal.Audio
	corpus.Each(t, *musicFolder, func(path string, whole signal.Audio) {
		r.expectUntouched("Whole tracks", path, whole)
		tracks++
		frames += whole.Frames()
		if *treatEvery == 0 || whole.Frames() < 30*second {
			return
		}
		longTracks++
		x := whole.From((whole.Frames()-excerptFrames)/2).Cut(0, excerptFrames).Times(0.1) // far below the limiter
		if longTracks%*treatEvery != 0 || slices.Contains(withHaasDelay, filepath.Base(path)) || x.From(settledFrames).Power() == 0 {
			return
		}
		r.tryUnwidened(r.unwidened, path, x)
		r.tryWideners(r.wideners, path, x)
		if longTracks%(*treatEvery*codedEvery) == 0 {
			r.tryUnwidened(r.codecs, path, x)
			r.tryWideners(r.codedWideners, path, x)
		}
		if previous != nil {
			r.tryBreaks(x, previous)
		}
		previous = x
	})
	expect.AtLeast(t, "tracks", float64(tracks), 1)
	fmt.Printf("\n%d tracks, %.1f hours\n", tracks, float64(frames)/second/3600)
	r.print()
}
