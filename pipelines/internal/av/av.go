// Package av reads and writes files and codecs' frames with FFmpeg's libraries.
// Only the command links it: neither the plugin nor the LADSPA library does.
//
// The libraries' log never reaches the user. What went wrong comes back as an error.
package av

/*
#cgo pkg-config: libavformat libavcodec libswresample libavutil
#include <libavutil/error.h>
#include <libavutil/log.h>
*/
import "C"

import (
	"io"
	"strings"
	"syscall"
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
