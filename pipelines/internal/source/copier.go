package source

import (
	"context"
	"io"
	"slices"
	"sync/atomic"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// Packet is a frame of a stream, as it is stored.
type Packet struct {
	graph.Packet
	Stream *Stream
}

// repackings turn what broadcasts carry into what files hold.
var repackings = []struct{ from, parser, to string }{
	{"video/x-h264, stream-format=byte-stream", "h264parse", "video/x-h264, stream-format=avc, alignment=au"},
	{"video/x-h265, stream-format=byte-stream", "h265parse", "video/x-h265, stream-format=hvc1, alignment=au"},
	{"audio/mpeg, mpegversion={2,4}, stream-format=adts", "aacparse", "audio/mpeg, stream-format=raw"},
}

// Copier gives the packets of all streams of a file, in the demuxer's order.
type Copier struct {
	reading[Packet]
	running atomic.Int32
}

// Copy starts a copier, which must be closed.
func (f *File) Copy() (*Copier, error) {
	c := &Copier{}
	return c, c.start(f, f.splitter, c.link)
}

func (c *Copier) link(pad *gst.Pad) error {
	c.running.Add(1)
	stream, caps := c.file.stream(streamID(pad)), graph.CapsOf(pad)
	if stream == nil {
		stream = &Stream{Caps: caps} // it has begun after the survey
	}
	var parts []graph.Part
	for _, r := range repackings {
		if caps.Fits(r.from) {
			parts = []graph.Part{graph.Of(r.parser), graph.Filter(r.to)}
		}
	}
	_, err := c.Branch(pad, graph.Tap{
		Packet: func(p graph.Packet) error {
			p.Data = slices.Clone(p.Data)
			c.send(Packet{p, stream})
			return nil
		},
		Event: func(event *gst.Event) {
			if event.Type() == gst.EventTypeEOS && c.running.Add(-1) == 0 {
				c.end()
			}
		},
	}, parts...)
	return err
}

// Next returns the next packet, or io.EOF.
func (c *Copier) Next(ctx context.Context) (Packet, error) {
	p, err := c.next(ctx)
	if err != nil && c.file.CutShort && ctx.Err() == nil {
		err = io.EOF
	}
	return p, err
}
