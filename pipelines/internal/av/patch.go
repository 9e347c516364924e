package av

// #include "glue.h"
import "C"

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"
	"unsafe"
)

// FFmpeg 5 writes Matroska's CodecDelay only for Opus, and a picture's rotation only for a panorama. So a track's
// name gets a marker of CodecDelay's size, a rotated picture is called a panorama, and patch mends both at the end.
const (
	muxerNotesDelay = C.matroska_writes_codec_delay != 0
	delayMarker     = "\x7fDELAY%05d"
)

// notesDelay is false of Matroska in a pipe, in which all must begin late enough for a codec's delay.
func (w *Writer) notesDelay() bool { return w.File != nil || muxerNotesDelay }

// setDelay has a player drop the first of a stream's sound.
func (w *Writer) setDelay(out *outStream, delay time.Duration) {
	stored := out.st.codecpar
	switch {
	case w.Container != Matroska || delay <= 0:
	case muxerNotesDelay:
		stored.initial_padding = C.int(stampOf(delay, C.AVRational{num: 1, den: stored.sample_rate}))
	case stored.codec_id == C.AV_CODEC_ID_OPUS:
		out.shift += delay
	case w.File != nil:
		out.shift, out.delay = out.shift+delay, delay
		setEntry(&out.st.metadata, "title", entry(out.st.metadata, "title")+fmt.Sprintf(delayMarker, out.st.index))
	}
}

// muxerOffset is the codec delay that Matroska's muxer adds to each timestamp, in the stream's time base.
func (out *outStream) muxerOffset() C.int64_t {
	stored := out.st.codecpar
	if !muxerNotesDelay || stored.initial_padding <= 0 {
		return 0
	}
	return C.av_rescale_q(C.int64_t(stored.initial_padding), C.AVRational{num: 1, den: stored.sample_rate}, out.st.time_base)
}

func (w *Writer) setRotation(out *outStream) {
	matrix := (*[9]C.int32_t)(unsafe.Pointer(C.stream_side_data(out.st, C.AV_PKT_DATA_DISPLAYMATRIX)))
	if matrix == nil || w.Container != Matroska || C.matroska_writes_rotation != 0 {
		return
	}
	turn := float64(C.av_display_rotation_get(&matrix[0]))
	switch mirrored := int64(matrix[0])*int64(matrix[4]) < int64(matrix[1])*int64(matrix[3]); {
	case !mirrored && !(math.Abs(turn) >= 1):
	case mirrored || w.File == nil || C.stream_side_data(out.st, C.AV_PKT_DATA_SPHERICAL) != nil:
		w.Warn(errors.New("the note that its picture is to be rotated is left out: a .mp4 file would keep it"))
	default:
		panorama := C.AVSphericalMapping{projection: C.AV_SPHERICAL_EQUIRECTANGULAR, roll: C.int32_t(math.Round(turn * (1 << 16)))}
		C.set_stream_side_data(out.st, C.AV_PKT_DATA_SPHERICAL, unsafe.Pointer(&panorama), C.sizeof_AVSphericalMapping)
		out.rotated = true
	}
}

func (w *Writer) patch() error {
	streams := slices.DeleteFunc(append(slices.Collect(maps.Values(w.copies)), w.track), func(out *outStream) bool { return out == nil || out.delay == 0 && !out.rotated })
	if len(streams) == 0 {
		return nil
	}
	head := make([]byte, 1<<20)
	size, _ := w.File.ReadAt(head, 0) // the file may be shorter
	for _, out := range streams {
		// Before ProjectionPoseRoll, ProjectionType becomes that of a rectangle, and ProjectionPrivate becomes Void.
		old, mended := slices.Concat([]byte("\x76\x71\x81\x01\x76\x72\x94"), make([]byte, 20), []byte("\x76\x75")), []byte("\x76\x71\x81\x00\xec\x95\x00")
		if !out.rotated {
			name := entry(out.st.metadata, "title")
			old, mended = nameElement(name, len(name)), nameElement(name[:len(name)-len(fmt.Sprintf(delayMarker, 0))], len(name))
			mended = binary.BigEndian.AppendUint64(append(mended, 0x56, 0xaa, 0x88), uint64(out.delay))
		}
		at := bytes.Index(head, old)
		if at < 0 {
			return errors.New("its list of tracks cannot be read back")
		}
		copy(head[at:], mended)
	}
	_, err := w.File.WriteAt(head[:size], 0)
	return err
}

// nameElement encodes a track's name, with as many bytes for its size as another size needs. An empty one becomes Void.
func nameElement(name string, like int) []byte {
	if name == "" {
		return []byte{0xec, 0x81, 0}
	}
	width := (bits.Len(uint(like+1)) + 6) / 7
	return slices.Concat([]byte{0x53, 0x6e}, binary.BigEndian.AppendUint64(nil, uint64(len(name))|1<<(7*width))[8-width:], []byte(name))
}
