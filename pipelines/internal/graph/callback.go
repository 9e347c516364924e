package graph

import (
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/go-gst/go-gst/gst"
)

// hold keeps a callback until the pipeline is closed. The bindings would keep it for
// ever, and with it the pipeline that it refers to and the descriptors of its bus.
func hold[F any](p *Pipeline, callback F) *atomic.Pointer[F] {
	held := new(atomic.Pointer[F])
	held.Store(&callback)
	p.lock.Lock()
	defer p.lock.Unlock()
	p.releases = append(p.releases, func() { held.Store(nil) })
	return held
}

// OnPad calls link on a streaming thread with each pad that an element adds. An error fails the pipeline.
func (p *Pipeline) OnPad(element *gst.Element, link func(*gst.Pad) error) error {
	held := hold(p, func(pad *gst.Pad) { p.Fail(link(pad)) })
	_, err := element.Connect("pad-added", func(_ *gst.Element, pad *gst.Pad) {
		if callback := held.Load(); callback != nil {
			(*callback)(gst.FromGstPadUnsafeNone(pad.Unsafe()))
		}
	})
	return err
}

// Probe adds a pad probe for as long as the pipeline is open.
func (p *Pipeline) Probe(pad *gst.Pad, kind gst.PadProbeType, probe func(*gst.PadProbeInfo) gst.PadProbeReturn) {
	held := hold(p, probe)
	pad.AddProbe(kind, func(_ *gst.Pad, info *gst.PadProbeInfo) gst.PadProbeReturn {
		if callback := held.Load(); callback != nil {
			return (*callback)(info)
		}
		return gst.PadProbeOK
	})
}

// NoTime stands for a time that is not known.
const NoTime = time.Duration(-1 << 63)

// Packet is a buffer that has reached a tap.
type Packet struct {
	Data []byte // valid during the call only
	Caps *Caps  // the same pointer for as long as they stay
	// Stamp is the buffer's own time, and Time that on the pipeline's timeline, which may be negative.
	Stamp, Time, Duration time.Duration
	Header, Delta         bool
}

// Tap takes what comes down a branch, on its streaming thread. Each function may be nil.
type Tap struct {
	Packet func(Packet) error // an error fails the pipeline
	Event  func(*gst.Event)
}

// Branch adds a row of parts that ends in a tap, and links a pad to it, if one is given.
func (p *Pipeline) Branch(from *gst.Pad, tap Tap, parts ...Part) ([]*gst.Element, error) {
	row, err := p.Add(append(parts[:len(parts):len(parts)], Discard())...)
	if err != nil {
		return nil, err
	}
	var caps *Caps
	var segment *gst.Event
	end := row[len(row)-1].GetStaticPad("sink")
	p.Probe(end, gst.PadProbeTypeEventDownstream, func(info *gst.PadProbeInfo) gst.PadProbeReturn {
		event := info.GetEvent()
		switch event.Type() {
		case gst.EventTypeCaps:
			caps = &Caps{event.ParseCaps()}
		case gst.EventTypeSegment:
			segment = Keep(event)
		}
		if tap.Event != nil {
			tap.Event(event)
		}
		return gst.PadProbeOK
	})
	if tap.Packet != nil {
		p.Probe(end, gst.PadProbeTypeBuffer, func(info *gst.PadProbeInfo) gst.PadProbeReturn {
			buffer := info.GetBuffer()
			defer buffer.Unmap()
			packet := Packet{
				Data: Map(buffer), Caps: caps, Time: NoTime,
				Stamp: known(buffer.PresentationTimestamp()), Duration: known(buffer.Duration()),
				Header: buffer.HasFlags(gst.BufferFlagHeader), Delta: buffer.HasFlags(gst.BufferFlagDeltaUnit),
			}
			if packet.Stamp == NoTime {
				packet.Stamp = known(buffer.DecodingTimestamp())
			}
			if packet.Stamp != NoTime && segment != nil && segment.ParseSegment().GetFormat() == gst.FormatTime {
				packet.Time = time.Duration(segment.ParseSegment().ToRunningTimeFull(gst.FormatTime, uint64(packet.Stamp)))
			}
			if err := tap.Packet(packet); err != nil {
				p.Fail(err)
			}
			return gst.PadProbeOK
		})
	}
	if from != nil {
		err = Link(from, row[0])
	}
	return row, err
}

// Keep returns an event that outlives the call of a tap.
func Keep(event *gst.Event) *gst.Event {
	return gst.FromGstEventUnsafeNone(unsafe.Pointer(event.Instance()))
}

// Map returns a buffer's own memory, until the buffer is unmapped.
func Map(buffer *gst.Buffer) []byte {
	mapped := buffer.Map(gst.MapRead)
	return unsafe.Slice((*byte)(mapped.Data()), mapped.Size())
}

func known(t gst.ClockTime) time.Duration {
	if t == gst.ClockTimeNone {
		return NoTime
	}
	return time.Duration(t)
}
