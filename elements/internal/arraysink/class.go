// Package arraysink is the GStreamer sink that plays any number of channels on an ALSA card, whatever their positions.
// GstAudioSink gives it a ring buffer, a thread and the pipeline's clock.
package arraysink

// #cgo pkg-config: gstreamer-1.0 gstreamer-audio-1.0
// #include "glue.h"
import "C"

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

const (
	factoryName   = "arraysink"
	typeName      = "GstArraySink"
	defaultDevice = "default"
)

var registration sync.Mutex

// Register makes the element known to GStreamer, as part of a GstPlugin or, if that is nil, of this process alone.
func Register(plugin unsafe.Pointer) error {
	registration.Lock()
	defer registration.Unlock()
	C.gst_init(nil, nil)
	// The type exists if this runs twice, or if a Go host has loaded the plugin too.
	gtype := C.g_type_from_name(interned(typeName))
	if gtype == 0 {
		gtype = C.ss_sink_register_type(interned(typeName))
	}
	if C.gst_element_register((*C.GstPlugin)(plugin), interned(factoryName), C.GST_RANK_NONE, gtype) == 0 {
		return fmt.Errorf("GStreamer refused to register %s", factoryName)
	}
	return nil
}

// interned returns a C string that lasts. It is for names, of which there are few.
func interned(text string) *C.char {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	return C.g_intern_string(c)
}

//export ssSinkClassInit
func ssSinkClassInit(class *C.GstElementClass) {
	C.gst_element_class_set_metadata(class, interned("Array sink"), interned("Sink/Audio"),
		interned("Plays any number of channels on an ALSA card, in order or by a map"), interned("The soundstage authors"))
	caps := newCaps(anyRate)
	defer C.gst_caps_unref(caps)
	C.gst_element_class_add_pad_template(class, C.gst_pad_template_new(interned("sink"), C.GST_PAD_SINK, C.GST_PAD_ALWAYS, caps))

	install := func(id C.guint, name, description string, initial *C.char) {
		spec := C.g_param_spec_string(interned(name), interned(name), interned(description), initial, C.G_PARAM_READWRITE)
		C.g_object_class_install_property((*C.GObjectClass)(unsafe.Pointer(class)), id, spec)
	}
	install(C.ss_sink_device, "device",
		"The ALSA device, such as hw:1; read when the element leaves the NULL state", interned(defaultDevice))
	install(C.ss_sink_channel_map, "channel-map",
		`The card's channel for each input channel, from 1, such as "8,1,5"; empty takes them in order; read when caps are set`, nil)
}

const anyRate = "[1, MAX]"

func rateList(rates []int) string {
	var items []string
	for _, rate := range rates {
		items = append(items, strconv.Itoa(rate))
	}
	return "{" + strings.Join(items, ", ") + "}"
}

// newCaps describes the sink's input, with one structure for each set of rates. The card does not limit the channels here,
// since a converter would then fold them down without a word.
func newCaps(rates ...string) *C.GstCaps {
	var formats, structures []string
	for _, format := range pcm.Formats {
		formats = append(formats, format.String())
	}
	for _, rate := range rates {
		structures = append(structures, fmt.Sprintf("audio/x-raw, format={%s}, layout=interleaved, rate=(int)%s, channels=[1, %d]",
			strings.Join(formats, ", "), rate, alsa.MaxChannels))
	}
	description := C.CString(strings.Join(structures, "; "))
	defer C.free(unsafe.Pointer(description))
	return C.gst_caps_from_string(description)
}
