// Package dynlib opens C libraries at run time, so that the plugin loads on a system that lacks them.
package dynlib

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"
)

// ErrMissing is the cause of every error of Open.
var ErrMissing = errors.New("cannot be opened")

// Open opens the first of some libraries that has all the functions, and returns their addresses in order.
func Open(libraries []string, functions ...string) ([]unsafe.Pointer, error) {
	for _, library := range libraries {
		handle := open(library)
		if handle == nil {
			continue
		}
		addresses := make([]unsafe.Pointer, len(functions))
		for i, function := range functions {
			addresses[i] = address(handle, function)
		}
		if !slices.Contains(addresses, nil) {
			return addresses, nil
		}
	}
	return nil, fmt.Errorf("%s %w", libraries[0], ErrMissing)
}

func open(library string) unsafe.Pointer {
	name := C.CString(library)
	defer C.free(unsafe.Pointer(name))
	return C.dlopen(name, C.RTLD_NOW|C.RTLD_LOCAL)
}

func address(handle unsafe.Pointer, function string) unsafe.Pointer {
	name := C.CString(function)
	defer C.free(unsafe.Pointer(name))
	return C.dlsym(handle, name)
}
