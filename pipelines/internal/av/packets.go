package av

// #include "glue.h"
import "C"

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/container"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

const (
	// maxWaiting bounds the bytes that wait for a stream to begin.
	maxWaiting = 64 << 20
	// maxFailures in a row end the reading of a file, or the decoding of a packet.
	maxFailures = 1000
)

type rawPacket = C.AVPacket

// packet is a frame of a stream, as it is stored. Who has it must free it.
type packet struct {
	*rawPacket
	// The three are the same, unless a track has moved to another PID. Then source is the new PID's stream, and
	// track the first one's. A copy goes to stream, which is the track if the codec has stayed, and else the source.
	stream, source, track *Stream
}

func (p packet) time() time.Duration { return timeOf(p.pts, p.stream.st.time_base) }

// weight is the memory that the packet takes, in bytes.
func (p packet) weight() int {
	const overhead = 512
	return int(p.size) + overhead
}

// packets is the state of reading a file.
type packets struct {
	// keep has every packet wait in passed, after the decoders, for a Writer to copy it.
	keep          bool
	ahead, passed []packet
	waiting       int // bytes in both
	ended         bool
	errors        int // that have been got over
	position      int64
	jumps         timeline.Jumps
}

func (ps *packets) close() {
	for _, p := range slices.Concat(ps.ahead, ps.passed) {
		freePacket(p.rawPacket)
	}
	ps.ahead, ps.passed = nil, nil
}

// want selects the packets of a track, and with keep those of all its programme.
func (f *File) want(track *Stream, keep bool) {
	if len(f.decoders) == 0 {
		f.packets.keep = keep && !f.hasNextLink()
		for _, s := range f.Streams {
			s.ignored = s.ignored || !keep || !f.demuxer.sameProgramme(track.st, s.st)
			if keep {
				s.order = newPictureOrder(f.demuxer, s)
			}
			mayTakeOver := f.pids != nil && (keep || s.isAudio()) // from another PID
			if s.ignored && !mayTakeOver {
				s.st.discard = C.AVDISCARD_ALL
			}
		}
	}
	track.ignored = false
	track.st.discard = C.AVDISCARD_DEFAULT
}

// dispatch reads one packet, and gives it to the decoders of its stream. It returns io.EOF at the end.
func (f *File) dispatch() error {
	p, err := f.next()
	if err != nil {
		return err
	}
	for _, d := range f.decoders {
		if d.stream == p.track || d.stream == p.source {
			err = errors.Join(err, d.enqueue(p))
		}
	}
	if ps := &f.packets; ps.keep {
		ps.passed = append(ps.passed, p)
		ps.waiting += p.weight()
	} else {
		freePacket(p.rawPacket)
	}
	return err
}

// next returns the next packet, or io.EOF.
func (f *File) next() (packet, error) {
	ps := &f.packets
	for !ps.ended && !ps.isReady() {
		if err := f.readAhead(); err != nil {
			return packet{}, err
		}
	}
	if len(ps.ahead) == 0 {
		return packet{}, io.EOF
	}
	p := ps.ahead[0]
	ps.ahead = ps.ahead[1:]
	ps.waiting -= p.weight()
	return p, nil
}

// isReady reports whether there is a packet ahead, and it has its times.
func (ps *packets) isReady() bool {
	return len(ps.ahead) > 0 && !ps.ahead[0].stream.order.holds(ps.ahead[0], ps.waiting > maxWaiting)
}

// readAhead adds a packet to those that are ahead, unless the file has ended.
func (f *File) readAhead() error {
	raw := C.av_packet_alloc()
	if raw == nil {
		return errNoMemory
	}
	var err error
	for err == nil && !f.packets.ended {
		err = f.read(raw)
		if errors.Is(err, io.EOF) {
			err = f.openNextSegment()
			continue
		}
		if err != nil {
			break
		}
		p := f.identify(raw)
		if p.stream != nil {
			return f.admit(p)
		}
		C.av_packet_unref(raw)
	}
	freePacket(raw)
	for _, s := range f.Streams {
		s.order.stamp(0)
	}
	if errors.Is(err, io.EOF) {
		f.packets.ended = true
		return nil
	}
	return err
}

