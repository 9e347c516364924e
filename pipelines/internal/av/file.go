package av

// #include "glue.h"
import "C"

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/bwf"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/container"
)

// HeadSize is the number of bytes that NeedsSeeking wants.
const HeadSize = container.HeadSize

// NeedsSeeking reports whether a file that begins so may keep its index behind its sound.
func NeedsSeeking(head []byte) bool { return container.NeedsSeeking(head) }

// File is a file or a pipe with sound in it. It is read once, by one Decoder for each track that is wanted.
type File struct {
	Streams []*Stream // without the covers
	OnClose func()    // if set, ends what feeds a pipe

	ctx       context.Context
	file      *os.File // nil for a pipe
	size      int64
	extension string
	facts     container.Facts
	pipeHead  []byte // of WAV in a pipe, for the chunks before its sound
	link      int    // the one of facts.Links that is being read

	demuxer  *demuxer
	start    int64                   // the position in the file at which the demuxer begins
	known    map[*C.AVStream]*Stream // also those that have left Streams
	packets  packets
	decoders []*Decoder
	warned   bool // of damage

	// segments has the demuxer, after those of a transport stream's earlier segments, whose streams the tracks are known by.
	segments []*demuxer
	// Only a transport stream has these.
	segment *container.Segment
	pids    *container.PIDFollower
}

