// Package av reads and writes files and codecs' frames with FFmpeg's libraries.
// Only the command links it: neither the plugin nor the LADSPA library does.
//
// The libraries' log never reaches the user. What went wrong comes back as an error.
package av

/*
#cgo pkg-config: libavformat libavcodec libswresample libavutil
#include "glue.h"
*/
import "C"

import (
	"io"
	"math"
	"strings"
	"syscall"
	"time"
	"unsafe"
)

func init() { C.av_log_set_level(C.AV_LOG_QUIET) }

// libraryError is a code of the libraries' own.
type libraryError C.int

func (e libraryError) Error() string {
	var text [C.AV_ERROR_MAX_STRING_SIZE]C.char
	C.av_strerror(C.int(e), &text[0], C.size_t(len(text)))
	message := C.GoString(&text[0])
	return strings.ToLower(message[:1]) + message[1:]
}

// errAgain says that a codec must be fed or emptied before it can go on.
const errAgain = syscall.EAGAIN

// errNoMemory stands for an allocation that has returned nil.
const errNoMemory = syscall.ENOMEM

// check turns a function's result into nil, io.EOF, a syscall.Errno or a libraryError.
func check(result C.int) error {
	const highestErrno = 4095
	switch {
	case result >= 0:
		return nil
	case result == C.AVERROR_EOF:
		return io.EOF
	case result >= -highestErrno:
		return syscall.Errno(-result)
	}
	return libraryError(result)
}

// NoTime stands for a time that is not known.
const NoTime = time.Duration(noStamp)

const noStamp = math.MinInt64

var nanoseconds = C.AVRational{num: 1, den: 1e9}

// timeOf converts a timestamp. One of more than 36 years is unknown, so that sums cannot overflow.
func timeOf(stamp C.int64_t, base C.AVRational) time.Duration {
	t := time.Duration(C.av_rescale_q(stamp, base, nanoseconds))
	if stamp == noStamp || t.Abs() >= 1<<60 {
		return NoTime
	}
	return t
}

func stampOf(t time.Duration, base C.AVRational) C.int64_t {
	return C.av_rescale_q(C.int64_t(t), nanoseconds, base)
}

// cText is valid during a call.
func cText(text string) *C.char { return (*C.char)(unsafe.Pointer(&append([]byte(text), 0)[0])) }

func cBool(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

func bytesAt(data *C.uint8_t, size C.int) []byte { return unsafe.Slice((*byte)(data), size) }

func cBytes(data []byte) *C.uint8_t { return (*C.uint8_t)(unsafe.SliceData(data)) }

// setOption is for options that not every muxer or codec has.
func setOption[T any](object *T, name, value string) {
	C.av_opt_set(unsafe.Pointer(object), cText(name), cText(value), C.AV_OPT_SEARCH_CHILDREN)
}

func entry(d *C.AVDictionary, name string) string {
	if e := C.av_dict_get(d, cText(name), nil, 0); e != nil {
		return C.GoString(e.value)
	}
	return ""
}

// setEntry removes the entry for an empty value.
func setEntry(d **C.AVDictionary, name, value string) {
	C.av_dict_set(d, cText(name), nil, 0)
	if value != "" {
		C.av_dict_set(d, cText(name), cText(value), 0)
	}
}

// newExtradata returns a copy for the libraries to own, with the zeros that they want behind it. Without memory, it is empty.
func newExtradata(data []byte) (*C.uint8_t, C.int) {
	room := (*C.uint8_t)(C.av_mallocz(C.size_t(len(data) + C.AV_INPUT_BUFFER_PADDING_SIZE)))
	if room == nil {
		return nil, 0
	}
	return room, C.int(copy(bytesAt(room, C.int(len(data))), data))
}

func newPacket(data []byte) *C.AVPacket {
	p := C.av_packet_alloc()
	C.av_new_packet(p, C.int(len(data)))
	copy(bytesAt(p.data, p.size), data)
	p.flags = C.AV_PKT_FLAG_KEY
	return p
}

func freePacket(p *C.AVPacket) { C.av_packet_free(&p) }
func freeFrame(f *C.AVFrame)   { C.av_frame_free(&f) }

func freeCodec(c *C.AVCodecContext) { C.avcodec_free_context(&c) }
