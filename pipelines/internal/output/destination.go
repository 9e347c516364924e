package output

import (
	"context"
	"io"
	"os"
)

// Standard is the name of standard output.
const Standard = "-"

// Destination is a File or standard output. It must be discarded, even after Commit.
type Destination interface {
	// Writer returns a file, or else a pipe.
	Writer() (*os.File, io.Writer)
	Commit() error
	// Salvage is as that of a File.
	Salvage(cause error) error
	Discard()
}

// Open creates a file, or takes standard output for "-".
func Open(ctx context.Context, path string, policy Policy) (Destination, error) {
	if path == Standard {
		return openStandard(ctx, policy)
	}
	file, err := Create(path, policy)
	if err != nil {
		return nil, err
	}
	return file, nil
}

// standardOutput writes through a pipe of Go's own. A write to that can be interrupted, and one to the descriptor cannot.
type standardOutput struct {
	ctx    context.Context
	pipe   *io.PipeWriter
	result chan error
}

func openStandard(ctx context.Context, policy Policy) (Destination, error) {
	info, err := os.Stdout.Stat()
	if err != nil {
		return nil, err
	}
	if err := policy.CheckNotInput(info); err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	out := standardOutput{ctx, writer, make(chan error, 1)}
	go func() {
		stop := context.AfterFunc(ctx, func() { reader.CloseWithError(ctx.Err()) })
		defer stop()
		_, err := io.Copy(os.Stdout, reader)
		reader.CloseWithError(err)
		out.result <- err
	}()
	return out, nil
}

func (o standardOutput) Writer() (*os.File, io.Writer) { return nil, o.pipe }
func (o standardOutput) Salvage(cause error) error     { return cause }
func (o standardOutput) Discard()                      { _ = o.pipe.Close() } // it cannot fail

func (o standardOutput) Commit() error {
	o.Discard()
	select {
	case err := <-o.result:
		return err
	case <-o.ctx.Done():
		return o.ctx.Err()
	}
}
