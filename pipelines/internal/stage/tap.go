package stage

import "github.com/gst-soundstage/soundstage/pipelines/internal/pcm"

// Tap is a Stage that shows another one's input to a listener.
type Tap struct {
	Stage
	Listen func(pcm.Format, []byte)
	format pcm.Format
}

// SetFormat implements Stage.
func (t *Tap) SetFormat(format pcm.Format) error {
	t.format = format
	return t.Stage.SetFormat(format)
}

// Push implements Stage.
func (t *Tap) Push(data []byte) error {
	t.Listen(t.format, data)
	return t.Stage.Push(data)
}
