package element

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// Pieces of caps descriptions.
var (
	anyFormat   = "audio/x-raw, format=(string){" + strings.ReplaceAll(strings.Trim(fmt.Sprint(pcm.Formats), "[]"), " ", ",") + "}"
	readable    = anyFormat + ", layout=(string){interleaved,non-interleaved}"
	writable    = anyFormat + ", layout=(string)interleaved"
	anyRate     = fmt.Sprintf(", rate=(int)[%d,%d]", core.MinRate, core.MaxRate)
	anyChannels = channelRange(1, MaxChannels)
)

func channelRange(low, high int) string {
	if low == high {
		return fmt.Sprintf(", channels=(int)%d", low)
	}
	return fmt.Sprintf(", channels=(int)[%d,%d]", low, high)
}

func layoutFields(l core.Layout) string {
	if l == core.Mono {
		return channelRange(1, 1)
	}
	return channelRange(l.Channels, l.Channels) + fmt.Sprintf(", channel-mask=(bitmask)%#x", l.Mask)
}

// format is what fixed caps say.
type format struct {
	sample pcm.Format
	planar bool
	rate   int
	layout core.Layout
}

// String describes the format as caps.
func (f format) String() string {
	order := "interleaved"
	if f.planar {
		order = "non-interleaved"
	}
	return fmt.Sprintf("audio/x-raw, format=(string)%v, layout=(string)%s, rate=(int)%d%s", f.sample, order, f.rate, layoutFields(f.layout))
}

func (f format) frameBytes() int { return f.sample.Bytes() * f.layout.Channels }

func parseFormat(caps *C.GstCaps) (format, error) {
	s := C.gst_caps_get_structure(caps, 0)
	text := func(field string) string { return C.GoString(C.gst_structure_get_string(s, interned(field))) }
	integer := func(field string) int {
		var value C.gint
		C.gst_structure_get_int(s, interned(field), &value)
		return int(value)
	}
	f := format{planar: text("layout") == "non-interleaved", rate: integer("rate"), layout: core.Layout{Channels: integer("channels")}}
	if mask := C.gst_structure_get_value(s, interned("channel-mask")); mask != nil && mask.g_type == C.gst_bitmask_get_type() {
		f.layout.Mask = uint64(C.gst_value_get_bitmask(mask))
	} else if f.layout.Channels == 2 {
		f.layout = core.Stereo
	}
	sample, isKnown := pcm.ParseFormat(text("format"))
	if !isKnown || f.rate <= 0 || f.layout.Channels <= 0 {
		return f, errors.New("the caps lack a sample format, a rate or a channel count: " + capsString(caps))
	}
	f.sample = sample
	return f, nil
}

// parseCaps returns new caps with one structure for each description.
func parseCaps(descriptions ...string) *C.GstCaps {
	if len(descriptions) == 0 {
		return C.gst_caps_new_empty()
	}
	text := C.CString(strings.Join(descriptions, "; "))
	defer C.free(unsafe.Pointer(text))
	return C.gst_caps_from_string(text)
}

func capsString(caps *C.GstCaps) string { return takeString(C.gst_caps_to_string(caps)) }

func takeString(text *C.gchar) string {
	defer C.g_free(C.gpointer(text))
	return C.GoString(text)
}

func allows(caps *C.GstCaps, description string) bool {
	other := parseCaps(description)
	defer C.gst_caps_unref(other)
	return C.gst_caps_can_intersect(caps, other) != 0
}

// fieldsWhere describes some fields of each structure that caps and the
// descriptions have in common, without repeats.
func fieldsWhere(caps *C.GstCaps, descriptions []string, fields ...string) []string {
	other := parseCaps(descriptions...)
	defer C.gst_caps_unref(other)
	common := C.gst_caps_intersect_full(caps, other, C.GST_CAPS_INTERSECT_FIRST)
	defer C.gst_caps_unref(common)
	var found []string
	for i := range C.gst_caps_get_size(common) {
		kept := C.gst_structure_new_empty(interned("x"))
		for _, field := range fields {
			if value := C.gst_structure_get_value(C.gst_caps_get_structure(common, i), interned(field)); value != nil {
				C.gst_structure_set_value(kept, interned(field), value)
			}
		}
		text := strings.TrimSuffix(strings.TrimPrefix(takeString(C.gst_structure_to_string(kept)), "x"), ";")
		C.gst_structure_free(kept)
		if !slices.Contains(found, text) {
			found = append(found, text)
		}
	}
	return found
}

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
