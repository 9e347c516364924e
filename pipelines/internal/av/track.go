package av

// #include "glue.h"
import "C"

import (
	"errors"
	"io"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/container"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

// trackReader decodes the packets of one stream. It trims the encoder's padding, and logs the damage.
type trackReader struct {
	Reading
	file   *File
	stream *Stream
	queue  []packet // that have been read, and not yet decoded
	codec  *frameSource
	source *Stream // that the codec was opened for

	damage timeline.DamageLog
	trim   timeline.Trim
	// uneditedLength is that of a track of MP4 with the encoder's delay, until its first packet shows the delay.
	uneditedLength int64
	// untimed is true from the second link of a chained file on, whose times begin anew.
	untimed bool
}

func (t *trackReader) open() error {
	t.readLengths()
	return t.openCodec(t.stream)
}

func (t *trackReader) openCodec(source *Stream) error {
	codec, err := newFrameSource(source, t.Reading)
	if err != nil {
		return err
	}
	codec.onOutcome = t.damage.Note
	t.codec.close()
	t.codec, t.source = codec, source
	return nil
}

// framesOf converts a duration in the stream's time base.
func (t *trackReader) framesOf(duration C.int64_t) int64 {
	st := t.stream.st
	return int64(C.av_rescale_q(duration, st.time_base, C.AVRational{num: 1, den: st.codecpar.sample_rate}))
}

// readLengths finds what the file states of the track.
func (t *trackReader) readLengths() {
	f, d, st := t.file, t.file.demuxer, t.stream.st
	t.damage.CutShort = f.facts.CutShort
	t.damage.TrailingData = f.facts.EndsWithTag
	switch d.quirks.Length {
	case container.Estimated:
		return
	case container.Rough:
		if len(f.Streams) == 1 {
			t.damage.Duration = max(0, timeOf(d.duration, C.AVRational{num: 1, den: C.AV_TIME_BASE}))
		}
		return
	}
	isStated := d.duration_estimation_method == C.AVFMT_DURATION_FROM_STREAM && st.duration != container.UnknownDuration
	if !isStated || st.duration <= 0 || st.codecpar.sample_rate <= 0 {
		return
	}
	t.damage.Exact = d.quirks.Length == container.Exact
	if d.is("mov") && f.file != nil && !t.stream.isPCM() {
		t.readMP4Lengths()
	} else if !f.facts.Fragmented {
		t.damage.Frames = t.framesOf(st.duration)
	}
}

func (t *trackReader) readMP4Lengths() {
	f, st := t.file, t.stream.st
	t.trim.PacketsLeft = int(C.avformat_index_get_entries_count(st))
	length, isGapless := container.GaplessLength(entry(f.demuxer.metadata, "iTunSMPB"), t.framesOf(st.duration))
	t.trimTo(length)
	if isGapless {
		return
	}
	again := newAVIO(f.ctx, io.NewSectionReader(f.file, 0, f.size), false)
	unedited, err := newDemuxer(again, f.extension, map[string]string{"ignore_editlist": "1"})
	if err != nil {
		return // the edit list's length stays
	}
	defer unedited.close()
	if streams := unedited.all(); int(st.index) < len(streams) {
		t.uneditedLength = t.framesOf(streams[st.index].duration)
	}
}

func (t *trackReader) trimTo(frames int64) {
	t.trim.Length = frames
	if !t.file.facts.Fragmented {
		t.damage.Frames = frames
	}
}

// enqueue takes a reference of its own to a packet.
func (t *trackReader) enqueue(p packet) error {
	p.rawPacket = C.av_packet_clone(p.rawPacket)
	if p.rawPacket == nil {
		return errNoMemory
	}
	t.queue = append(t.queue, p)
	return nil
}

// next returns the next frame, or io.EOF. It is empty if the packets that are kept must first be copied.
func (t *trackReader) next() (decoded, error) {
	f, ps := t.file, &t.file.packets
	for f.ctx.Err() == nil {
		frame, err := t.codec.receive()
		switch {
		case err == nil:
			frame.Chunk = t.trimAndLog(frame.Chunk)
			if len(frame.Data) > 0 {
				return frame, nil
			}
			continue
		case errors.Is(err, io.EOF) && f.hasNextLink():
			err = t.followLink()
		case !errors.Is(err, errAgain):
		case len(t.queue) > 0:
			err = t.sendPacket()
		case len(ps.passed) > 0 && ps.waiting > maxWaiting:
			return decoded{}, nil
		default:
			err = t.readPacket()
		}
		if err != nil {
			return decoded{}, err
		}
	}
	return decoded{}, f.ctx.Err()
}

// readPacket reads one, which may be of another stream.
func (t *trackReader) readPacket() error {
	err := t.file.dispatch()
	if errors.Is(err, io.EOF) {
		t.codec.send(nil)
		return nil
	}
	return err
}

func (t *trackReader) sendPacket() error {
	p := t.queue[0]
	t.queue = t.queue[1:]
	defer freePacket(p.rawPacket)
	if p.source != t.source && p.source.codec() != t.codec.codec { // it has moved to another PID
		if err := t.openCodec(p.source); err != nil {
			return err
		}
	}
	t.prepareTrim(p)
	t.damage.StartPacket()
	t.codec.send(p.rawPacket)
	return nil
}

// prepareTrim learns the length where it takes a packet to tell. It then keeps libavcodec from trimming the end too.
func (t *trackReader) prepareTrim(p packet) {
	st := t.stream.st
	rate := st.codecpar.sample_rate
	isOggVorbis := st.codecpar.codec_id == C.AV_CODEC_ID_VORBIS && st.time_base.den == rate && t.file.demuxer.is("ogg")
	if isOggVorbis && container.VorbisFillsOnePage(int64(p.pts), int64(st.duration)) {
		t.trimTo(t.damage.Given + int64(st.duration))
	}
	if t.uneditedLength > 0 {
		t.trimTo(container.EditedLength(t.trim.Length, t.uneditedLength, int64(C.skipped(p.rawPacket)), int(rate)))
		t.uneditedLength = 0
	}
	if t.trim.Length > 0 {
		C.keep_end(p.rawPacket)
	}
	t.trim.PacketsLeft--
}

func (t *trackReader) trimAndLog(c Chunk) Chunk {
	if hidden := timeline.HiddenStart(c.Time); hidden > 0 && t.damage.Given == 0 && t.file.demuxer.quirks.HidesStart {
		c.Data = c.Data[min(len(c.Data), int(c.Frames(hidden))*c.FrameBytes()):]
		c.Time = 0
	}
	frames := t.trim.Keep(t.damage.Given, int64(len(c.Data)/c.FrameBytes()))
	c.Data = c.Data[:frames*int64(c.FrameBytes())]
	if t.untimed {
		c.Time = NoTime
	}
	t.damage.Add(c.Time, frames, c.Lasts())
	return c
}

// followLink goes on with the next part of a chained Ogg file, which has a codec and a timeline of its own.
// A part that cannot be read ends the file, as damage.
func (t *trackReader) followLink() error {
	f := t.file
	f.link++
	err := f.openLink()
	if err == nil {
		t.stream, err = f.Choose("")
	}
	if err == nil {
		err = t.openCodec(t.stream)
	}
	if err != nil {
		f.link = len(f.facts.Links) - 1
		f.packets.errors++
		return io.EOF
	}
	t.untimed = true
	t.trim = timeline.Trim{}
	t.damage.Frames = 0
	return nil
}

func (t *trackReader) close() {
	for _, p := range t.queue {
		freePacket(p.rawPacket)
	}
	t.codec.close()
	t.queue, t.codec = nil, nil
}
