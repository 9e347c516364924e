package graph

import (
	"fmt"
	"runtime"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Caps are the caps of a stream. go-gst lets the collector free its objects in the
// middle of a call, so whoever holds the last reference to one keeps it alive.
type Caps struct{ *gst.Caps }

// CapsOf returns what a pad carries, or is about to.
func CapsOf(pad *gst.Pad) *Caps {
	if caps := pad.GetCurrentCaps(); caps != nil {
		return &Caps{caps}
	}
	return &Caps{pad.QueryCaps(nil)}
}

// Format reads caps of raw audio.
func (c *Caps) Format() pcm.Format {
	layout := core.Layout{Channels: field[int](c, "channels"), Mask: uint64(field[gst.Bitmask](c, "channel-mask"))}
	if layout.Channels == 1 {
		layout = core.Mono
	}
	return pcm.Format{Sample: pcm.Sample(field[string](c, "format")), Rate: field[int](c, "rate"), Layout: layout}
}

// field returns a field of the caps, or the zero T.
func field[T any](c *Caps, name string) (value T) {
	defer runtime.KeepAlive(c)
	if c.GetSize() > 0 {
		field, _ := c.GetStructureAt(0).GetValue(name)
		value, _ = field.(T)
	}
	return value
}

// Description is the caps as text.
func (c *Caps) Description() string {
	defer runtime.KeepAlive(c)
	return c.String()
}

// Fits reports whether the caps are of the kind that a description gives.
func (c *Caps) Fits(description string) bool {
	other := gst.NewCapsFromString(description)
	defer runtime.KeepAlive(other)
	defer runtime.KeepAlive(c)
	return c.CanIntersect(other)
}

// FirstChoice returns the part of the caps that their pad prefers.
func (c *Caps) FirstChoice() *Caps {
	defer runtime.KeepAlive(c)
	if c.GetSize() == 0 {
		return c
	}
	return &Caps{c.CopyNth(0)}
}

// link connects a pad to an element, without asking either for its caps.
func link(from *gst.Pad, to *gst.Element) error {
	result := from.LinkFull(to.GetStaticPad("sink"), gst.PadLinkCheckNothing)
	if result != gst.PadLinkOK {
		return fmt.Errorf("cannot link %s: %v", to.GetName(), result)
	}
	return nil
}
