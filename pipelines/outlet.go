package pipelines

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/mpegts"
)

// outlet takes a transport stream. It must be discarded, even after finish.
type outlet interface {
	// write takes a packet and its time, which starts near 0.
	write(p *mpegts.Packet, at time.Duration) error
	// flush passes on what is held. An error shows at the next write.
	flush()
	finish() error
	// salvage keeps what was written before a write failed.
	salvage()
	discard()
	isLive() bool
}

func openOutlet(ctx context.Context, name, input string, force bool) (outlet, error) {
	const buffer = 256 * mpegts.PacketSize
	address, err := udpAddress(name)
	switch {
	case err != nil:
		return nil, err
	case address != nil:
		return newSender(ctx, address)
	case name == "-":
		return &streamOutlet{Writer: bufio.NewWriterSize(os.Stdout, buffer)}, nil
	}
	file, err := createOutput(name, input, force)
	if err != nil {
		return nil, err
	}
	return &streamOutlet{bufio.NewWriterSize(file, buffer), file}, nil
}

// streamOutlet writes to a file, or without one to standard output.
type streamOutlet struct {
	*bufio.Writer
	file *output
}

func (s *streamOutlet) write(p *mpegts.Packet, _ time.Duration) error {
	_, err := s.Write(p[:])
	return err
}

func (s *streamOutlet) flush()       { _ = s.Flush() }
func (s *streamOutlet) isLive() bool { return s.file == nil }

func (s *streamOutlet) finish() error {
	if err := s.Flush(); err != nil || s.file == nil {
		return err
	}
	return s.file.commit()
}

// salvage replaces no file with a part of one.
func (s *streamOutlet) salvage() {
	if s.file == nil {
		return
	}
	if size, err := s.file.Seek(0, io.SeekEnd); err == nil && size > 0 && s.file.Truncate(size-size%mpegts.PacketSize) == nil {
		s.file.force = false
		_ = s.file.commit() // the job fails anyway
	}
}

func (s *streamOutlet) discard() {
	if s.file != nil {
		s.file.discard()
	}
}

// liveDelay is how long a packet takes from UDP to UDP. It covers the wait for the audio of the next PES packets.
const liveDelay = time.Second

// sender sends datagrams at the pace of their packets, and a fixed time later.
type sender struct {
	ctx     context.Context
	conn    *net.UDPConn
	to      *net.UDPAddr
	epoch   time.Time // when the packets' time was 0
	pending datagram
	queue   chan datagram
	done    chan struct{}
	err     error // set when done is closed
}

type datagram struct {
	data []byte
	due  time.Time
}

func newSender(ctx context.Context, to *net.UDPAddr) (*sender, error) {
	if to.IP == nil {
		return nil, errors.New("it names no host to send to")
	}
	// A socket that is not connected does not fail while nobody listens.
	conn, err := net.ListenUDP("udp", nil)
	if err != nil {
		return nil, err
	}
	s := &sender{ctx: ctx, conn: conn, to: to, epoch: time.Now(), queue: make(chan datagram, 1<<14), done: make(chan struct{})}
	go s.send()
	return s, nil
}

func (s *sender) send() {
	defer close(s.done)
	var last time.Time // after a cancellation, what is due later is dropped
	for d := range s.queue {
		if s.ctx.Err() != nil && last.IsZero() {
			last = time.Now().Add(liveDelay)
		}
		if !last.IsZero() && d.due.After(last) {
			continue
		}
		time.Sleep(time.Until(d.due))
		if _, s.err = s.conn.WriteToUDP(d.data, s.to); s.err != nil {
			return
		}
	}
}

func (s *sender) write(p *mpegts.Packet, at time.Duration) error {
	const packetsInDatagram = 7
	s.pending = datagram{append(s.pending.data, p[:]...), s.epoch.Add(at + liveDelay)}
	if len(s.pending.data) == packetsInDatagram*mpegts.PacketSize {
		s.enqueue()
	}
	select {
	case <-s.done:
		return s.err
	default:
		return nil
	}
}

func (s *sender) enqueue() {
	if len(s.pending.data) > 0 {
		select {
		case s.queue <- s.pending:
		case <-s.done:
		}
	}
	s.pending = datagram{}
}

func (s *sender) flush() {
	if time.Now().After(s.pending.due) {
		s.enqueue()
	}
}

func (s *sender) isLive() bool { return true }
func (s *sender) salvage()     {}

func (s *sender) finish() error {
	s.enqueue()
	close(s.queue)
	<-s.done
	s.queue = nil
	return cmp.Or(s.err, s.conn.Close())
}

func (s *sender) discard() {
	if s.queue != nil {
		_ = s.conn.Close() // which ends the sending
		close(s.queue)
	}
}
