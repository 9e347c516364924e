package sofa

/*
#include "probe.h"

// The start of struct MYSOFA_HRTF, which the library's soname fixes.
typedef struct attribute { struct attribute *next; char *name, *value; } attribute;
typedef struct { float *values; unsigned count; attribute *attributes; } array;
typedef struct {
	unsigned singleton, coordinates, ears, emitters, frames, measurements;
	array listener, receivers, sources, emitter, up, view, responses, rate, delays;
	attribute *attributes;
} hrtf;

static hrtf *load(void *f, const char *path, int *code) { return ((hrtf *(*)(const char *, int *))f)(path, code); }
static void release(void *f, hrtf *h) { if (h) ((void (*)(hrtf *))f)(h); }
*/
import "C"

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/dynlib"
)

// mysofaNames is a variable for the test of a missing library.
var mysofaNames = []string{"libmysofa.so.1"}

// readWithMysofa does without the library's own check, which refuses files for their attributes.
func readWithMysofa(path string, size int) (dataset, error) {
	functions, err := dynlib.Open(mysofaNames, "mysofa_load", "mysofa_free")
	if err != nil {
		return dataset{}, err
	}
	path, err = filepath.Abs(path) // to the library, "-" is the standard input
	if err != nil {
		return dataset{}, err
	}
	var h *C.hrtf
	var code C.int
	returns := true
	withText(path, func(text *C.char) {
		// A host that may not fork takes the small risk.
		returns = C.probe_mysofa(functions[0], text, C.size_t(size)) != 0
		if returns {
			h = C.load(functions[0], text, &code)
		}
	})
	if !returns {
		return dataset{}, errors.New("libmysofa does not get through it")
	}
	defer C.release(functions[1], h)
	if h == nil || code != 0 {
		return dataset{}, fmt.Errorf("libmysofa gives its error %d", code)
	} else if h.responses.values == nil || h.responses.count == 0 {
		return dataset{}, errors.New("libmysofa finds no impulse responses")
	}
	d := dataset{
		convention: attribute(h.attributes, "SOFAConventions"), variables: map[string]variable{},
		sizes: map[rune]int{'R': int(h.ears), 'E': int(h.emitters), 'N': int(h.frames), 'M': int(h.measurements)},
	}
	for name, a := range map[string]C.array{
		listenerPosition: h.listener, listenerView: h.view, listenerUp: h.up, receiverPosition: h.receivers,
		sourcePosition: h.sources, emitterPosition: h.emitter,
		impulseResponses: h.responses, samplingRate: h.rate, broadbandDelays: h.delays,
	} {
		if a.values != nil {
			d.variables[name] = variable{
				values:     slices.Clone(unsafe.Slice((*float32)(a.values), a.count)),
				dimensions: strings.ReplaceAll(attribute(a.attributes, "DIMENSION_LIST"), ",", ""),
				system:     attribute(a.attributes, "Type"), units: attribute(a.attributes, "Units"),
			}
		}
	}
	return d, nil
}

func attribute(list *C.attribute, name string) string {
	for a := list; a != nil; a = a.next {
		if strings.EqualFold(C.GoString(a.name), name) {
			return C.GoString(a.value)
		}
	}
	return ""
}
