package elements

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

func TestMain(m *testing.M) {
	// GLib reads this once. It keeps the tests away from the user's own presets.
	data, err := os.MkdirTemp("", "soundstage-data")
	err = cmp.Or(err, os.Setenv("XDG_DATA_HOME", data))
	if err != nil {
		log.Fatal(err)
	}
	harness.Init()
	if err := Register(); err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(data) }()
	m.Run()
}

// session plays audio through one element, and decodes what comes out.
type session struct {
	*harness.Rig
	t *testing.T
	// The input's format, and how it is cut into buffers.
	format pcm.Format
	planar bool
	rate   int
	sizes  []int
	// mark may change each buffer before it is pushed.
	mark func(*harness.Item)

	caps    string
	now     time.Duration
	lead    time.Duration // of now over the running time
	sent    int
	segment bool
	out     []output
}

// output is a buffer or an event that has come out, with the caps that held for it.
type output struct {
	harness.Item
	format pcm.Format
	rate   int
	audio  signal.Audio
}

func open(t *testing.T, description string) *session {
	t.Helper()
	rig, err := harness.NewRig(description)
	expect.NoError(t, err)
	t.Cleanup(rig.Close)
	return &session{Rig: rig, t: t, rate: signal.Rate, sizes: []int{1000}, mark: func(*harness.Item) {}}
}

func (s *session) inputCaps(channels int) string {
	caps := fmt.Sprintf("audio/x-raw, format=%v, layout=%s, rate=%d, channels=%d",
		s.format, map[bool]string{false: "interleaved", true: "non-interleaved"}[s.planar], s.rate, channels)
	if channels > 1 {
		masks := map[int]uint64{2: core.Stereo.Mask, 6: core.Surround51.Mask, 8: core.Surround71.Mask}
		caps += fmt.Sprintf(", channel-mask=(bitmask)%#x", masks[channels])
	}
	return caps
}

// encode makes a buffer. Planes are stored last first, with padding, so that only the meta finds them.
func (s *session) encode(x signal.Audio) harness.Item {
	size, frames := s.format.Bytes(), x.Frames()
	item := harness.Item{Data: make([]byte, size*frames*len(x)), Frames: frames}
	if s.planar {
		item.Data = make([]byte, size*(frames+3)*len(x))
	}
	for c, plane := range x {
		start, stride := c*size, len(x)*size
		if s.planar {
			start, stride = (len(x)-1-c)*(frames+3)*size, size
			item.Planes = append(item.Planes, start)
		}
		for i, sample := range plane {
			s.format.Put(item.Data[start+i*stride:], float64(sample))
		}
	}
	return item
}

func (s *session) duration(frames int) time.Duration {
	return time.Duration(frames) * time.Second / time.Duration(s.rate)
}

// play pushes x after what came before, with new caps if it needs them.
func (s *session) play(x signal.Audio) *session {
	s.t.Helper()
	if caps := s.inputCaps(len(x)); caps != s.caps {
		s.Caps(caps)
		s.caps = caps
	}
	if !s.segment {
		s.Segment(s.now)
		s.segment, s.lead = true, s.now
	}
	for at, turn := 0, 0; at < x.Frames(); turn++ {
		end := min(at+s.sizes[turn%len(s.sizes)], x.Frames())
		item := s.encode(x.Cut(at, end))
		item.PTS, item.Duration = s.now+s.duration(at), s.duration(end-at)
		s.mark(&item)
		flows := s.Push(item)
		if !flows {
			s.t.Fatalf("the flow stopped: %q", s.Messages("error"))
		}
		at = end
	}
	s.now, s.sent = s.now+s.duration(x.Frames()), s.sent+x.Frames()
	return s
}

// restart begins a segment at timestamp zero that follows the last in running time, after a pause.
func (s *session) restart(pause time.Duration) *session {
	running := s.now - s.lead + pause
	s.SegmentAt(running, 0)
	s.now, s.lead = 0, -running
	return s.flagNext(func(item *harness.Item) { item.Discont = true })
}

// seek flushes, and forgets what has come out.
func (s *session) seek(to time.Duration) *session {
	s.Flush()
	s.outputs()
	s.out, s.sent, s.now, s.segment = s.out[len(s.out)-1:], 0, to, false
	return s
}

