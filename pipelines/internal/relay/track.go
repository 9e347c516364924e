package relay

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// holdOff is how long a reason to copy that only some frames show goes on counting, so that recoding does not flicker.
const holdOff = 500 * time.Millisecond

// The reasons to copy that a track's packets can show.
var (
	scrambled   = es.CopyReason{Kind: es.Unsupported, What: "scrambled"}
	checkedPES  = es.CopyReason{Kind: es.Unsupported, What: "in PES packets with a CRC"}
	notSelected = es.CopyReason{Kind: es.NotStereo, What: "not selected"}
)

// unnamedCodecs are told by how their PES packets begin, where the table is silent.
var unnamedCodecs = map[string]string{"\x7f\xfe\x80\x01": "DTS", "\x64\x58\x20\x25": "DTS-HD"}

// format is what a run's frames have in common, as they are decoded.
type format struct {
	codec                  es.Codec
	rate, channels, length int
}

// track takes one audio PID from packets to sound and back.
type track struct {
	relay  *Relay
	stream ts.Stream
	log    trackLog

	continuity ts.Continuity
	lastSlot   int64
	pes        ts.PES
	assembler  assembler
	reader     es.Reader
	decoder    *av.FrameDecoder
	format     format
	sinceBreak int // frames

	// lingering is a reason to copy that holds for some more of the sound.
	lingering    es.CopyReason
	lingeringFor time.Duration

	effect    Effect
	effectErr error // it is not tried again at this rate
	wet       [][]float32
	splicer   splicer
}

func newTrack(r *Relay, stream ts.Stream) *track {
	t := &track{relay: r, stream: stream, log: trackLog{relay: r, pid: stream.PID, heard: r.now}, wet: make([][]float32, 2)}
	t.assembler = assembler{onFrame: t.takeFrame, onDamage: t.damage}
	t.splicer = splicer{line: &r.line, budget: aacBudget{most: r.MaxBitrate}, onMiss: t.log.miss}
	return t
}

func (t *track) takePacket(number int64) {
	slot := t.relay.line.slot(number)
	p := slot.packet()
	order := t.continuity.Follow(p)
	if len(p.Payload()) == 0 {
		return
	}
	previous := t.lastSlot
	t.lastSlot, t.log.heard, t.log.stopped = number, slot.at, false
	switch order {
	case ts.Repeated:
		t.relay.line.repeat(previous, number)
		return
	case ts.AfterLoss:
		t.log.lose()
		fallthrough
	case ts.Restarted:
		t.interrupt()
	}
	from, to, first := t.pes.Audio(p)
	if t.stream.Unidentified && !t.recognise(p[from:to], first && !p.Scrambled()) {
		return
	}
	t.log.codec = cmp.Or(t.stream.OtherCodec, t.log.codec)
	switch {
	case !t.relay.selects(t.stream.PID):
		t.log.show(notSelected)
	case t.stream.OtherCodec != "":
		t.log.show(es.CopyReason{Kind: es.Unsupported, What: t.stream.OtherCodec})
	case p.Scrambled() || t.pes.Scrambled:
		t.interrupt()
		t.log.show(scrambled)
	case from < to:
		t.assembler.add(p[from:to], place{number, from, to}, first, t.pes.Ended())
	}
}

// recognise looks at the start of private data, and reports whether it has turned out to be audio.
func (t *track) recognise(data []byte, first bool) bool {
	if !first {
		return false
	}
	for start, name := range unnamedCodecs {
		if bytes.HasPrefix(data, []byte(start)) {
			t.stream.OtherCodec = name
		}
	}
	_, known := es.Parse(data)
	t.stream.Unidentified = !known && t.stream.OtherCodec == ""
	return !t.stream.Unidentified
}

// interrupt says that the next bytes do not follow the last.
func (t *track) interrupt() {
	t.pes.Lose()
	t.assembler.reset()
	t.endRun()
}

func (t *track) endRun() {
	t.splicer.end(true)
	if t.sinceBreak > 0 && t.decoder != nil {
		t.decoder.Flush()
	}
	t.sinceBreak = 0
}

// damage leaves a frame for the receiver to conceal.
func (t *track) damage() {
	t.log.damage()
	t.endRun()
}

func (t *track) takeFrame(data []byte, where extent) {
	f, err := t.reader.Open(data)
	switch {
	case err != nil:
		t.damage()
		return
	case f.Substream:
		t.linger(f.CopyReason)
		return
	case f.Rate == 0:
		return
	case !t.relay.line.holds(where): // the job has fallen behind, and must not spend time on what has left
		t.splicer.end(false)
		t.endRun()
		t.log.miss(nil)
		return
	}
	t.log.codec = cmp.Or(f.Profile, string(f.Codec))
	dry, err := t.decode(f)
	reason := t.reason(f)
	if err != nil && reason != (es.CopyReason{}) {
		t.log.show(reason)
	}
	if err != nil && reason == (es.CopyReason{}) && (f.Codec != es.MP3 || t.sinceBreak > 0) {
		t.damage()
	} else if err == nil {
		t.takeSound(f, where, dry, reason)
	}
}

