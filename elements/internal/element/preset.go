package element

// #include "glue.h"
import "C"

import (
	"fmt"
	"os"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// presetResult gives the cause of a failure, for which GstPreset has no place. It is a warning, as the element
// plays on. One that gst-launch-1.0 is still building has no bus, so the cause goes to standard error.
func (f *instance) presetResult(err error) C.gboolean {
	if err == nil {
		return C.TRUE
	}
	bus := C.gst_element_get_bus(&f.self.element)
	if bus == nil {
		fmt.Fprintf(os.Stderr, "soundstage: %s: %v\n", f.class.Name, err)
		return C.FALSE
	}
	C.gst_object_unref(C.gpointer(bus))
	f.post(C.GST_MESSAGE_WARNING, C.gst_library_error_quark(), C.GST_LIBRARY_ERROR_SETTINGS, err.Error(), "")
	return C.FALSE
}

//export ssPresetNames
func ssPresetNames(handle C.uintptr_t) **C.gchar {
	f := instanceOf(handle)
	defer f.recoverPanic()
	names, err := preset.Names(f.class.Name)
	f.presetResult(err)
	list := (**C.gchar)(C.g_malloc0_n(C.gsize(len(names)+1), C.sizeof_gpointer)) // which ends with NULL
	items := unsafe.Slice(list, len(names))
	for i, name := range names {
		items[i] = C.CString(name)
	}
	return list
}

// ssPresetLoad sets the properties as one call of g_object_set would.
//
//export ssPresetLoad
func ssPresetLoad(handle C.uintptr_t, name *C.gchar) C.gboolean {
	f := instanceOf(handle)
	defer f.recoverPanic()
	values, err := preset.Load(f.class.Name, C.GoString(name))
	object := (*C.GObject)(unsafe.Pointer(f.self))
	C.g_object_freeze_notify(object)
	defer C.g_object_thaw_notify(object)
	for _, property := range setting.InOrder(values) {
		text := C.CString(values[property])
		C.ss_set_from_text(f.self, interned(property), text)
		C.free(unsafe.Pointer(text))
	}
	return f.presetResult(err)
}

//export ssPresetSave
func ssPresetSave(handle C.uintptr_t, name *C.gchar) C.gboolean {
	f := instanceOf(handle)
	defer f.recoverPanic()
	differences := preset.Differences(f.class.Name, f.settings.values(), nil)
	return f.presetResult(preset.Save(f.class.Name, C.GoString(name), differences))
}

//export ssPresetRename
func ssPresetRename(handle C.uintptr_t, name, newName *C.gchar) C.gboolean {
	f := instanceOf(handle)
	defer f.recoverPanic()
	return f.presetResult(preset.Rename(f.class.Name, C.GoString(name), C.GoString(newName)))
}

//export ssPresetDelete
func ssPresetDelete(handle C.uintptr_t, name *C.gchar) C.gboolean {
	f := instanceOf(handle)
	defer f.recoverPanic()
	return f.presetResult(preset.Delete(f.class.Name, C.GoString(name)))
}

//export ssPresetSetMeta
func ssPresetSetMeta(handle C.uintptr_t, name, tag, value *C.gchar) C.gboolean {
	f := instanceOf(handle)
	defer f.recoverPanic()
	return f.presetResult(preset.SetMeta(f.class.Name, C.GoString(name), C.GoString(tag), C.GoString(value)))
}

//export ssPresetMeta
func ssPresetMeta(handle C.uintptr_t, name, tag *C.gchar) *C.gchar {
	f := instanceOf(handle)
	defer f.recoverPanic()
	value, err := preset.Meta(f.class.Name, C.GoString(name), C.GoString(tag))
	f.presetResult(err)
	if value == "" {
		return nil
	}
	return C.CString(value)
}
