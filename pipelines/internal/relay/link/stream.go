package link

import (
	"context"
	"io"
	"os"
	"time"
)

// The system cannot interrupt the opening of a named pipe, nor a write to an inherited one. So those calls
// run on a goroutine of their own, which is left behind if the job is cancelled while the call blocks.

// interruptibly returns the result of a call, or the context's error once the call has blocked for a while after that.
func interruptibly[T any](ctx context.Context, grace time.Duration, call func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = call()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return value, err
	case <-time.After(grace):
		return none, ctx.Err()
	}
}

// OpenFile is os.OpenFile for a file that exists, and ends with the context where a named pipe has no other end.
func OpenFile(ctx context.Context, name string, flag int) (*os.File, error) {
	const grace = 100 * time.Millisecond // in which an open that does not block has returned
	return interruptibly(ctx, grace, func() (*os.File, error) { return os.OpenFile(name, flag, 0) })
}

// InterruptibleWriter returns a writer that fails for good once the context has ended and a write has blocked for
// the length of the Delay. A reader that goes on reading thus gets all that a cancelled job still holds.
func InterruptibleWriter(ctx context.Context, to io.Writer) io.Writer {
	return &interruptibleWriter{ctx: ctx, to: to}
}

type interruptibleWriter struct {
	ctx       context.Context
	to        io.Writer
	buffer    []byte // a write that is left behind must not hold the caller's
	abandoned bool
}

func (w *interruptibleWriter) Write(data []byte) (int, error) {
	if w.abandoned {
		return 0, w.ctx.Err()
	}
	w.buffer = append(w.buffer[:0], data...)
	n, err := interruptibly(w.ctx, Delay, func() (int, error) { return w.to.Write(w.buffer) })
	w.abandoned = err != nil && w.ctx.Err() != nil
	return n, err
}