// read fills a packet of any stream, and goes on after damage. It returns io.EOF at the demuxer's end.
func (f *File) read(raw *rawPacket) error {
	ps, d := &f.packets, f.demuxer
	for range maxFailures {
		var logged C.int
		err := check(C.read_packet(d.formatContext, raw, &logged))
		if d.avio.err != nil {
			return d.avio.err
		}
		ps.errors += int(logged)
		switch {
		case err == nil:
			ps.position = max(ps.position, f.start+max(0, int64(raw.pos)))
			return nil
		case errors.Is(err, io.EOF):
			return err
		case !errors.Is(err, errAgain):
			ps.errors++
		}
	}
	return io.EOF
}

// identify finds a packet's streams. They are nil if it is not wanted.
func (f *File) identify(raw *rawPacket) packet {
	source := f.streamOf(f.demuxer.all()[raw.stream_index])
	track := source
	if source != nil && f.pids != nil {
		track = f.trackOf(source)
	}
	if track == nil {
		return packet{}
	}
	p := packet{rawPacket: raw, stream: track, source: source, track: track}
	switch {
	case source == track:
	case f.packets.keep && !track.ignored && source.codec() != track.codec():
		p.stream = source
	default:
		f.Streams = slices.DeleteFunc(f.Streams, func(s *Stream) bool { return s == source })
	}
	if track.ignored && !f.isDecoded(source) {
		return packet{}
	}
	return p
}

func (f *File) isDecoded(s *Stream) bool {
	return slices.ContainsFunc(f.decoders, func(d *Decoder) bool { return d.stream == s })
}

// streamOf returns nil for a cover or for chapters. Some formats add streams as they go.
func (f *File) streamOf(st *C.AVStream) *Stream {
	s, known := f.known[st]
	if !known && st.discard != C.AVDISCARD_ALL && !isCover(st) {
		s = newStream(st)
		f.known[st] = s
		f.Streams = append(f.Streams, s)
	}
	return s
}

// trackOf returns the stream that one of a transport stream carries on, or nil if another has taken over from it.
func (f *File) trackOf(source *Stream) *Stream {
	own := container.Source{Segment: len(f.segments) - 1, PID: int(source.st.id)}
	first, ok := f.pids.Track(own, f.packets.position)
	if !ok {
		return nil
	}
	if first != own && f.streamAt(first) != nil {
		return f.streamOf(f.streamAt(first))
	}
	return source
}

// admit takes a packet over.
func (f *File) admit(p packet) error {
	ps, s, quirks := &f.packets, p.stream, f.demuxer.quirks
	if p.flags&C.AV_PKT_FLAG_CORRUPT != 0 && !quirks.ShortLastPacket {
		ps.errors++
	}
	if delay := s.st.codecpar.initial_padding; quirks.KeepsCodecDelay && delay > 0 && !s.clock.Started() {
		if err := check(C.note_skip(p.rawPacket, delay, 0)); err != nil {
			freePacket(p.rawPacket)
			return err
		}
	}
	f.correctTimes(p)
	s.order.add(p)
	ps.ahead = append(ps.ahead, p)
	ps.waiting += p.weight()
	return nil
}

// correctTimes takes jumps out of a packet's timestamps.
func (f *File) correctTimes(p packet) {
	s, base := p.track, p.stream.st.time_base
	if !s.isVideo() && p.pts != noStamp { // only pictures are reordered
		p.dts = p.pts
	}
	stamps := timeline.Stamps{Decode: timeOf(p.dts, base), Show: timeOf(p.pts, base), Length: timeOf(p.duration, base)}
	if stamps.Decode == NoTime && stamps.Show == NoTime {
		p.pts, p.dts = noStamp, noStamp
		return
	}
	s.clock.Sparse = !s.isAudio() && !s.isVideo()
	correction := f.packets.jumps.Correct(&s.clock, stamps)
	if p.dts != noStamp {
		p.dts += stampOf(correction.Decode, base)
	}
	if p.pts != noStamp {
		p.pts += stampOf(correction.Show, base)
	}
	if correction.Length != NoTime {
		p.duration = stampOf(correction.Length, base)
	}
}
