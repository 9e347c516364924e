package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
)

// plainLayouts holds the layout without positions for each channel count.
var plainLayouts = func() (layouts [element.MaxChannels + 1]core.Layout) {
	for channels := range layouts {
		layouts[channels].Channels = channels
	}
	return layouts
}()

// unpositioned lists one layout without allocating, as the audio path asks for it.
func unpositioned(channels int) []core.Layout { return plainLayouts[channels : channels+1] }
