package relay

import (
	"bytes"
	"cmp"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// The reasons to copy that a track's packets can show.
var (
	scrambled   = es.CopyReason{Kind: es.Unsupported, What: "scrambled"}
	checkedPES  = es.CopyReason{Kind: es.Unsupported, What: "in PES packets with a CRC"}
	notSelected = es.CopyReason{Kind: es.NotStereo, What: "not selected"}
)

// syncWords tell other codecs by the start of their PES packets, where the table is silent.
var syncWords = []struct {
	codec  string
	offset int
	word   string
}{{"DTS", 0, "\x7f\xfe\x80\x01"}, {"DTS-HD", 0, "\x64\x58\x20\x25"}, {"TrueHD", 4, "\xf8\x72\x6f\xba"}}

// track takes the frames out of the packets of one audio PID. What follows from them is queued, and done in the next batch.
type track struct {
	relay  *Relay
	stream ts.Stream

	continuity   ts.Continuity
	lastSlot     int64
	lastPacketAt time.Duration
	stopped      bool
	pes          ts.PES
	assembler    assembler

	tasks   []task
	recoder recoder
	log     trackLog
}

// codedFrame is a frame as the packets gave it.
type codedFrame struct {
	data  []byte
	where extent
	// stated is why the table or the PES header has it copied, and checked says that the PES packet has a CRC.
	stated  es.CopyReason
	checked bool
}

func newTrack(r *Relay, stream ts.Stream) *track {
	t := &track{relay: r, stream: stream, lastPacketAt: r.now}
	t.log = trackLog{pid: stream.PID, warnsOfCopies: r.Recode}
	t.assembler = assembler{onFrame: t.takeFrame, onDamage: func() { t.queue(t.recoder.damage) }}
	t.recoder = newRecoder(r, &t.log)
	return t
}

func (t *track) queue(run func()) { t.tasks = append(t.tasks, task{t.relay.now, run}) }

func (t *track) runTasks(dueBefore int64) {
	for _, task := range t.tasks {
		t.log.now = task.at
		task.run()
	}
	clear(t.tasks)
	t.tasks = t.tasks[:0]
	t.recoder.processDue(dueBefore)
}

func (t *track) takePacket(number int64) {
	slot := t.relay.line.slot(number)
	p := slot.packet()
	order := t.continuity.Follow(p)
	if len(p.Payload()) == 0 {
		return
	}
	previous := t.lastSlot
	t.lastSlot, t.lastPacketAt, t.stopped = number, slot.at, false
	switch order {
	case ts.Repeated:
		t.relay.line.repeat(previous, number)
		return
	case ts.AfterLoss:
		t.queue(t.log.countLoss)
		t.interrupt()
	case ts.Restarted:
		t.interrupt()
	}
	from, to, first := t.pes.Audio(p)
	if t.stream.Unidentified && first && !p.Scrambled() {
		t.identify(p[from:to])
	}
	switch {
	case t.stream.Unidentified:
	case !t.relay.selects(t.stream.PID):
		t.copyFor(notSelected)
	case t.stream.OtherCodec != "":
		t.copyFor(es.CopyReason{Kind: es.Unsupported, What: t.stream.OtherCodec})
	case p.Scrambled() || t.pes.Scrambled:
		t.interrupt()
		t.copyFor(scrambled)
	case from < to:
		t.assembler.add(p[from:to], place{number, from, to}, first, t.pes.Ended())
	}
}

func (t *track) copyFor(reason es.CopyReason) {
	t.log.codec = cmp.Or(t.stream.OtherCodec, t.log.codec)
	t.queue(func() { t.log.setCopyReason(reason) })
}

// identify looks at the start of a PES packet of private data, which may turn out to be audio.
func (t *track) identify(data []byte) {
	for _, sync := range syncWords {
		if len(data) > sync.offset && bytes.HasPrefix(data[sync.offset:], []byte(sync.word)) {
			t.stream.OtherCodec = sync.codec
		}
	}
	_, known := es.Parse(data)
	t.stream.Unidentified = !known && t.stream.OtherCodec == ""
}

func (t *track) takeFrame(data []byte, where extent) {
	f := codedFrame{data: data, where: where, stated: t.stream.CopyReason, checked: t.pes.Checked}
	if t.pes.Description {
		f.stated = es.Description
	}
	t.queue(func() { t.recoder.takeFrame(f) })
}

// interrupt says that the next bytes do not follow the last.
func (t *track) interrupt() {
	t.pes.Lose()
	t.assembler.reset()
	t.queue(t.recoder.endRun)
}

// stop is for a PID that has fallen silent. What is found when it returns is found anew.
func (t *track) stop() {
	t.interrupt()
	t.queue(t.recoder.closeEffect)
	t.continuity, t.stopped = ts.Continuity{}, true
}

// finish does what can still be done for the last frames, and frees the codecs.
func (t *track) finish() {
	t.assembler.cut(true)
	t.queue(t.recoder.finish)
}
