// Command ladspa is the LADSPA library soundstage-ladspa.so, which has the
// processors of core for FFmpeg and mpv. Build it with make.
package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"math"
	"os"
	"runtime/cgo"
	"slices"
	"unsafe"

	_ "github.com/gst-soundstage/soundstage/internal/hoststate" // gives the host back what the Go runtime changes
)

// logError writes to standard error, as LADSPA has no way to give a reason.
func logError(cause any) { fmt.Fprintln(os.Stderr, "soundstage-ladspa:", cause) }

// recoverPanic, when deferred, keeps a panic from the host.
func recoverPanic() {
	cause := recover()
	if cause != nil {
		logError(cause)
	}
}

//export ssInstantiate
func ssInstantiate(id, rate C.ulong) C.uintptr_t {
	defer recoverPanic()
	p := plugins[slices.IndexFunc(plugins, func(p *plugin) bool { return C.ulong(p.id) == id })]
	n, err := newInstance(p, int(min(rate, math.MaxInt32)))
	if err != nil {
		logError(err)
		return 0
	}
	return C.uintptr_t(cgo.NewHandle(n))
}

//export ssRelease
func ssRelease(n C.uintptr_t) {
	defer recoverPanic()
	cgo.Handle(n).Delete()
}

func lookUp(handle *C.Handle) (*instance, []*float32) {
	return cgo.Handle(handle.instance).Value().(*instance), unsafe.Slice((**float32)(unsafe.Pointer(handle.ports)), handle.port_count)
}

//export ssActivate
func ssActivate(handle *C.Handle) {
	defer recoverPanic()
	n, _ := lookUp(handle)
	n.activate()
}

//export ssRun
func ssRun(handle *C.Handle, frames C.ulong) {
	defer recoverPanic()
	n, ports := lookUp(handle)
	latency := n.plugin.latencyPort()
	if err := n.control(ports[latency+1:]); err != nil {
		logError(err)
	}
	if ports[latency] != nil {
		*ports[latency] = float32(n.processor.Latency())
	}
	// A run of no frames, which hosts use to learn the latency, needs no buffers.
	for c := range n.in {
		n.in[c] = unsafe.Slice(ports[c], frames)
	}
	for c := range n.out {
		n.out[c] = unsafe.Slice(ports[len(n.in)+c], frames)
	}
	n.run()
}

func main() {}
