package graph

import (
	"sync/atomic"
	"unsafe"

	"github.com/go-gst/go-gst/gst"
)

// Packet is a buffer that has reached the end of a chain.
type Packet struct {
	Data []byte // valid during the call only
	Caps *Caps  // the same pointer for as long as they stay
}

// Tap hands over what reaches a pad, on its streaming thread. An error fails the pipeline.
func (p *Pipeline) Tap(pad *gst.Pad, out func(Packet) error) {
	var caps *Caps
	p.probe(pad, gst.PadProbeTypeEventDownstream, func(info *gst.PadProbeInfo) {
		if event := info.GetEvent(); event.Type() == gst.EventTypeCaps {
			caps = &Caps{event.ParseCaps()}
		}
	})
	p.probe(pad, gst.PadProbeTypeBuffer, func(info *gst.PadProbeInfo) {
		buffer := info.GetBuffer()
		mapped := buffer.Map(gst.MapRead)
		defer buffer.Unmap()
		p.Fail(out(Packet{unsafe.Slice((*byte)(mapped.Data()), mapped.Size()), caps}))
	})
}

// probe keeps its callback until the pipeline is closed. The bindings would keep it for
// ever, and with it the pipeline that it refers to and the descriptors of its bus.
func (p *Pipeline) probe(pad *gst.Pad, kind gst.PadProbeType, callback func(*gst.PadProbeInfo)) {
	held := new(atomic.Pointer[func(*gst.PadProbeInfo)])
	held.Store(&callback)
	pad.AddProbe(kind, func(_ *gst.Pad, info *gst.PadProbeInfo) gst.PadProbeReturn {
		if callback := held.Load(); callback != nil {
			(*callback)(info)
		}
		return gst.PadProbeOK
	})
	p.lock.Lock()
	defer p.lock.Unlock()
	p.releases = append(p.releases, func() { held.Store(nil) })
}
