// Package container reads from a file's structure what GStreamer does not tell,
// and writes the parts of WAV and MP4 that it gets wrong.
package container

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/frame"
	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
	"github.com/gst-soundstage/soundstage/pipelines/internal/mpegts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// Facts are about one file. What is not known is zero.
type Facts struct {
	IsText, CutShort bool
	// Skip is the encoder's delay and Frames the length after it, where GStreamer ignores them.
	Skip, Frames int64
	// Whole says that a sound file has all of Frames.
	Whole bool
	// Chained is Ogg that ends with another stream than it begins with.
	Chained bool
	// Tags are more faithful than GStreamer's of the same names.
	Tags         tags.Tags
	Patches      []Patch
	ChapterTrack uint64 // of MP4: the text track that holds the chapters
	Chapters     []matroska.Chapter
	// AV1Setup is the av1C box of MP4, of which qtdemux drops the first five bytes.
	AV1Setup []byte
	Matroska *matroska.Head
}

// Patch is a few bytes that GStreamer is shown in place of the file's own.
type Patch struct {
	At   int64
	Data []byte
}

type file struct {
	io.ReaderAt
	size int64
}

// maxMetadata bounds the memory that a damaged size can ask for.
const maxMetadata = 256 << 20

// read returns the bytes that are there, which may be fewer.
func (f file) read(at, size int64) []byte {
	b := make([]byte, max(0, min(size, f.size-at, maxMetadata)))
	n, _ := f.ReadAt(b, at) // GStreamer will meet the same error, and report it
	return b[:n]
}

var le, be = binary.LittleEndian, binary.BigEndian

// Inspect never fails: whether the file can be read is for GStreamer to say.
func Inspect(r io.ReaderAt, size int64) (facts Facts) {
	f, start := file{r, size}, int64(0)
	head := f.read(0, 2048)
	facts.IsText = !slices.ContainsFunc(head, func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' || b == 0xff })
	for len(head) >= 10 && string(head[:3]) == "ID3" {
		start += 10 + int64(head[6])<<21 + int64(head[7])<<14 + int64(head[8])<<7 + int64(head[9])
		head = f.read(start, 2048)
	}
	if len(head) < 32 {
		return facts
	}
	switch magic := string(head[:4]); {
	case magic == "RIFF" || magic == "RF64":
		f.inspectChunks(&facts, le)
	case magic == "FORM":
		f.inspectChunks(&facts, be)
	case magic == "fLaC":
		facts.Frames, facts.Whole = int64(be.Uint64(head[18:])&(1<<36-1)), true
	case magic == "OggS":
		f.inspectOgg(&facts, head)
	case magic == "\x1a\x45\xdf\xa3":
		if reader, err := matroska.NewReader(r, size); err == nil {
			facts.Matroska, facts.CutShort, facts.Tags = &reader.Head, reader.CutShort, reader.Tags()
		}
	case slices.Contains([]string{"ftyp", "moov", "mdat", "wide"}, string(head[4:8])):
		f.inspectMP4(&facts)
	case len(head) > 2*mpegts.PacketSize && head[0] == 'G' && head[mpegts.PacketSize] == 'G' && head[2*mpegts.PacketSize] == 'G':
		facts.CutShort = size%mpegts.PacketSize != 0
	default:
		if first, ok := frame.Parse(head, frame.Header{}); ok {
			f.inspectFrames(&facts, start, head, first)
		}
	}
	return facts
}

// inspectOgg looks at the last page, which should be whole and end a stream.
func (f file) inspectOgg(facts *Facts, head []byte) {
	const largestPage, header, last = 65307, 27, 4
	tail := f.read(max(0, f.size-largestPage), largestPage)
	page := tail[max(0, bytes.LastIndex(tail, []byte("OggS\x00"))):]
	if facts.CutShort = len(page) < header || len(page) < header+int(page[26]); facts.CutShort {
		return
	}
	size := header + int(page[26])
	for _, length := range page[header:size] {
		size += int(length)
	}
	facts.CutShort = len(page) < size || page[5]&last == 0
	if facts.Chained = !bytes.Equal(page[14:18], head[14:18]); !facts.Chained && bytes.HasPrefix(head[header+1:], []byte("\x01vor")) {
		facts.Frames = int64(le.Uint64(page[6:]))
	}
}

// inspectXing reads the first frame of an MP3 file, in which LAME and FFmpeg note the length.
func (f file) inspectXing(facts *Facts, start int64, head []byte, first frame.Header) {
	const allFields, encoder, delays, decoderDelay = 0xf, 120, 141, 529
	at := max(bytes.Index(head[:min(44, len(head))], []byte("Xing")), bytes.Index(head[:min(44, len(head))], []byte("Info")))
	if at < 0 || len(head) < at+delays+4 || head[at+7] != allFields {
		return
	}
	xing := head[at:]
	facts.CutShort = start+int64(be.Uint32(xing[12:])) > f.size+int64(first.Size)
	if name := string(xing[encoder:][:3]); name == "LAM" || name == "Lav" {
		delay, padding := int64(be.Uint32(xing[delays:])>>20), int64(be.Uint32(xing[delays:])>>8&0xfff)
		facts.Skip, facts.Frames = delay+decoderDelay, int64(be.Uint32(xing[8:]))*int64(first.Samples)-delay-padding
		facts.Whole = true
		// GStreamer heeds only LAME's note, and fails where that hides a whole frame.
		facts.Patches = []Patch{{start + int64(at+encoder), []byte("none")}}
	}
}

// inspectFrames is for files of bare frames, such as MP3 and AC-3.
func (f file) inspectFrames(facts *Facts, start int64, head []byte, first frame.Header) {
	if first.Codec == frame.MP3 {
		f.inspectXing(facts, start, head, first)
	}
	// Follow a row of frames to the end.
	const window, proof = 32 << 10, 3
	tail := f.read(max(start, f.size-window), window)
	for from := range tail {
		at, count := from, 0
		for ; at < len(tail); count++ {
			h, ok := frame.Parse(tail[at:], first)
			if !ok || !h.Continues(first) {
				break
			}
			at += h.Size
		}
		if count >= proof {
			facts.CutShort = facts.CutShort || at > len(tail)
			return
		}
	}
}
