package pcm

import (
	"runtime"
	"sync"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// MaskTag is the tag in which FLAC keeps a channel mask.
const MaskTag = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"

// FLACMask is the channel mask of a FLAC stream without that tag.
func FLACMask(channels int) uint32 {
	return [...]uint32{0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f}[channels]
}

// flacHasOwnOrder reports whether this GStreamer puts the rears before centre and LFE in
// FLAC of 7 and 8 channels. The versions that do also take 6.1 to have rears, not sides.
var flacHasOwnOrder = sync.OnceValue(func() bool {
	encoder, err := graph.Of("flacenc").Make()
	defer runtime.KeepAlive(encoder)
	return err == nil && (&graph.Caps{Caps: encoder.GetStaticPad("sink").GetPadTemplateCaps()}).Fits(Format{S16, 48000, flacOwn61}.Caps())
})

var flacOwn61 = core.Layout{Channels: 7, Mask: 0x13f}

// FLACQuirk returns the layout that flacenc and flacdec take a number of channels for, and
// the exchange that cancels the one they make. With both, channels keep the file's order.
func FLACQuirk(channels int) (core.Layout, Order) {
	layout, _ := FromWaveMask(FLACMask(channels), channels)
	if channels < 7 || !flacHasOwnOrder() {
		return layout, nil
	}
	if channels == 7 {
		layout = flacOwn61
	}
	return layout, Order{0, 1, 4, 5, 2, 3, 6, 7}[:channels]
}
