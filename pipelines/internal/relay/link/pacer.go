package link

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

const (
	// Delay is how long a packet takes from a live input to a live output.
	Delay = time.Second
	// Margin is the last part of the Delay, which a packet spends in the Pacer. It covers the job's unevenness.
	Margin = 150 * time.Millisecond

	datagramSize = 7 * ts.PacketSize
	// maxDatagramSpan is how far apart the packets of a recording may be and still share a datagram.
	maxDatagramSpan = 100 * time.Millisecond
)

type datagram struct {
	data []byte
	due  time.Time
}

// Pacer sends on a goroutine of its own, at the pace of the packets' times. It must be closed.
type Pacer struct {
	ctx context.Context
	// live says that the times are those of arrival, since the origin. Otherwise the origin follows from the first.
	live        bool
	origin      time.Time
	packetsOnly bool
	send        func(datagram) error
	socket      io.Closer

	pending      datagram
	pendingSince time.Duration
	queue        chan datagram
	done         chan struct{}
	err          error // set when done is closed
}

func newPacer(ctx context.Context, in *Input, send func(datagram) error) *Pacer {
	p := &Pacer{ctx: ctx, live: in.Kind == Network, send: send, queue: make(chan datagram, 1<<14), done: make(chan struct{})}
	if p.live {
		p.origin = in.Opened.Add(Delay)
	}
	go p.run(p.queue)
	return p
}

// NewStreamPacer paces what is written to a pipe.
func NewStreamPacer(ctx context.Context, in *Input, to io.Writer) *Pacer {
	return newPacer(ctx, in, func(d datagram) error {
		_, err := to.Write(d.data)
		return err
	})
}

// NewSender sends datagrams of up to seven bare packets. A failure of the first is an error.
// Later ones are only warned of, as a network that has gone may come back.
func NewSender(ctx context.Context, in *Input, to *Address, o Options, warn func(error)) (*Pacer, error) {
	conn, err := o.openSending(to)
	if err != nil {
		return nil, err
	}
	stamper, start, worked, failing := newRTPStamper(), time.Now(), false, false
	p := newPacer(ctx, in, func(d datagram) error {
		if to.RTP {
			d.data = stamper.wrap(d.data, d.due.Sub(start))
		}
		_, err := conn.WriteToUDP(d.data, to.UDPAddr)
		if err != nil && !worked {
			return err
		} else if err != nil && !failing {
			warn(fmt.Errorf("%w; still sending", err))
		}
		worked, failing = true, err != nil
		return nil
	})
	p.packetsOnly, p.socket = true, conn
	return p, nil
}

func (p *Pacer) run(queue <-chan datagram) {
	defer close(p.done)
	var last time.Time // after a cancellation, what is due later is dropped
	for d := range queue {
		if p.ctx.Err() != nil && last.IsZero() {
			last = time.Now().Add(Delay + Margin)
		}
		if !last.IsZero() && d.due.After(last) {
			continue
		}
		time.Sleep(time.Until(d.due))
		p.err = p.send(d)
		if p.err != nil {
			return
		}
	}
}

// Write takes a packet with what follows it, or other bytes, and their time. It holds back a recording that runs ahead.
func (p *Pacer) Write(data []byte, packet bool, at time.Duration) error {
	if p.packetsOnly && !packet {
		return nil
	} else if p.packetsOnly {
		data = data[:ts.PacketSize]
	}
	if gap := at - p.pendingSince; gap > maxDatagramSpan || p.live && gap > 0 {
		p.enqueue()
	}
	if len(p.pending.data) == 0 {
		p.followClock(at, at-p.pendingSince)
		p.pending.data, p.pendingSince = make([]byte, 0, datagramSize), at
	}
	p.pending = datagram{append(p.pending.data, data...), p.origin.Add(at)}
	if len(p.pending.data) >= datagramSize {
		p.enqueue()
	}
	select {
	case <-p.done:
		return p.err
	default:
		return nil
	}
}

// followClock ties a recording's times to the clock: at its start, and again when its source has fallen behind.
// A live source in a pipe has a clock of its own, which is followed by up to 60 ppm, twice what ISO/IEC 13818-1 allows it.
func (p *Pacer) followClock(at, step time.Duration) {
	drift := step * 60 / 1e6
	switch ahead := time.Until(p.origin.Add(at)); {
	case p.live:
	case ahead < -maxDatagramSpan:
		p.origin = time.Now().Add(Margin - at)
	case ahead < Margin/2:
		p.origin = p.origin.Add(drift)
	case ahead > 2*Margin && ahead < Delay/2:
		p.origin = p.origin.Add(-drift)
	case ahead > Delay:
		select {
		case <-time.After(ahead - Delay + maxDatagramSpan):
		case <-p.ctx.Done():
		}
	}
}

func (p *Pacer) enqueue() {
	if len(p.pending.data) > 0 {
		select {
		case p.queue <- p.pending:
		case <-p.done:
		}
	}
	p.pending = datagram{}
}

// Flush sends off a datagram that will not fill in time.
func (p *Pacer) Flush() {
	if p.live || time.Now().After(p.pending.due) {
		p.enqueue()
	}
}

// Close waits until all has been sent. It may be called again.
func (p *Pacer) Close() error {
	if p.queue == nil {
		return nil
	}
	p.enqueue()
	close(p.queue)
	<-p.done
	p.queue = nil
	if p.socket == nil {
		return p.err
	}
	return cmp.Or(p.err, p.socket.Close())
}
