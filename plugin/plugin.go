// Command plugin is the GStreamer plugin libgstsoundstage.so. Build it with make.
package main

/*
#cgo pkg-config: gstreamer-1.0
#include <gst/gst.h>

gboolean soundstageInit(GstPlugin *plugin);
*/
import "C"

import (
	"log"
	"sync"
	"unsafe"

	"github.com/gst-soundstage/soundstage"
	"github.com/gst-soundstage/soundstage/elements"
	_ "github.com/gst-soundstage/soundstage/internal/hoststate"
)

// descriptor is in C memory, which GStreamer may keep.
var descriptor = sync.OnceValue(func() *C.GstPluginDesc {
	desc := (*C.GstPluginDesc)(C.g_malloc0(C.sizeof_GstPluginDesc))
	*desc = C.GstPluginDesc{
		major_version: C.GST_VERSION_MAJOR,
		minor_version: C.GST_VERSION_MINOR,
		name:          C.CString("soundstage"),
		description:   C.CString("Makes recorded sound fit the loudspeakers it is played on"),
		plugin_init:   C.GstPluginInitFunc(C.soundstageInit),
		version:       C.CString(soundstage.Version()),
		license:       C.CString("LGPL"),
		source:        C.CString("soundstage"),
		_package:      C.CString("soundstage"),
		origin:        C.CString("Unknown package origin"),
	}
	return desc
})

// GStreamer derives this name from that of the file.
//
//export gst_plugin_soundstage_get_desc
func gst_plugin_soundstage_get_desc() *C.GstPluginDesc { return descriptor() }

//export soundstageInit
func soundstageInit(plugin *C.GstPlugin) C.gboolean {
	if err := elements.RegisterInPlugin(unsafe.Pointer(plugin)); err != nil {
		log.Print("soundstage: ", err)
		return C.FALSE
	}
	return C.TRUE
}

func main() {}
