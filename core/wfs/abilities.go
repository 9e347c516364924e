package wfs

import "github.com/gst-soundstage/soundstage/core"

var (
	_ core.Processor = (*Renderer)(nil)
	_ core.Limited   = (*Renderer)(nil)
	_ core.Warner    = (*Renderer)(nil)
)