// nextTrack sends what comes between two tracks of a gapless album.
func (s *session) nextTrack() *session {
	s.GroupDone()
	s.StreamStart()
	s.Caps(s.caps)
	return s.restart(0)
}

// flagNext changes the next buffer alone.
func (s *session) flagNext(change func(*harness.Item)) *session {
	s.mark = func(item *harness.Item) {
		change(item)
		s.mark = func(*harness.Item) {}
	}
	return s
}

// framesBefore lists, for each output of a kind, how many frames came out before it.
func (s *session) framesBefore(is func(output) bool) string {
	var counts []int
	frames := 0
	for _, o := range s.outputs() {
		if is(o) {
			counts = append(counts, frames)
		}
		if o.Event == "" {
			frames += o.audio.Frames()
		}
	}
	return fmt.Sprint(counts)
}

func event(name string) func(output) bool { return func(o output) bool { return o.Event == name } }

func discont(o output) bool { return o.Discont }

// field reads one value from the text of a structure.
func field(structure, name string) string {
	_, typed, _ := strings.Cut(structure, " "+name+"=(")
	_, rest, _ := strings.Cut(typed, ")")
	if end := strings.IndexAny(rest, ",;"); end >= 0 {
		return rest[:end]
	}
	return rest
}

func number(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(err)
	}
	return x
}

func decode(data []byte, format pcm.Format, channels int) signal.Audio {
	size := format.Bytes()
	x := signal.Silence(channels, len(data)/size/channels)
	for i := range channels * x.Frames() {
		x[i%channels][i/channels] = float32(format.Get(data[i*size:]))
	}
	return x
}

// outputs returns all that has come out so far.
func (s *session) outputs() []output {
	for _, item := range s.Take(true) {
		next := output{Item: item}
		if len(s.out) > 0 && item.Event != "caps" {
			next.Caps = s.out[len(s.out)-1].Caps
		}
		if item.Event == "" {
			named := func(f pcm.Format) bool { return f.String() == field(next.Caps, "format") }
			next.format = pcm.Formats[slices.IndexFunc(pcm.Formats, named)]
			next.rate = int(number(field(next.Caps, "rate")))
			next.audio = decode(item.Data, next.format, int(number(field(next.Caps, "channels"))))
		}
		s.out = append(s.out, next)
	}
	return s.out
}

func (s *session) buffers() []output {
	return slices.DeleteFunc(slices.Clone(s.outputs()), func(o output) bool { return o.Event != "" })
}

func (s *session) received() (frames int) {
	for _, b := range s.buffers() {
		frames += b.audio.Frames()
	}
	return frames
}

func (s *session) lastCaps() string { return s.outputs()[len(s.outputs())-1].Caps }

// end sends EOS, and checks that every frame has come out and no error has.
func (s *session) end() *session {
	s.t.Helper()
	s.EOS()
	expect.Equal(s.t, "frames out", s.received(), s.sent)
	expect.Equal(s.t, "errors", fmt.Sprint(s.Messages("error")), "[]")
	return s
}

// audio joins the output, which must keep one channel count.
func (s *session) audio() (joined signal.Audio) {
	for _, b := range s.buffers() {
		if joined == nil {
			joined = make(signal.Audio, len(b.audio))
		}
		for c, plane := range b.audio {
			joined[c] = append(joined[c], plane...)
		}
	}
	return joined
}

func (s *session) bytes() (joined []byte) {
	for _, b := range s.buffers() {
		joined = append(joined, b.Data...)
	}
	return joined
}

// expectTimeline checks that the output is unbroken runs with the given starts.
func (s *session) expectTimeline(starts ...time.Duration) {
	s.t.Helper()
	var runs []time.Duration
	next := -time.Hour
	for _, b := range s.buffers() {
		if (b.PTS - next).Abs() > time.Microsecond {
			runs = append(runs, b.PTS.Round(time.Microsecond))
		}
		next = b.PTS + b.Duration
		expect.Near(s.t, "frames by the duration", b.Duration.Seconds()*float64(b.rate), float64(b.audio.Frames()), 1e-3)
	}
	expect.Equal(s.t, "starts of unbroken runs", fmt.Sprint(runs), fmt.Sprint(starts))
}

// launch runs a pipeline to its end.
func launch(format string, args ...any) error {
	pipeline, err := harness.Parse(fmt.Sprintf(format, args...))
	if err != nil {
		return err
	}
	defer pipeline.Close()
	return pipeline.Run()
}