// Open reads the head of a regular file, which it closes when it is closed itself, or at an error.
func Open(ctx context.Context, file *os.File) (*File, error) {
	f := &File{ctx: ctx, file: file, extension: filepath.Ext(file.Name())}
	var err error
	f.size, err = file.Seek(0, io.SeekEnd)
	if err == nil {
		f.facts = container.Inspect(file, f.size)
		err = f.openLink()
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// OpenPipe reads the head of a stream that can be read only once.
func OpenPipe(ctx context.Context, pipe *bufio.Reader) (*File, error) {
	head, err := pipe.Peek(HeadSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	f := &File{ctx: ctx, facts: container.InspectHead(head)}
	if bwf.IsWAV(head) {
		pipe = bufio.NewReaderSize(pipe, bwf.HeadSize)
		head, _ = pipe.Peek(bwf.HeadSize) // the demuxer will meet the same error
		f.pipeHead = slices.Clone(head)
	}
	if err := f.open(pipe); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// hasNextLink is true until the last of the files that a chained Ogg file is made of.
func (f *File) hasNextLink() bool { return f.link+1 < len(f.facts.Links) }

func (f *File) openLink() error {
	start, end := f.facts.Links[f.link], f.size
	if f.hasNextLink() {
		end = f.facts.Links[f.link+1]
	}
	f.start = start
	return f.open(io.NewSectionReader(f.file, start, end-start))
}

// open finds the streams of a file, or of a link. The link before it stays open if that fails.
func (f *File) open(from io.Reader) error {
	if f.facts.Refusal != nil {
		return f.facts.Refusal
	}
	if f.facts.TransportStream {
		tables := container.NewTables()
		f.pids = container.NewPIDFollower(tables, f.contentOf)
		f.segment = container.FirstSegment(tables, from)
		from = f.segment.Reader()
	}
	d, readErrors, err := f.findStreams(from)
	if err != nil {
		return err
	}
	streams := streamsOf(d)
	err = d.avio.err
	if err == nil && !slices.ContainsFunc(streams, (*Stream).isAudio) {
		err = errors.New("it has no audio")
	}
	if err != nil {
		d.close()
		return err
	}

	if f.demuxer != nil {
		f.demuxer.close()
	}
	f.demuxer, f.Streams = d, streams
	f.segments = []*demuxer{d}
	f.known = map[*C.AVStream]*Stream{}
	for _, s := range streams {
		f.known[s.st] = s
	}
	f.packets = packets{errors: f.packets.errors + readErrors}
	f.packets.jumps.MayRestart = d.iformat.flags&C.AVFMT_TS_DISCONT != 0
	return nil
}

// findStreams opens a demuxer that knows its streams, and returns the number of errors that show damage.
func (f *File) findStreams(from io.Reader) (d *demuxer, readErrors int, err error) {
	d, err = openDemuxer(f.ctx, from, f.extension)
	if err != nil {
		return nil, 0, err
	}
	mayBeDTS := d.quirks.GuessesDTS && d.nb_streams > 0 && newStream(d.all()[0]).mayCarryBitstream()
	readErrors = d.findStreams()
	if !mayBeDTS || f.file == nil || d.all()[0].codecpar.codec_id != C.AV_CODEC_ID_DTS {
		return d, readErrors, nil
	}
	// It is read again as samples: a carrier finds the DTS too, and keeps what lies around it.
	d.close()
	d, err = openDemuxer(f.ctx, io.NewSectionReader(f.file, 0, f.size), f.extension)
	if err != nil {
		return nil, 0, err
	}
	d.audio_codec_id = C.AV_CODEC_ID_PCM_S16LE
	return d, d.findStreams(), nil
}

func streamsOf(d *demuxer) (streams []*Stream) {
	for _, st := range d.all() {
		holdsChapters := st.discard == C.AVDISCARD_ALL && d.nb_chapters > 0
		if !isCover(st) && !holdsChapters {
			streams = append(streams, newStream(st))
		}
	}
	return streams
}

// openNextSegment goes on with a transport stream. It returns io.EOF if there is no more.
func (f *File) openNextSegment() error {
	for f.segment != nil {
		f.segment = f.segment.Next()
		if f.segment == nil {
			break
		}
		d, err := openDemuxer(f.ctx, f.segment.Reader(), ".ts")
		f.segments = append(f.segments, d)
		if err == nil {
			f.packets.errors += d.findStreams()
			f.start = f.segment.Start
			f.demuxer = d
			return d.avio.err
		}
		if _, err := io.Copy(io.Discard, f.segment); err != nil { // it is too short to hold anything
			return err
		}
	}
	return io.EOF
}

// streamAt returns nil for a source that has no stream.
func (f *File) streamAt(source container.Source) *C.AVStream {
	if source.Segment >= len(f.segments) || f.segments[source.Segment] == nil {
		return nil
	}
	return f.segments[source.Segment].withID(source.PID)
}

func (f *File) contentOf(source container.Source) container.Content {
	s := Stream{st: f.streamAt(source)}
	if s.st == nil {
		return container.Content{Kind: C.AVMEDIA_TYPE_UNKNOWN}
	}
	return container.Content{Kind: int(s.kind()), Codec: s.codec(), Language: s.language()}
}

// Close lets go of the file.
func (f *File) Close() {
	f.packets.close()
	for _, s := range f.known {
		s.order.close()
	}
	for _, d := range f.segments {
		if d != nil {
			d.close()
		}
	}
	if f.file != nil {
		_ = f.file.Close() // it was only read
	}
	if f.OnClose != nil {
		f.OnClose()
	}
}

// HasVideo tells a film from a song.
func (f *File) HasVideo() bool { return slices.ContainsFunc(f.Streams, (*Stream).isVideo) }

// IsGuessed reports whether a regular file has no clear sign of its type.
func (f *File) IsGuessed() bool {
	if f.file == nil {
		return false
	}
	input := newAVIO(f.ctx, io.NewSectionReader(f.file, 0, f.size), false)
	defer input.close()
	_, score := probe(input, "")
	return score < sureScore
}

// Progress is the share of the file that has been read. That of a pipe stays 0.
func (f *File) Progress() float64 {
	const unfinished = 0.999 // 1 is for the job to report
	if f.file == nil {
		return 0
	}
	return min(float64(max(f.start, f.packets.position))/float64(f.size), unfinished)
}

// Tag returns a tag by FFmpeg's name for it, such as "track", or an empty text. Ogg keeps its tags with the stream.
func (f *File) Tag(name string) string {
	if value := entry(f.demuxer.metadata, name); value != "" {
		return value
	}
	return entry(f.Streams[0].st.metadata, name)
}
