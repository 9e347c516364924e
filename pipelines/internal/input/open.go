// Package input opens the files and the standard input that jobs read, and decodes their tracks.
package input

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"syscall"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/midi"
)

// Standard is the name of standard input.
const Standard = "-"

// Open reads the header of a regular file or of standard input. The result must be closed.
func Open(ctx context.Context, path string) (*av.File, error) {
	if path == Standard {
		return openStandard(ctx)
	}
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0) // or a named pipe would wait for a writer
	if err != nil {
		return nil, err
	}
	if err := checkRegular(file); err != nil {
		_ = file.Close() // it was only read
		return nil, err
	}
	return openRegular(ctx, file)
}

// IsFolder reports whether an input is a folder.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && path != Standard
}

// IsPipe reports whether an input can be read only once.
func IsPipe(path string) bool { return path == Standard && checkRegular(os.Stdin) != nil }

func checkRegular(file *os.File) error {
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return syscall.EISDIR
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file: - reads a pipe from standard input")
	}
	return nil
}

// openRegular takes ownership of the file.
func openRegular(ctx context.Context, file *os.File) (*av.File, error) {
	head := make([]byte, av.HeadSize)
	size, _ := file.ReadAt(head, 0) // the demuxer meets the same error, and reports it
	if !midi.Begins(head[:size]) {
		return av.Open(ctx, file)
	}
	defer func() { _ = file.Close() }() // it was only read
	return openMIDI(ctx, io.NewSectionReader(file, 0, math.MaxInt64))
}

func openStandard(ctx context.Context) (*av.File, error) {
	if standardIsWholeFile() {
		file, err := os.Open("/dev/stdin")
		if err == nil {
			return openRegular(ctx, file)
		}
	}
	pipe := bufio.NewReader(interruptible(ctx, os.Stdin))
	head, _ := pipe.Peek(av.HeadSize) // the next read meets the same error
	switch {
	case midi.Begins(head):
		return openMIDI(ctx, pipe)
	case !av.NeedsSeeking(head):
		return av.OpenPipe(ctx, pipe)
	}
	file, err := copyToTemporaryFile(pipe)
	if err != nil {
		cause := fileerr.Cause(err)
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("it must be read from a file, and no copy can be made in %s: %w", os.TempDir(), cause))
	}
	return av.Open(ctx, file)
}

// standardIsWholeFile reports whether standard input is a regular file of which nothing has been read.
func standardIsWholeFile() bool {
	if checkRegular(os.Stdin) != nil {
		return false
	}
	offset, err := os.Stdin.Seek(0, io.SeekCurrent)
	return err == nil && offset == 0
}

// interruptible returns a reader that fails when the context ends, even while the source blocks.
func interruptible(ctx context.Context, source io.Reader) io.Reader {
	reader, writer := io.Pipe()
	go func() {
		stop := context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
		defer stop()
		_, err := io.Copy(writer, source)
		writer.CloseWithError(err)
	}()
	return reader
}

// copyToTemporaryFile returns a file without a name, so that nothing is left behind.
func copyToTemporaryFile(source io.Reader) (*os.File, error) {
	file, err := os.CreateTemp("", "soundstage")
	if err != nil {
		return nil, err
	}
	err = os.Remove(file.Name())
	if err == nil {
		_, err = io.Copy(file, source)
	}
	if err != nil {
		_ = file.Close() // its contents are not needed
		return nil, err
	}
	return file, nil
}
