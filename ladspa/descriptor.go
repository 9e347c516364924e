package main

// #include <stdlib.h>
// #include "glue.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// descriptors are in C memory, which hosts may keep.
var descriptors = sync.OnceValue(func() []C.LADSPA_Descriptor {
	all := allocate[C.LADSPA_Descriptor](len(plugins))
	for i, p := range plugins {
		p.fill(&all[i])
	}
	return all
})

//export ssDescriptor
func ssDescriptor(index C.ulong) *C.LADSPA_Descriptor {
	if index >= C.ulong(len(plugins)) {
		return nil
	}
	return &descriptors()[index]
}

func allocate[T any](count int) []T {
	var one T
	return unsafe.Slice((*T)(C.calloc(C.size_t(count), C.size_t(unsafe.Sizeof(one)))), count)
}

// The ports are the inputs, the outputs, the latency and then the controls.
func (p *plugin) latencyPort() int { return len(stereo) + len(p.outputs) }

func (p *plugin) portCount() int { return p.latencyPort() + 1 + len(p.controls) }

// fill describes the plugin. It is not hard real-time: Go's scheduler may hold a thread up.
func (p *plugin) fill(d *C.LADSPA_Descriptor) {
	count := p.portCount()
	kinds := allocate[C.LADSPA_PortDescriptor](count)[:0]
	names := allocate[*C.char](count)[:0]
	hints := allocate[C.LADSPA_PortRangeHint](count)[:0]
	add := func(kind C.LADSPA_PortDescriptor, name string, hint C.LADSPA_PortRangeHint) {
		kinds, names, hints = append(kinds, kind), append(names, C.CString(name)), append(hints, hint)
	}
	for _, name := range stereo {
		add(C.LADSPA_PORT_AUDIO|C.LADSPA_PORT_INPUT, name+" in", C.LADSPA_PortRangeHint{})
	}
	for _, name := range p.outputs {
		add(C.LADSPA_PORT_AUDIO|C.LADSPA_PORT_OUTPUT, name+" out", C.LADSPA_PortRangeHint{})
	}
	add(C.LADSPA_PORT_CONTROL|C.LADSPA_PORT_OUTPUT, "latency", C.LADSPA_PortRangeHint{HintDescriptor: C.LADSPA_HINT_INTEGER})
	for _, c := range p.controls {
		add(C.LADSPA_PORT_CONTROL|C.LADSPA_PORT_INPUT, c.Name, c.hint())
	}
	*d = C.LADSPA_Descriptor{
		UniqueID: C.ulong(p.id), Label: C.CString(p.label), Name: C.CString(p.name),
		Maker: C.CString("The soundstage authors"), Copyright: C.CString("LGPL-2.1-or-later"),
		PortCount: C.ulong(count), PortDescriptors: &kinds[0], PortNames: &names[0], PortRangeHints: &hints[0],
	}
	C.ss_set_functions(d)
}

func (c control) hint() C.LADSPA_PortRangeHint {
	const bounded = C.LADSPA_HINT_BOUNDED_BELOW | C.LADSPA_HINT_BOUNDED_ABOVE
	// ladspa.h asks for an integer's bounds to be slightly wide, so that a host's rounding keeps both ends.
	const integerMargin = 0.1
	var flags C.LADSPA_PortRangeHintDescriptor
	low, high := c.Min, c.Max
	switch c.Kind {
	case setting.Boolean:
		flags = C.LADSPA_HINT_TOGGLED
	case setting.Number:
		flags = bounded
	default:
		flags = bounded | C.LADSPA_HINT_INTEGER
		low, high = low-integerMargin, high+integerMargin
	}
	// LADSPA can name only a few defaults. With none, hosts ask for a value.
	switch c.Default {
	case 0:
		flags |= C.LADSPA_HINT_DEFAULT_0
	case 1:
		flags |= C.LADSPA_HINT_DEFAULT_1
	case c.Min:
		flags |= C.LADSPA_HINT_DEFAULT_MINIMUM
	case 0.75*c.Min + 0.25*c.Max:
		flags |= C.LADSPA_HINT_DEFAULT_LOW
	}
	return C.LADSPA_PortRangeHint{HintDescriptor: flags, LowerBound: C.LADSPA_Data(low), UpperBound: C.LADSPA_Data(high)}
}
