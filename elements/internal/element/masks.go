package element

// #include "glue.h"
import "C"

import (
	"math/bits"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
)

// positions is the number of channel positions that GStreamer has since 1.26.
const positions = 30

// AskedMasks stands, in a list of outputs, for any other mask that downstream names.
// Such a layout ranks before the later ones of the list that have fewer channels.
var AskedMasks = core.Layout{Channels: -1}

// withAsked puts the layouts that caps name into a list that has AskedMasks.
func withAsked(layouts []core.Layout, caps *C.GstCaps) []core.Layout {
	first := slices.Index(layouts, AskedMasks)
	if first < 0 {
		return layouts
	}
	layouts = slices.Clone(layouts)
	for _, mask := range masksOf(caps) {
		asked := core.Layout{Channels: bits.OnesCount64(mask), Mask: mask}
		if asked.Channels < 2 || asked.Describe() == nil || slices.Contains(layouts, asked) {
			continue
		}
		at := first + 1
		for at < len(layouts) && layouts[at].Channels >= asked.Channels {
			at++
		}
		layouts = slices.Insert(layouts, at, asked)
	}
	return layouts
}

// masksOf lists the channel masks in caps, those in lists too.
func masksOf(caps *C.GstCaps) (masks []uint64) {
	var add func(value *C.GValue)
	add = func(value *C.GValue) {
		switch {
		case value == nil:
		case value.g_type == C.gst_bitmask_get_type():
			masks = append(masks, uint64(C.gst_value_get_bitmask(value)))
		case value.g_type == C.gst_value_list_get_type():
			for i := range C.gst_value_list_get_size(value) {
				add(C.gst_value_list_get_value(value, i))
			}
		}
	}
	for i := range C.gst_caps_get_size(caps) {
		add(C.gst_structure_get_value(C.gst_caps_get_structure(caps, i), interned("channel-mask")))
	}
	return masks
}
