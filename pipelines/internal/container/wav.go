package container

import (
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// textChunks names the text of WAV's INFO list and of AIFF. A tag is written under its first name.
var textChunks = []struct{ id, tag string }{
	{"INAM", "TITLE"}, {"IART", "ARTIST"}, {"IPRD", "ALBUM"}, {"IPRT", "TRACKNUMBER"}, {"ITRK", "TRACKNUMBER"},
	{"ICRD", "DATE"}, {"IGNR", "GENRE"}, {"ICMT", "COMMENT"}, {"ICOP", "COPYRIGHT"}, {"ILNG", "LANGUAGE"}, {"ITCH", "ENCODED_BY"},
	{"NAME", "TITLE"}, {"AUTH", "ARTIST"}, {"ANNO", "COMMENT"}, {"(c) ", "COPYRIGHT"},
}

// inspectChunks reads WAV, AVI and AIFF.
func (f file) inspectChunks(facts *Facts, order binary.ByteOrder) {
	var id3 tags.Tags
	longSize := int64(-1)
	for at, count := int64(12), 0; at+8 <= f.size && count < 1000; count++ {
		header := append(f.read(at, 24), make([]byte, 24)...)
		id, size := string(header[:4]), int64(order.Uint32(header[4:]))
		switch text := slices.IndexFunc(textChunks, func(c struct{ id, tag string }) bool { return c.id == id }); {
		case id == "ds64":
			longSize = int64(le.Uint64(header[16:]) & math.MaxInt64)
		case id == "LIST" && string(header[8:12]) == "INFO":
			size = 4 // go on inside it
		case id == "id3 " || id == "ID3 ":
			id3 = tags.FromID3(f.read(at+8, size))
		case text >= 0:
			facts.Tags.Add(textChunks[text].tag, string(f.read(at+8, size)))
		case id == "data" || id == "SSND" || id == "LIST":
			// A program that writes to a pipe claims about the most that fits in 31 or 32 bits.
			unknown := size&math.MaxInt32 >= 0x7fff0000
			if unknown && longSize > 0 {
				size, unknown = min(longSize, f.size), false
			}
			facts.CutShort = facts.CutShort || at+8+size > f.size && !unknown
		}
		at += 8 + size + size%2
	}
	facts.Tags = id3.Or(facts.Tags)
}

// WAV writes a WAV file, which becomes RF64 when it outgrows 4 GiB.
type WAV struct {
	file   io.WriterAt
	format pcm.Format
	order  pcm.Order
	chunks []byte // the format and the tags
	size   int64  // of the samples
}

const wavHeaders = 12 + 36 + 8 // RIFF, the room for ds64, and data

// NewWAV begins a file, whose layout pcm.WaveMask must take.
func NewWAV(file io.WriterAt, format pcm.Format, t tags.Tags) *WAV {
	const integer, float, extensible = 1, 3, 0xfffe
	mask, order, _ := pcm.WaveMask(format.Layout)
	code, bits := uint16(integer), uint16(8*format.Sample.Bytes())
	if format.Sample.IsFloat() {
		code = float
	}
	header := pack(code, uint16(format.Channels), uint32(format.Rate), uint32(format.Rate*format.FrameBytes()), uint16(format.FrameBytes()), bits)
	if format.Channels > 2 || bits > 16 {
		header = pack(uint16(extensible), header[2:], uint16(22), bits, mask, code, []byte("\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"))
	}
	return &WAV{file: file, format: format, order: order, chunks: append(chunk("fmt ", header), tagChunks(t)...)}
}

// tagChunks has an INFO list, which most programs read, and ID3 if that cannot hold everything.
func tagChunks(t tags.Tags) []byte {
	var info, chunks []byte
	complete := len(t.Pictures) == 0
	for _, field := range t.Joined() {
		if i := slices.IndexFunc(textChunks, func(c struct{ id, tag string }) bool { return c.tag == field.Name }); i >= 0 {
			info = append(info, chunk(textChunks[i].id, []byte(field.Value+"\x00"))...)
		} else {
			complete = false
		}
	}
	if info != nil {
		chunks = chunk("LIST", append([]byte("INFO"), info...))
	}
	if !complete {
		chunks = append(chunks, chunk("id3 ", t.ID3())...)
	}
	return chunks
}

func pack(values ...any) (b []byte) {
	for _, value := range values {
		b, _ = binary.Append(b, le, value) // all have a fixed size
	}
	return b
}

func chunk(id string, data []byte) []byte {
	return pack([]byte(id), uint32(len(data)), data, make([]byte, len(data)%2))
}

// Write adds whole frames.
func (w *WAV) Write(data []byte) error {
	if w.order != nil {
		data = slices.Clone(data)
		w.order.Apply(data, w.format.Sample)
	}
	_, err := w.file.WriteAt(data, wavHeaders+int64(len(w.chunks))+w.size)
	w.size += int64(len(data))
	return err
}

// Finish writes the header.
func (w *WAV) Finish() error {
	end := wavHeaders + int64(len(w.chunks)) + w.size
	_, err := w.file.WriteAt(make([]byte, w.size%2), end)
	total := end + w.size%2 - 8
	header := pack([]byte("RIFF"), uint32(total), []byte("WAVE"), chunk("JUNK", make([]byte, 28)), w.chunks, []byte("data"), uint32(w.size))
	if total >= math.MaxUint32 {
		sizes := pack(total, w.size, w.size/int64(w.format.FrameBytes()), uint32(0))
		header = pack([]byte("RF64"), int32(-1), []byte("WAVE"), chunk("ds64", sizes), w.chunks, []byte("data"), int32(-1))
	}
	_, headerErr := w.file.WriteAt(header, 0)
	return cmp.Or(err, headerErr)
}
