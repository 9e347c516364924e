// Package elements has the GStreamer elements of soundstage: upmix, stereorepair, widencancel,
// widen, leveller, soundbar, wfsrender, headphones and arraysink. A Go program links them in by
// calling Register, and then makes them by name with any GStreamer binding.
package elements

import (
	"errors"
	"unsafe"

	"github.com/gst-soundstage/soundstage/elements/internal/arraysink"
)

// Register makes the elements available to this process, in place of an
// installed plugin's. It initialises GStreamer if need be, and may be called again.
func Register() error { return RegisterInPlugin(nil) }

// RegisterInPlugin adds the elements to a GstPlugin, from its init function.
func RegisterInPlugin(plugin unsafe.Pointer) error {
	errs := []error{arraysink.Register(plugin)}
	for _, e := range all {
		errs = append(errs, e.Register(plugin))
	}
	return errors.Join(errs...)
}

var all = []interface {
	Register(plugin unsafe.Pointer) error
	FactoryName() string
	GTypeName() string
	Table() string
}{&upmixElement, &cancelElement, &widenElement, &wfsElement, &headphonesElement, &repairElement, &levellerElement, &soundbarElement}
