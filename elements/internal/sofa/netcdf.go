package sofa

// #include "probe.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/dynlib"
)

// netCDFNames is a variable for the test of a missing library.
var netCDFNames = netCDFSonames()

// netCDFSonames lists the library's names, newest first. The number rises with many a
// release, while the few functions that are used stay as they are.
func netCDFSonames() (names []string) {
	const oldest, newest = 15, 40 // Debian 12 has 19; the rest is room for years to come
	for version := newest; version >= oldest; version-- {
		names = append(names, fmt.Sprintf("libnetcdf.so.%d", version))
	}
	return names
}

// netCDFLock is held while the library works, which it does for one thread at a time.
var netCDFLock sync.Mutex

var errDamaged = errors.New("not a SOFA file, or a damaged one")

type netCDF struct {
	library *C.netcdf
	id      C.int
}

// readWithNetCDF gives the library the bytes, as it would take some names for URLs.
func readWithNetCDF(file []byte) (d dataset, err error) {
	netCDFLock.Lock()
	defer netCDFLock.Unlock()
	runtime.LockOSThread() // HDF5, beneath it, keeps its errors for each thread
	defer runtime.UnlockOSThread()
	functions, err := dynlib.Open(netCDFNames,
		"nc_open_mem", "nc_close", "nc_strerror", "nc_inq_varid", "nc_inq_var", "nc_inq_dim",
		"nc_get_var_float", "nc_inq_attlen", "nc_get_att_text")
	if err != nil {
		return d, err
	}
	memory := C.CBytes(file)
	defer C.free(memory)
	nc := netCDF{library: (*C.netcdf)(unsafe.Pointer(&functions[0]))}
	names := C.CString(strings.Join(variableNames, "\x00") + "\x00")
	defer C.free(unsafe.Pointer(names))
	whole, err := C.probe_netcdf(nc.library, memory, C.size_t(len(file)), names, maxValues)
	if whole < 0 {
		return d, fmt.Errorf("reading it needs a second process: %w", err)
	}
	if whole == 0 {
		return d, errDamaged
	}
	var id C.int
	if err := nc.check(C.open_memory(nc.library, C.size_t(len(file)), memory, &id)); err != nil {
		return d, err
	}
	defer C.close_file(nc.library, id)
	nc.id = id
	d = dataset{convention: nc.attribute(C.no_variable, "SOFAConventions"), sizes: map[rune]int{}, variables: map[string]variable{}}
	for _, name := range variableNames {
		var v, code C.int
		withText(name, func(text *C.char) { code = C.find_variable(nc.library, id, text, &v) })
		if code != 0 {
			continue
		}
		d.variables[name], err = nc.variable(v, d.sizes)
		if err != nil {
			return d, fmt.Errorf("%s: %w", name, err)
		}
	}
	return d, nil
}

func (nc netCDF) check(code C.int) error {
	if code == 0 {
		return nil
	}
	return fmt.Errorf("%w (%s)", errDamaged, C.GoString(C.explain(nc.library, code)))
}

// variable reads one, and notes the sizes of its dimensions.
func (nc netCDF) variable(id C.int, sizes map[rune]int) (v variable, err error) {
	var count C.int
	var dimensions [C.most_dimensions]C.int
	if err := nc.check(C.describe_variable(nc.library, nc.id, id, &count, &dimensions[0])); err != nil {
		return v, err
	}
	values := 1.0
	for _, dimension := range dimensions[:count] {
		var name [C.longest_name + 1]C.char
		var size C.size_t
		if err := nc.check(C.describe_dimension(nc.library, nc.id, dimension, &name[0], &size)); err != nil {
			return v, err
		}
		values *= float64(size)
		if values > maxValues {
			return v, fmt.Errorf("it has more than the limit of %d values", maxValues)
		}
		letter := '?'
		if name[1] == 0 {
			letter = rune(name[0])
		}
		v.dimensions += string(letter)
		sizes[letter] = int(size)
	}
	v.values = make([]float32, int(values))
	v.system = nc.attribute(id, "Type")
	v.units = nc.attribute(id, "Units")
	if len(v.values) == 0 {
		return v, nil
	}
	return v, nc.check(C.read_values(nc.library, nc.id, id, (*C.float)(&v.values[0])))
}

// attribute returns a short text, or else nothing.
func (nc netCDF) attribute(variable C.int, name string) string {
	value := make([]C.char, C.longest_name+1)
	withText(name, func(text *C.char) {
		var length C.size_t
		code := C.measure_attribute(nc.library, nc.id, variable, text, &length)
		if code == 0 && length <= C.longest_name {
			C.read_attribute(nc.library, nc.id, variable, text, &value[0])
		}
	})
	return C.GoString(&value[0])
}
