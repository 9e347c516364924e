// Package sofa reads measured heads from SOFA files (AES69). It opens libmysofa
// at run time, so that nothing else depends on that library.
package sofa

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

// The start of struct MYSOFA_HRTF, which the library's soname fixes.
typedef struct { float *values; unsigned count; void *attributes; } array;
typedef struct {
	unsigned singleton, coordinates, ears, emitters, frames, measurements;
	array listener, receivers, sources, emitter, up, view, responses, rate, delays;
} hrtf;

typedef struct {
	hrtf *(*load)(const char *path, int *code);
	int (*check)(hrtf *);
	void (*to_cartesian)(hrtf *);
	void (*release)(hrtf *);
} library;

// Returns NULL, or else a message to free. dlerror only holds on the thread that failed.
static char *open_library(library *l, const char *name) {
	void *handle = dlopen(name, RTLD_NOW | RTLD_LOCAL);
	if (handle && (l->load = dlsym(handle, "mysofa_load")) && (l->check = dlsym(handle, "mysofa_check")) &&
		(l->to_cartesian = dlsym(handle, "mysofa_tocartesian")) && (l->release = dlsym(handle, "mysofa_free")))
		return NULL;
	return strdup(dlerror());
}

static hrtf *load(library *l, const char *path, int *code) {
	hrtf *h = l->load(path, code);
	if (h && !*code && !(*code = l->check(h))) l->to_cartesian(h);
	return h;
}

static void release(library *l, hrtf *h) { if (h) l->release(h); }
*/
import "C"

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core/binaural"
)

const largestFile = 256 << 20

// libraryName is a variable for the test of a missing library.
var libraryName = "libmysofa.so.1"

// Load reads a file of the convention SimpleFreeFieldHRIR. An error names the file.
func Load(path string) (*binaural.Head, error) {
	head, err := load(path)
	if named := new(*fs.PathError); errors.As(err, named) {
		err = (*named).Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return head, nil
}

func load(path string) (*binaural.Head, error) {
	// Opening a pipe or a device could block for ever.
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	} else if info.Size() > largestFile {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", largestFile>>20)
	}
	path, err := filepath.Abs(path) // to the library, "-" is the standard input
	if err != nil {
		return nil, err
	}
	name, file := C.CString(libraryName), C.CString(path)
	defer C.free(unsafe.Pointer(name))
	defer C.free(unsafe.Pointer(file))

	var library C.library
	if message := C.open_library(&library, name); message != nil {
		defer C.free(unsafe.Pointer(message))
		return nil, fmt.Errorf("reading it needs libmysofa (Debian's libmysofa1): %s", C.GoString(message))
	}
	var code C.int
	set := C.load(&library, file, &code)
	defer C.release(&library, set)
	if set == nil || code != 0 {
		return nil, explain(int(code))
	}
	return newHead(int(set.frames), floats(set.rate), floats(set.sources), floats(set.responses), floats(set.delays))
}

func floats(a C.array) []float32 {
	if a.values == nil {
		return nil
	}
	return unsafe.Slice((*float32)(a.values), a.count)
}

// explain puts the library's error codes into words.
func explain(code int) error {
	const invalidFormat, noMemory, invalidAttributes = 10000, 10002, 10004
	switch {
	case code > 0 && code < invalidFormat:
		return fmt.Errorf("not a readable SOFA file: %w", syscall.Errno(code))
	case code == noMemory:
		return errors.New("libmysofa has no memory for it")
	case code >= invalidAttributes:
		return fmt.Errorf("not impulse responses of two ears in the convention SimpleFreeFieldHRIR (libmysofa's error %d)", code)
	}
	return fmt.Errorf("not a SOFA file, or a damaged one (libmysofa's error %d)", code)
}

// newHead takes a file's arrays apart. Delays are absent, common to all measurements, or given for each.
func newHead(frames int, rate, sources, responses, delays []float32) (*binaural.Head, error) {
	set := make([]binaural.Measurement, len(sources)/3)
	if len(rate) != 1 || int64(len(responses)) != 2*int64(len(set))*int64(frames) || len(delays) != 0 && len(delays) != 2 && len(delays) != 2*len(set) {
		return nil, errors.New("the sizes of its arrays do not agree")
	}
	for i := range set {
		m := &set[i]
		m.X, m.Y, m.Z = float64(sources[3*i]), float64(sources[3*i+1]), float64(sources[3*i+2])
		for ear := range m.Responses {
			m.Responses[ear] = responses[(2*i+ear)*frames:][:frames]
			if len(delays) > 0 {
				m.Delays[ear] = float64(delays[(2*i+ear)%len(delays)])
			}
		}
	}
	return binaural.NewHead(float64(rate[0]), set)
}
