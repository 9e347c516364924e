package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime/cgo"
	"unsafe"
)

// avio is all that a demuxer can read or a muxer can write. Go opens every file, so no name is ever taken for a URL.
type avio struct {
	ctx    context.Context
	stream any // an io.Reader or an io.Writer, and maybe an io.Seeker
	io     *C.AVIOContext
	handle cgo.Handle
	err    error // the first one, which the libraries may hide or rename

}

func newAVIO(ctx context.Context, stream any, writable bool) *avio {
	a := &avio{ctx: ctx, stream: stream}
	_, seekable := stream.(io.Seeker)
	a.handle = cgo.NewHandle(a)
	a.io = C.new_io(C.uintptr_t(a.handle), cBool(writable), cBool(seekable))
	return a
}

func (a *avio) close() {
	C.av_free(unsafe.Pointer(a.io.buffer))
	C.av_free(unsafe.Pointer(a.io))
	a.handle.Delete()
}

func (a *avio) result(n int, err error) C.int {
	if errors.Is(err, io.EOF) {
		return C.AVERROR_EOF
	}
	a.err = cmp.Or(a.err, a.ctx.Err(), err)
	if a.err != nil {
		return C.AVERROR_EXIT
	}
	return C.int(n)
}

//export avioRead
func avioRead(handle C.uintptr_t, data *C.uint8_t, size C.int) C.int {
	a := cgo.Handle(handle).Value().(*avio)
	return a.result(io.ReadAtLeast(a.stream.(io.Reader), bytesAt(data, size), 1))
}

//export avioWrite
func avioWrite(handle C.uintptr_t, data *C.uint8_t, size C.int) C.int {
	a := cgo.Handle(handle).Value().(*avio)
	return a.result(a.stream.(io.Writer).Write(bytesAt(data, size)))
}

//export avioSeek
func avioSeek(handle C.uintptr_t, offset C.int64_t, whence C.int) C.int64_t {
	if whence&C.AVSEEK_SIZE != 0 {
		return -C.EINVAL // the size is then found by seeking
	}
	a := cgo.Handle(handle).Value().(*avio)
	at, err := a.stream.(io.Seeker).Seek(int64(offset), int(whence&^C.AVSEEK_FORCE))
	if err != nil {
		return -C.EINVAL
	}
	return C.int64_t(at)
}
