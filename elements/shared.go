package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
)

var leftAndRight = []core.Layout{core.Stereo}

// plainLayouts holds the layout without positions for each channel count.
var plainLayouts = func() (layouts [element.MaxChannels + 1]core.Layout) {
	for channels := range layouts {
		layouts[channels].Channels = channels
	}
	return layouts
}()

// unpositioned lists one layout without allocating, as the audio path asks for it.
func unpositioned(channels int) []core.Layout { return plainLayouts[channels : channels+1] }

// gainReduction is the read-only property of an element whose processor is core.Limited.
var gainReduction = element.FloatResult("gain-reduction", "The most that the limiter has taken off in this stream, in dB", 0, -core.MinGain,
	func(p core.Processor) float64 { return min(p.(core.Limited).GainReduction(), -core.MinGain) })
