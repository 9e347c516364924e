package link

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"syscall"
	"time"
)

// Arrival is a datagram, or what one read gave.
type Arrival struct {
	Data []byte
	At   time.Duration // since the input was opened
}

// Kind is a kind of input.
type Kind int

// The kinds of input.
const (
	File    Kind = iota
	Pipe         // cannot be read again, and may or may not come in real time
	Network      // comes in real time
)

// Input reads on a goroutine of its own, so that a busy job loses no datagram. It must be closed.
type Input struct {
	Kind     Kind
	RTP      bool // it was named so
	Arrivals chan Arrival
	Err      error // set when Arrivals is closed
	Size     int64 // of a File
	Opened   time.Time

	source io.ReadCloser
	closed chan struct{}
}

// OpenInput opens an address or, without one, a file or "-".
func OpenInput(ctx context.Context, name string, address *Address, o Options) (*Input, error) {
	in := &Input{Kind: Pipe, Opened: time.Now(), closed: make(chan struct{})}
	var err error
	backlog := 4 // reads
	switch {
	case address != nil:
		in.Kind, in.RTP, backlog = Network, address.RTP, 1<<14 // datagrams: some seconds of a whole multiplex
		in.source, err = o.listen(address)
	case name == "-":
		in.source = io.NopCloser(os.Stdin)
	default:
		err = in.openFile(ctx, name)
	}
	if err != nil {
		return nil, err
	}
	in.Arrivals = make(chan Arrival, backlog)
	go in.read()
	return in, nil
}

func (in *Input) openFile(ctx context.Context, name string) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return syscall.EISDIR
	case info.Mode().IsRegular():
		in.Kind, in.Size = File, info.Size()
	}
	in.source, err = OpenFile(ctx, name, os.O_RDONLY)
	return err
}

func (in *Input) read() {
	defer close(in.Arrivals)
	buffer := make([]byte, 1<<16)
	for {
		n, err := in.source.Read(buffer)
		if n > 0 {
			select {
			case in.Arrivals <- Arrival{slices.Clone(buffer[:n]), time.Since(in.Opened)}:
			case <-in.closed:
				return
			}
		}
		if err != nil {
			if !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
				in.Err = err
			}
			return
		}
	}
}

// Stop ends the arrivals of a socket.
func (in *Input) Stop() { _ = in.source.Close() } // it was only read

// Close lets go of the source.
func (in *Input) Close() {
	close(in.closed)
	in.Stop()
}
