package widening

import "github.com/gst-soundstage/soundstage/core"

var (
	_ core.Processor            = (*Widener)(nil)
	_ core.TransparencyReporter = (*Widener)(nil)
	_ core.Processor            = (*Canceller)(nil)
	_ core.Learner              = (*Canceller)(nil)
	_ core.TransparencyReporter = (*Canceller)(nil)
	_ core.Processor            = (*Inverse)(nil)
	_ core.TransparencyReporter = (*Inverse)(nil)
	_ core.Warner               = (*Canceller)(nil)
)
