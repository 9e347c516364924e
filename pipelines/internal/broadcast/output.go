package broadcast

import (
	"bufio"
	"context"
	"io"
	"os"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

const (
	// recordingHold is how long a packet stays in the line where nobody waits for it.
	recordingHold = 4 * time.Second
	bufferPackets = 256
)

// Output takes a transport stream. It must be discarded, even after Finish.
type Output interface {
	Write(data []byte, packet bool, at time.Duration) error
	// Flush passes on what is held. An error shows at the next Write.
	Flush()
	// Hold is the part of the delay that a packet spends in the relay.
	Hold(in *link.Input) time.Duration
	// IsLive says that what has been written is gone, and IsPaced that someone is waiting for more.
	IsLive() bool
	IsPaced() bool
	Finish() error
	// Salvage keeps what was written before the job failed, and adds to the cause where that is.
	Salvage(cause error) error
	Discard()
}

// OpenSocket returns an output that sends datagrams.
func OpenSocket(ctx context.Context, in *link.Input, to *link.Address, options link.Options, warn func(error)) (Output, error) {
	pacer, err := link.NewSender(ctx, in, to, options, warn)
	return pacedOutput{Pacer: pacer}, err
}

// OpenPath returns an output to a file, a named pipe, a device or "-".
func OpenPath(ctx context.Context, in *link.Input, name string, policy output.Policy) (Output, error) {
	stream, err := openStream(ctx, name)
	if err != nil {
		return nil, err
	}
	if stream == nil {
		file, err := output.Create(name, policy)
		if err != nil {
			return nil, err
		}
		return &unpacedOutput{writer: bufio.NewWriterSize(file, bufferPackets*ts.PacketSize), file: file}, nil
	}
	info, err := stream.Stat()
	if err == nil {
		err = policy.CheckNotInput(info)
	}
	if err != nil {
		closeStream(stream)
		return nil, err
	}
	writer := link.InterruptibleWriter(ctx, stream)
	awaited := !info.Mode().IsRegular() && in.Kind != link.File
	if awaited && in.Kind == link.Network {
		return pacedOutput{link.NewStreamPacer(ctx, in, writer), stream}, nil
	}
	return &unpacedOutput{writer: bufio.NewWriterSize(writer, bufferPackets*ts.PacketSize), stream: stream, awaited: awaited}, nil
}

// openStream opens standard output, a named pipe or a device such as /dev/null. For any other name it returns nil.
func openStream(ctx context.Context, name string) (*os.File, error) {
	if name == output.Standard {
		return os.Stdout, nil
	}
	if info, err := os.Stat(name); err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeCharDevice) != 0 {
		return link.OpenFile(ctx, name, os.O_WRONLY)
	}
	return nil, nil
}

func closeStream(stream *os.File) {
	if stream != nil && stream != os.Stdout {
		_ = stream.Close() // each write has been checked
	}
}

// pacedOutput keeps each packet until its time.
type pacedOutput struct {
	*link.Pacer
	stream *os.File // nil for a socket
}

func (pacedOutput) Hold(in *link.Input) time.Duration {
	if in.Kind == link.File {
		return recordingHold
	}
	return link.Delay - link.Margin
}

func (pacedOutput) IsLive() bool              { return true }
func (pacedOutput) IsPaced() bool             { return true }
func (pacedOutput) Salvage(cause error) error { return cause }
func (p pacedOutput) Finish() error           { return p.Close() }

func (p pacedOutput) Discard() {
	_ = p.Close() // the job has failed already, or has finished
	closeStream(p.stream)
}

// unpacedOutput writes to a file, or without one to a stream. Between two pipes, the
// line alone sets the pace: so a live stream keeps its own, and a recording runs at full speed.
type unpacedOutput struct {
	writer  *bufio.Writer
	file    *output.File
	stream  *os.File
	awaited bool
	// ends has where the last pieces end: more of them than a failed write can lose.
	ends    [2 * bufferPackets]int64
	pieces  int
	written int64
}

func (o *unpacedOutput) Write(data []byte, _ bool, _ time.Duration) error {
	o.written += int64(len(data))
	o.ends[o.pieces] = o.written
	o.pieces = (o.pieces + 1) % len(o.ends)
	_, err := o.writer.Write(data)
	return err
}

func (o *unpacedOutput) Hold(in *link.Input) time.Duration {
	if o.awaited || in.Kind == link.Network {
		return link.Delay
	}
	return recordingHold
}

func (o *unpacedOutput) Flush()        { _ = o.writer.Flush() }
func (o *unpacedOutput) IsLive() bool  { return o.file == nil }
func (o *unpacedOutput) IsPaced() bool { return o.awaited }

func (o *unpacedOutput) Finish() error {
	if err := o.writer.Flush(); err != nil || o.file == nil {
		return err
	}
	return o.file.Commit()
}

// Salvage cuts off a part of a packet.
func (o *unpacedOutput) Salvage(cause error) error {
	if o.file == nil {
		return cause
	}
	o.Flush()
	if size, err := o.file.Seek(0, io.SeekEnd); err == nil {
		var whole int64
		for _, end := range o.ends {
			if end <= size {
				whole = max(whole, end)
			}
		}
		_ = o.file.Truncate(whole) // or else the part stays
	}
	return o.file.Salvage(cause)
}

func (o *unpacedOutput) Discard() {
	closeStream(o.stream)
	if o.file != nil {
		o.file.Discard()
	}
}