func (t *track) linger(o es.CopyReason) {
	if o != (es.CopyReason{}) {
		t.lingering, t.lingeringFor = o, holdOff
	}
}

// reason is the weightiest reason not to recode a frame that has just been decoded.
func (t *track) reason(f *es.Frame) es.CopyReason {
	if f.CopyReason.Kind == es.Unsupported {
		t.linger(f.CopyReason)
	} else if t.lingeringFor <= 0 {
		t.lingering = es.CopyReason{}
	}
	t.lingeringFor -= time.Duration(t.format.length) * time.Second / time.Duration(max(1, t.format.rate))
	switch {
	case f.CopyReason.Kind == es.NotStereo:
		return f.CopyReason
	case t.pes.Description:
		return es.Description
	case t.pes.Checked:
		t.linger(checkedPES)
	}
	return cmp.Or(t.stream.CopyReason, f.CopyReason, t.lingering)
}

func (t *track) decode(f *es.Frame) (dry [][]float32, err error) {
	if f.Codec != t.format.codec || t.decoder == nil {
		t.endRun()
		t.closeDecoder()
		if t.decoder, err = av.NewFrameDecoder(decoders[f.Codec]); err != nil {
			t.linger(es.CopyReason{Kind: es.Unsupported, What: fmt.Sprintf("not to be decoded (%v)", err)})
			return nil, err
		}
		t.format.codec, t.format.length = f.Codec, 0
	}
	dry, rate, err := t.decoder.Decode(f.Data)
	if err != nil {
		return nil, err
	}
	if now := (format{f.Codec, rate, len(dry), len(dry[0])}); now != t.format {
		if t.splicer.end(true); rate != t.format.rate || len(dry) != 2 {
			t.log.find(Finding{})
		}
		if rate != t.format.rate {
			t.closeEffect()
		}
		t.format = now
		t.log.setFormat(rate, t.decoder.Weights())
	}
	t.sinceBreak++
	return dry, nil
}

func (t *track) takeSound(f *es.Frame, where extent, dry [][]float32, reason es.CopyReason) {
	if len(dry) != 2 {
		reason = cmp.Or(reason, es.Surround)
	}
	// What cannot be recoded is still listened to, so that an operator hears of its widening.
	if len(dry) != 2 || reason.Kind == es.NotStereo || reason.Kind == es.Protected {
		t.log.find(Finding{})
	} else if err := t.process(dry); err != nil {
		reason = cmp.Or(reason, es.CopyReason{Kind: es.Unsupported, What: fmt.Sprintf("not to be processed (%v)", err)})
	} else {
		t.log.find(t.effect.Finding())
	}
	out := dry
	if reason != (es.CopyReason{}) {
		t.splicer.end(false)
	} else if t.relay.Recode {
		out = t.wet
		t.splicer.add(f, where, dry, out)
		if isAAC(f.Codec) && t.splicer.budget.exceeded(f.Rate) {
			t.log.warnOnce("the AAC on PID %#x has no room for %d kbit/s, and keeps its own bit rate", t.relay.MaxBitrate/1000)
		}
	}
	t.log.show(reason)
	t.log.measure(dry, out)
}

func (t *track) process(dry [][]float32) error {
	if t.effect == nil && t.effectErr == nil {
		if t.relay.effects == maxEffects {
			return fmt.Errorf("only %d tracks can be", maxEffects)
		}
		if t.effect, t.effectErr = t.relay.NewEffect(t.format.rate); t.effect != nil {
			t.relay.effects++
		}
	}
	if t.effectErr == nil {
		for c := range t.wet {
			t.wet[c] = append(t.wet[c][:0], dry[c]...)
		}
		t.effectErr = t.effect.Process(t.wet, dry)
	}
	return t.effectErr
}

// stop is for a PID that has fallen silent. What it finds when it returns is found afresh.
func (t *track) stop() {
	t.interrupt()
	t.log.find(Finding{})
	t.closeEffect()
	t.continuity, t.log.stopped = ts.Continuity{}, true
}

// finish does what can still be done for the last frames, and frees the codecs.
func (t *track) finish() {
	t.assembler.cut(true)
	t.endRun()
	t.log.find(Finding{})
	t.closeEffect()
	t.closeDecoder()
}

func (t *track) closeDecoder() {
	if t.decoder != nil {
		t.decoder.Close()
	}
	t.decoder = nil
}

func (t *track) closeEffect() {
	if t.effect != nil {
		t.effect.Close()
		t.relay.effects--
	}
	t.effect, t.effectErr = nil, nil
}
