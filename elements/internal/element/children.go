package element

// #include "glue.h"
import "C"

import (
	"runtime/cgo"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// child is an object that an element offers through GstChildProxy. All children exist for as long as the
// element does, whatever its caps. One may outlive its element, so it holds only the settings.
type child struct {
	settings settings
	specs    []setting.Setting
}

// childTypeName is such as "GstWfsRenderSource".
func (c *class) childTypeName() string { return c.TypeName + camelCase(c.table.ChildName) }

func camelCase(name string) (joined string) {
	for word := range strings.SplitSeq(name, "-") {
		joined += strings.ToUpper(word[:1]) + word[1:]
	}
	return joined
}

//export ssChildClassInit
func ssChildClassInit(handle C.uintptr_t, klass *C.GObjectClass) {
	c := cgo.Handle(handle).Value().(*class)
	installSettings(klass, c.childTypeName(), c.table.Children[0].Settings)
}

func (f *instance) addChildren() {
	for _, described := range f.class.table.Children {
		name := C.CString(described.Name)
		handle := cgo.NewHandle(&child{f.settings, described.Settings})
		C.ss_child_add(f.self, f.class.childType, name, C.uintptr_t(handle))
		C.free(unsafe.Pointer(name))
	}
}

//export ssChildFinalize
func ssChildFinalize(handle C.uintptr_t) { cgo.Handle(handle).Delete() }

//export ssChildSetProperty
func ssChildSetProperty(handle C.uintptr_t, index C.guint, value *C.GValue) {
	c := cgo.Handle(handle).Value().(*child)
	s := &c.specs[index]
	c.settings.setNumber(s, numberIn(value, s.Kind))
}

//export ssChildGetProperty
func ssChildGetProperty(handle C.uintptr_t, index C.guint, value *C.GValue) {
	c := cgo.Handle(handle).Value().(*child)
	s := &c.specs[index]
	putNumber(value, s.Kind, c.settings.number(s))
}
