package pipelines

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

// recordingHold is how long a packet stays in the line where nobody waits for it.
const recordingHold = 4 * time.Second

// multiplexOutput takes a transport stream. It must be discarded, even after finish.
type multiplexOutput interface {
	Write(data []byte, packet bool, at time.Duration) error
	// Flush passes on what is held. An error shows at the next Write.
	Flush()
	// hold is the part of the delay that a packet spends in the relay.
	hold(in *link.Input) time.Duration
	// isLive says that what has been written is gone, and isPaced that someone is waiting for more.
	isLive() bool
	isPaced() bool
	finish() error
	// salvage keeps what was written before a write failed, and adds to the cause where that is.
	salvage(cause error) error
	discard()
}

func (r Relay) openMultiplexOutput(ctx context.Context, in *link.Input, to *link.Address, options link.Options) (multiplexOutput, error) {
	const buffer = 256 * ts.PacketSize
	if to != nil {
		pacer, err := link.NewSender(ctx, in, to, options, r.warnAbout(r.Output))
		return pacedOutput{Pacer: pacer}, err
	}
	stream, err := openStream(r.Output)
	if err != nil {
		return nil, err
	}
	if stream == nil {
		file, err := output.Create(r.Output, output.NewPolicy(r.Force, r.Input))
		if err != nil {
			return nil, err
		}
		return &streamOutput{writer: bufio.NewWriterSize(file, buffer), file: file}, nil
	}
	info, err := stream.Stat()
	paced := err == nil && !info.Mode().IsRegular() && in.Kind != link.File
	if paced && in.Kind == link.Network {
		return pacedOutput{link.NewStreamPacer(ctx, in, stream), stream}, nil
	}
	return &streamOutput{writer: bufio.NewWriterSize(stream, buffer), stream: stream, paced: paced}, nil
}

// openStream opens standard output, a named pipe or a device such as /dev/null. For any other name it returns nil.
func openStream(name string) (*os.File, error) {
	if name == "-" {
		return os.Stdout, nil
	}
	if info, err := os.Stat(name); err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeCharDevice) != 0 {
		return os.OpenFile(name, os.O_WRONLY, 0)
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

func (pacedOutput) hold(in *link.Input) time.Duration {
	if in.Kind == link.File {
		return recordingHold
	}
	return link.Delay - link.Margin
}

func (pacedOutput) isLive() bool              { return true }
func (pacedOutput) isPaced() bool             { return true }
func (pacedOutput) salvage(cause error) error { return cause }
func (p pacedOutput) finish() error           { return p.Close() }

func (p pacedOutput) discard() {
	_ = p.Close() // the job has failed already, or has finished
	closeStream(p.stream)
}

// streamOutput writes to a file, or without one to a stream. Between two pipes, the
// line alone sets the pace: so a live stream keeps its own, and a recording runs at full speed.
type streamOutput struct {
	writer *bufio.Writer
	file   *output.File
	stream *os.File
	paced  bool
	// ends has where the last pieces end: more of them than a failed write can lose.
	ends    [512]int64
	pieces  int
	written int64
}

func (s *streamOutput) Write(data []byte, _ bool, _ time.Duration) error {
	s.written += int64(len(data))
	s.ends[s.pieces], s.pieces = s.written, (s.pieces+1)%len(s.ends)
	_, err := s.writer.Write(data)
	return err
}

func (s *streamOutput) hold(in *link.Input) time.Duration {
	if s.paced || in.Kind == link.Network {
		return link.Delay
	}
	return recordingHold
}

func (s *streamOutput) Flush()        { _ = s.writer.Flush() }
func (s *streamOutput) isLive() bool  { return s.file == nil }
func (s *streamOutput) isPaced() bool { return s.paced }

func (s *streamOutput) finish() error {
	if err := s.writer.Flush(); err != nil || s.file == nil {
		return err
	}
	return s.file.Commit()
}

// salvage keeps whole packets, and replaces no file with a part of one.
func (s *streamOutput) salvage(cause error) error {
	if s.file == nil {
		return cause
	}
	size, err := s.file.Seek(0, io.SeekEnd)
	whole := int64(0)
	for _, end := range s.ends {
		if end <= size {
			whole = max(whole, end)
		}
	}
	if err == nil && whole > 0 && s.file.Truncate(whole) == nil {
		return s.file.Salvage(cause)
	}
	return cause
}

func (s *streamOutput) discard() {
	if closeStream(s.stream); s.file != nil {
		s.file.Discard()
	}
}
