package pipelines

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// findingInterval is how often widencancel tells what it has found.
const findingInterval = 250 * time.Millisecond

// broadcastEffects is what each stereo track goes through.
type broadcastEffects struct {
	parts               []graph.Part
	recode, keep, limit bool
	warn                func(error)
}

func (r Relay) effects() (*broadcastEffects, error) {
	cancel := effect.Cancel.Part(effect.Merge(r.Cancel, Settings{"post-messages": "true", "interval": fmt.Sprint(int64(findingInterval))}))
	widen := effect.Widen.Part(r.Widen)
	// GStreamer takes several spellings for one value, so the elements are asked.
	mode, modeErr := readBack(cancel, "mode")
	keep, keepErr := readBack(widen, "keep-loudness")
	limit, limitErr := readBack(widen, "limiter")
	if err := cmp.Or(modeErr, keepErr, limitErr, cancel.Check(), widen.Check()); err != nil {
		return nil, err
	}
	const cancelMode = 0
	e := &broadcastEffects{parts: []graph.Part{cancel}, recode: mode == cancelMode, keep: keep == true, limit: limit == true, warn: func(error) {}}
	if e.recode && !r.CancelOnly {
		// One keeper goes round both elements, as they partly cancel. It also does the limiting.
		e.parts = append(e.parts, effect.Widen.Part(effect.Merge(r.Widen, Settings{"keep-loudness": "false", "limiter": fmt.Sprint(e.limit && !e.keep)})))
	}
	// Some settings are refused only with a rate. That must not wait until the stream is on the air.
	trial, err := e.start(48000)
	if err != nil {
		return nil, err
	}
	defer trial.Close()
	e.warn = r.warnAbout(r.inputName())
	return e, trial.Process([][]float32{{0}, {0}}, [][]float32{{0}, {0}})
}

func readBack(part graph.Part, property string) (any, error) {
	element, err := part.Make()
	if err != nil {
		return nil, err
	}
	return element.GetProperty(property)
}

// broadcastEffect runs the elements for one track.
type broadcastEffect struct {
	chain   *graph.Chain
	keeper  *loudness.Keeper
	rate    int
	frames  int64
	in      []float32 // interleaved
	out     replay
	finding relay.Finding
	fields  map[string]any // of the last message with a finding
}

func (e *broadcastEffects) start(rate int) (relay.Effect, error) {
	const caps = "audio/x-raw, format=F32LE, layout=interleaved, channels=2, channel-mask=(bitmask)0x3"
	b := &broadcastEffect{rate: rate}
	var err error
	if b.chain, err = graph.NewChain(b.out.record, append(slices.Clip(e.parts), graph.Filter(caps))...); err != nil {
		return nil, err
	}
	b.chain.OnWarning, b.chain.OnMessage = e.warn, b.takeMessage
	b.chain.SetCaps(fmt.Sprintf("%s, rate=%d", caps, rate))
	if e.keep && e.recode {
		b.keeper = loudness.Keep(&b.out, rate)
		b.keeper.Limit = e.limit
	}
	return b, nil
}

func (b *broadcastEffect) time() time.Duration {
	rate := int64(b.rate)
	return time.Duration(b.frames/rate)*time.Second + time.Duration(b.frames%rate)*time.Second/time.Duration(rate)
}

// Process implements relay.Effect.
func (b *broadcastEffect) Process(dst, src [][]float32) error {
	b.in = slices.Grow(b.in[:0], 2*len(src[0]))[:2*len(src[0])]
	for i, left := range src[0] {
		b.in[2*i], b.in[2*i+1] = left, src[1][i]
	}
	start := b.time()
	b.frames, b.out.samples, b.out.played = b.frames+int64(len(src[0])), b.out.samples[:0], 0
	if err := b.chain.Push(unsafe.Slice((*byte)(unsafe.Pointer(&b.in[0])), 4*len(b.in)), start, b.time()-start); err != nil {
		return err
	}
	if len(b.out.samples) != len(b.in) {
		return errors.New("the elements have latency")
	}
	if b.keeper == nil {
		b.out.Process(dst, src)
		return nil
	}
	if b.finding.Kind != "" {
		b.keeper.ExpectChange()
	}
	b.keeper.Process(dst, src)
	return nil
}

// takeMessage asks for known fields by name, as go-gst's Values switches threads twice for each one.
func (b *broadcastEffect) takeMessage(message *gst.Structure) {
	if detected, _ := message.GetValue("detected"); detected != true {
		b.finding = relay.Finding{}
		return
	}
	if len(b.fields) != message.Size() {
		b.fields = message.Values()
	}
	for name := range b.fields {
		b.fields[name], _ = message.GetValue(name) // one that has gone says nothing
	}
	b.finding = readFinding(b.fields)
}

// Finding implements relay.Effect.
func (b *broadcastEffect) Finding() relay.Finding { return b.finding }

// Close implements relay.Effect.
func (b *broadcastEffect) Close() { b.chain.Close() }

// replay is a core.Processor that gives what the elements have made of its input already.
type replay struct {
	samples []float32 // interleaved
	played  int
	same    bool
}

func (r *replay) record(p graph.Packet) error {
	r.samples = append(r.samples, unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(p.Data))), len(p.Data)/4)...)
	return nil
}

func (r *replay) Process(dst, src [][]float32) {
	for i := range src[0] {
		dst[0][i], dst[1][i] = r.samples[r.played+2*i], r.samples[r.played+2*i+1]
	}
	r.played, r.same = r.played+2*len(src[0]), slices.Equal(dst[0], src[0]) && slices.Equal(dst[1], src[1])
}

func (r *replay) Latency() int      { return 0 }
func (r *replay) Reset()            {}
func (r *replay) Transparent() bool { return r.same }

// readFinding takes every name and number of a message that says something: those of the other models are 0.
func readFinding(fields map[string]any) (f relay.Finding) {
	f.Fields = relay.Event{}
	var kind []string
	for name, value := range fields {
		if text, _ := value.(string); text != "" && text != NotWidened {
			f.Fields[name], kind = text, append(kind, name+"="+text)
		}
		if number, _ := value.(float64); math.Abs(number) > 0 && !math.IsInf(number, 0) {
			f.Fields[name] = math.Round(1000*number) / 1000
		}
	}
	slices.Sort(kind)
	f.Kind = strings.Join(kind, " ")
	f.Delay, _ = fields["delay"].(float64)
	return f
}
