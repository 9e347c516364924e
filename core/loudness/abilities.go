package loudness

import "github.com/gst-soundstage/soundstage/core"

var (
	_ core.Processor            = (*Keeper)(nil)
	_ core.Learner              = (*Keeper)(nil)
	_ core.Warner               = (*Keeper)(nil)
	_ core.TransparencyReporter = (*Keeper)(nil)
)
