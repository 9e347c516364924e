// Package bwf carries the chunks of a WAV file that libavformat does not: iXML, all of bext, and the like. It is pure Go.
package bwf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
)

const (
	fileHeadSize  = 12 // RIFF, a size and WAVE
	chunkHeadSize = 8  // an ID and a size
)

// HeadSize is the number of bytes at the start of a pipe in which chunks are looked for.
const HeadSize = 64 << 10

var order = binary.LittleEndian

// place is where a chunk's data lies in a file.
type place struct {
	id          string
	start, size int64
}

// IsWAV reports whether a file begins as WAV, RF64 or BW64.
func IsWAV(head []byte) bool {
	return len(head) >= fileHeadSize && slices.Contains([]string{"RIFF", "RF64", "BW64"}, string(head[:4])) && string(head[8:12]) == "WAVE"
}

// readAt returns nil unless all the bytes are there.
func readAt(file io.ReaderAt, at, size int64) []byte {
	data := make([]byte, size)
	n, _ := file.ReadAt(data, at) // the demuxer will meet the same error, and report it
	if n < len(data) {
		return nil
	}
	return data
}

// places goes through a file's chunks, up to its end or to something that is no chunk.
func places(file io.ReaderAt) iter.Seq[place] {
	isUnprintable := func(c rune) bool { return c < ' ' || c > '~' }
	return func(yield func(place) bool) {
		if !IsWAV(readAt(file, 0, fileHeadSize)) {
			return
		}
		longDataSize := int64(math.MaxUint32)
		for at := int64(fileHeadSize); at > 0; {
			head := readAt(file, at, chunkHeadSize)
			if head == nil || strings.ContainsFunc(string(head[:4]), isUnprintable) {
				return
			}
			p := place{id: string(head[:4]), start: at + chunkHeadSize, size: int64(order.Uint32(head[4:]))}
			if sizes := readAt(file, p.start, 16); p.id == "ds64" && sizes != nil { // of RF64: the file's size, then the data's
				longDataSize = int64(order.Uint64(sizes[8:]) & math.MaxInt64)
			}
			if p.id == "data" && p.size == math.MaxUint32 {
				p.size = longDataSize
			}
			if !yield(p) {
				return
			}
			at = p.start + p.size
			// A zero follows a chunk of odd size, but some programs leave it out.
			if padding := readAt(file, at, 1); p.size%2 == 1 && padding != nil && padding[0] == 0 {
				at++
			}
		}
	}
}

func find(header []byte, id string) (place, bool) {
	for p := range places(bytes.NewReader(header)) {
		if p.id == id {
			return p, true
		}
	}
	return place{}, false
}

func appendChunk(to []byte, id string, data []byte) []byte {
	to = append(to, id...)
	to = order.AppendUint32(to, uint32(len(data)))
	to = append(to, data...)
	return append(to, make([]byte, len(data)%2)...)
}

var errNoChunk = errors.New("its header cannot be read back")

// EndAt states the sizes in the header of a WAV file that breaks off, and returns the size to cut it to: that of whole frames.
// A file that is too large for them keeps its sizes unknown, which readers take for "up to the end".
func EndAt(header []byte, fileSize int64, frameBytes int) (int64, error) {
	data, found := find(header, "data")
	if !found || fileSize < data.start {
		return 0, errNoChunk
	}
	frames := (fileSize - data.start) / int64(frameBytes)
	end := data.start + frames*int64(frameBytes)
	if end >= math.MaxUint32 {
		return end, nil
	}
	order.PutUint32(header[4:], uint32(end-chunkHeadSize))
	order.PutUint32(header[data.start-4:], uint32(end-data.start))
	if fact, found := find(header, "fact"); found && fact.size >= 4 {
		order.PutUint32(header[fact.start:], uint32(frames))
	}
	return end, nil
}
