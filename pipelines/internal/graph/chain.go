package graph

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/go-gst/go-gst/gst"
)

// ErrNotNegotiated says that the elements of a chain have found no format in common.
var ErrNotNegotiated = errors.New("not-negotiated")

// Chain is a row of elements that Go feeds. They work on the caller's thread,
// so all that a push gives rise to has reached the end when it returns.
type Chain struct {
	*Pipeline
	Row     []*gst.Element
	head    *gst.Pad
	started bool
}

// NewChain starts a row of parts. They end in a call of out, or if that is nil, in a sink of their own.
func NewChain(out func(Packet) error, parts ...Part) (*Chain, error) {
	pipeline, err := New()
	if err != nil {
		return nil, err
	}
	c := &Chain{Pipeline: pipeline, head: gst.NewPad("head", gst.PadDirectionSource)}
	err = c.start(out, parts)
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Chain) start(out func(Packet) error, parts []Part) (err error) {
	if out != nil {
		parts = append(slices.Clip(parts), Discard())
	}
	c.Row, err = c.Add(parts...)
	if err != nil {
		return err
	}
	if out != nil {
		c.Tap(c.Row[len(parts)-1].GetStaticPad("sink"), out)
	}
	c.head.SetActive(true)
	if err := link(c.head, c.Row[0]); err != nil {
		return err
	}
	return c.Start()
}

// SetCaps says what the data from now on is. A refusal shows at the next Push.
func (c *Chain) SetCaps(description string) {
	if !c.started {
		send(c.head, gst.NewStreamStartEvent("chain"))
	}
	caps := gst.NewCapsFromString(description)
	defer runtime.KeepAlive(caps)
	send(c.head, gst.NewCapsEvent(caps))
	if !c.started {
		segment := gst.NewSegment()
		defer segment.Free()
		segment.Init(gst.FormatTime)
		send(c.head, gst.NewSegmentEvent(segment))
		c.started = true
	}
}

func send(pad *gst.Pad, event *gst.Event) {
	pad.PushEvent(event)
	runtime.KeepAlive(event)
}

// Push sends a copy of the data down the row.
func (c *Chain) Push(data []byte, start, duration time.Duration) error {
	if len(data) == 0 {
		return nil
	}
	buffer := gst.NewBufferFromBytes(data)
	runtime.SetFinalizer(buffer, nil) // the collector does not see how large it is
	buffer.SetPresentationTimestamp(gst.ClockTime(start))
	buffer.SetDuration(gst.ClockTime(duration))
	flow := c.head.Push(buffer)
	buffer.Unref()
	if err := c.Poll(); err != nil || flow == gst.FlowOK {
		return err
	}
	cause := errors.New(flow.String())
	if flow == gst.FlowNotNegotiated {
		cause = ErrNotNegotiated
	}
	return fmt.Errorf("%s stopped: %w", c.Row[0].GetFactory().GetName(), cause)
}

// Finish ends the stream, and waits until the elements have given up all that they hold.
func (c *Chain) Finish(ctx context.Context) error {
	if !c.started {
		return nil
	}
	send(c.head, gst.NewEOSEvent())
	return c.Wait(ctx)
}
