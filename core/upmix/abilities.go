package upmix

import "github.com/gst-soundstage/soundstage/core"

var (
	_ core.Processor = (*Upmixer)(nil)
	_ core.Limited   = (*Upmixer)(nil)
	_ core.Warner    = (*Upmixer)(nil)
)
