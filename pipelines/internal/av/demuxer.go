package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/container"
)

type formatContext = C.AVFormatContext

// demuxer is a file whose head libavformat has read.
type demuxer struct {
	*formatContext
	avio       *avio
	quirks     container.Quirks
	headErrors int // that libavformat has logged and got over
	// unknownCovers counts the pictures of a type that libavformat does not know.
	unknownCovers int
}

// sureScore is libavformat's measure of a type that is more than a guess.
const sureScore = C.AVPROBE_SCORE_MAX / 4

var demuxerOptions = map[string]string{
	"protocol_whitelist": "none",  // a demuxer that follows a name can open nothing
	"probesize":          "32M",   // bytes in which a film's tracks must have begun
	"max_size":           "65536", // bytes in a packet of WAV
	"scan_all_pmts":      "1",     // every programme of a multiplex
	// The end of a transport stream would show tables that do not hold at its start.
	"skip_estimate_duration_from_pts": "1",
}

// openDemuxer reads a file's head. The extension helps with formats that have no signature.
func openDemuxer(ctx context.Context, from io.Reader, extension string) (*demuxer, error) {
	return newDemuxer(newAVIO(ctx, from, false), extension, nil)
}

// newDemuxer takes the input over, and more of libavformat's options.
func newDemuxer(input *avio, extension string, options map[string]string) (*demuxer, error) {
	d := &demuxer{avio: input}
	format, err := chooseFormat(input, extension)
	if err == nil {
		err = d.readHead(format, options)
	}
	if err != nil {
		input.close()
		return nil, cmp.Or(input.err, err)
	}
	return d, nil
}

// probe returns nil if the type is not known. Its score is negative if the input cannot be read.
func probe(input *avio, extension string) (format *C.AVInputFormat, score C.int) {
	score = C.av_probe_input_buffer2(input.io, &format, cText("input"+extension), nil, 0, 0)
	return format, score
}

func chooseFormat(input *avio, extension string) (*C.AVInputFormat, error) {
	format, score := probe(input, extension)
	if bare := container.BareFormat(extension); score <= sureScore && bare != "" {
		format = C.av_find_input_format(cText(bare))
	}
	switch {
	case format == nil:
		return nil, errors.New("its type is not known")
	case container.QuirksOf(formatName(format)).Playlist:
		return nil, errors.New("it is a playlist, not audio")
	}
	return format, nil
}

// formatName is the first of libavformat's names.
func formatName(format *C.AVInputFormat) string {
	name, _, _ := strings.Cut(C.GoString(format.name), ",")
	return name
}

func (d *demuxer) readHead(format *C.AVInputFormat, options map[string]string) error {
	s := C.avformat_alloc_context()
	if s == nil {
		return errNoMemory
	}
	s.pb = d.avio.io
	s.io_open = (*[0]byte)(C.refuse_to_open)

	all := maps.Clone(demuxerOptions)
	maps.Copy(all, options)
	var chosen *C.AVDictionary
	defer C.av_dict_free(&chosen)
	for name, value := range all {
		setEntry(&chosen, name, value)
	}

	var logged, unknownCovers C.int
	result := C.open_input(&s, format, &chosen, &logged, &unknownCovers) // which frees the context if it fails
	if result < 0 {
		name := strings.Replace(formatName(format), "mov", "mp4", 1)
		return fmt.Errorf("it is cut short, or its head is damaged, or its type is not %s", name)
	}
	d.formatContext = s
	d.quirks = container.QuirksOf(formatName(format))
	d.headErrors = int(logged)
	d.unknownCovers = int(unknownCovers)
	return nil
}

// findStreams reads on until it knows the streams' formats, and returns the number of errors that show damage.
func (d *demuxer) findStreams() int {
	if d.quirks.MayLackTimes {
		d.flags |= C.AVFMT_FLAG_GENPTS
	}
	var logged C.int
	// A failure is no reason to stop: a stream may be readable all the same, and its decoder or a muxer will name what it lacks.
	_ = C.find_streams(d.formatContext, &logged)
	if d.quirks.HeadReadsSound {
		return d.headErrors + int(logged)
	}
	return int(logged)
}

// is reports whether the format has one of libavformat's names.
func (d *demuxer) is(names ...string) bool { return slices.Contains(names, d.format()) }

func (d *demuxer) format() string { return formatName(d.iformat) }

func (d *demuxer) all() []*C.AVStream { return unsafe.Slice(d.streams, d.nb_streams) }

// nextProgramme returns the first programme of a multiplex that has a stream, or the one after another. It is nil after the last.
func (d *demuxer) nextProgramme(st *C.AVStream, after *C.AVProgram) *C.AVProgram {
	return C.av_find_program_from_stream(d.formatContext, after, st.index)
}

// withID returns the first stream with an ID, which in a transport stream is its PID, or nil.
func (d *demuxer) withID(id int) *C.AVStream {
	for _, st := range d.all() {
		if int(st.id) == id {
			return st
		}
	}
	return nil
}

// sameProgramme is false in a multiplex for a stream on another clock.
func (d *demuxer) sameProgramme(st, other *C.AVStream) bool {
	own := d.nextProgramme(st, nil)
	other = d.withID(int(other.id)) // the AC-3 inside TrueHD is in no programme, but has the ID of a stream that is
	in := d.nextProgramme(other, nil)
	for in != nil && in != own {
		in = d.nextProgramme(other, in)
	}
	return in == own || own == nil
}

func (d *demuxer) close() {
	s := d.formatContext
	C.avformat_close_input(&s)
	d.avio.close()
}
