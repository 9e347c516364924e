package relay

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const (
	second = signal.Rate
	// FFmpeg's first two streams and its first programme's table.
	firstPID, secondPID, tablePID = 0x100, 0x101, 0x1000
)

var music = sync.OnceValue(func() signal.Audio { return signal.Music(2*second, 1) })

// fixtures has FFmpeg make streams, mostly of some music, and read them.
type fixtures struct {
	*shell.Shell
	t *testing.T
}

func newFixtures(t *testing.T) fixtures {
	s := fixtures{shell.New(t), t}
	s.put("music.raw", music().Raw())
	return s
}

const fromMusic = "-f f32le -ar 48000 -ac 2 -i music.raw "

func (s fixtures) put(name string, data []byte) {
	expect.NoError(s.t, os.WriteFile(s.Path(name), data, 0o600))
}

// ffmpeg returns what it writes to standard output. It must have no complaint.
func (s fixtures) ffmpeg(line string) []byte {
	s.t.Helper()
	var complaints strings.Builder
	command := s.Command("ffmpeg", strings.Fields("-v error "+line+" -")...)
	command.Stderr = &complaints
	data, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		s.t.Fatalf("ffmpeg %s: %v\n%s", line, err, &complaints)
	}
	return data
}

// multiplexes has the streams that have been made, by their options.
var multiplexes sync.Map

func (s fixtures) multiplex(options string) []byte {
	s.t.Helper()
	stream, made := multiplexes.Load(options)
	if !made {
		stream = s.ffmpeg(fromMusic + options + " -f mpegts")
		multiplexes.Store(options, stream)
	}
	return slices.Clone(stream.([]byte))
}

// decode gives the first track of two streams, in one run.
func (s fixtures) decode(a, b []byte) (x, y signal.Audio) {
	s.t.Helper()
	s.put("a.ts", a)
	s.put("b.ts", b)
	const strictly = "-err_detect crccheck+buffer "
	both := signal.FromRaw(s.ffmpeg(strictly+"-i a.ts "+strictly+"-i b.ts -filter_complex [0:a:0][1:a:0]amerge -f f32le"), 4)
	return both[:2], both[2:]
}

// swap is an Effect that exchanges the channels between two times, and fades in and out so that a splice can be clean.
type swap struct {
	from, to                  float64 // in seconds
	rate, analysed, processed int
	onProcess                 func(processed, analysed int)
}

var always = swap{from: -1, to: math.Inf(1)}

func (e *swap) share(frame int) float32 {
	const fade = 0.3
	now := float64(frame) / float64(e.rate)
	return float32(math.Pow(min(max(min(now-e.from, e.to-now)/fade, 0), 1), 2))
}

func (e *swap) Analyse(src [][]float32) { e.analysed += len(src[0]) }

func (e *swap) Process(dst, src [][]float32) {
	if e.onProcess != nil {
		e.onProcess(e.processed, e.analysed)
	}
	for i, left := range src[0] {
		step := e.share(e.processed) * (src[1][i] - left)
		dst[0][i], dst[1][i] = left+step, src[1][i]-step
		e.processed++
	}
}

func (e *swap) Finding() Finding {
	if e.share(e.analysed) == 0 {
		return Finding{}
	}
	return Finding{Serial: 1, Describe: func() Event { return Event{"model": "swap"} }}
}

func (e swap) of(x signal.Audio, rate int) signal.Audio {
	y := x.Times(1)
	e.rate = rate
	e.Process(y, x)
	return y
}

// job is a Relay with all that it has given.
type job struct {
	*Relay
	out      []byte
	times    []time.Duration // of the packets, as they are written
	warnings string
	events   []Event
}

func newJob(t testing.TB, effect swap, c Config) *job {
	j := new(job)
	c.Hold, c.Interval, c.Recode = cmp.Or(c.Hold, 4*time.Second), cmp.Or(c.Interval, time.Hour), true
	c.LookAhead = cmp.Or(c.LookAhead, time.Second)
	c.NewEffect = func(rate int) (Effect, error) {
		own := effect
		own.rate = rate
		return &own, nil
	}
	c.Write = func(data []byte, _ bool, at time.Duration) error {
		j.out, j.times = append(j.out, data...), append(j.times, at)
		return nil
	}
	c.Warn, c.Report = func(err error) { j.warnings += err.Error() + "\n" }, func(e Event) { j.events = append(j.events, e) }
	j.Relay = New(c)
	t.Cleanup(j.Close)
	return j
}

// carry feeds a recording in odd pieces.
func (j *job) carry(t testing.TB, in []byte) *job {
	t.Helper()
	for piece := range slices.Chunk(in, 1001) {
		expect.NoError(t, j.Feed(piece))
	}
	expect.NoError(t, j.Finish())
	return j
}

// run carries a recording, and has the analyser judge the result. It also returns the PIDs that have changed.
func run(t *testing.T, in []byte, effect swap, c Config) (*job, []int) {
	t.Helper()
	j := newJob(t, effect, c).carry(t, in)
	return j, analyser.Compare(t, in, j.out)
}

// status returns the last report on a PID.
func (j *job) status(pid int) Event {
	for _, e := range slices.Backward(j.events) {
		if e["event"] == "status" && e["pid"] == pid {
			return e
		}
	}
	return nil
}

// worstSDR is the lowest ratio, in dB, of a sound's mean power to that of the error in 5 ms.
func worstSDR(want, got signal.Audio) float64 {
	const block = second / 200
	worst, errors := 0.0, got.Plus(-1, want)
	for at := 0; at+block <= errors.Frames(); at += block {
		worst = max(worst, errors.Cut(at, at+block).Power())
	}
	return signal.DB(want.Power() / worst)
}

// retable gives FFmpeg's programme other entries from some packet on: a stream type, a PID and descriptors each.
func retable(stream []byte, from int, entries ...string) []byte {
	section := []byte("\x02\xb0\x00\x00\x01\xc3\x00\x00\xe1\x00\xf0\x00")
	for _, e := range entries {
		section = append(append(section, e[0], 0xe0|e[1], e[2], 0xf0, byte(len(e)-3)), e[3:]...)
	}
	section[2] = byte(len(section) + 1)
	section = binary.BigEndian.AppendUint32(section, analyser.SectionCRC(section))
	stream = slices.Clone(stream)
	for _, p := range analyser.Packets(stream)[from:] {
		if p.PID() == tablePID {
			copy(p[5:], slices.Concat(section, bytes.Repeat([]byte{0xff}, len(p))))
		}
	}
	return stream
}

// edit makes a stream of what a function gives for each packet. It is told how many of that PID came before.
func edit(stream []byte, change func(p analyser.Packet, nth int) []byte) (out []byte) {
	counts := map[int]int{}
	for _, p := range analyser.Packets(slices.Clone(stream)) {
		pid := p.PID()
		out = append(out, change(p, counts[pid])...)
		counts[pid]++
	}
	return out
}
