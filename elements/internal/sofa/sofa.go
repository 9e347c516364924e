// Package sofa reads measured heads and rooms from SOFA files (AES69). It opens its
// libraries at run time, so that nothing else depends on them.
package sofa

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/internal/dynlib"
	"github.com/gst-soundstage/soundstage/internal/userfile"
)

const (
	largestFile = 256     // MiB
	maxValues   = 1 << 27 // in one variable, which may be compressed
)

// Load reads a file of any convention that has responses at two ears. An error names the file.
func Load(path string) (*binaural.Head, error) {
	return userfile.Load(path, largestFile, func(file []byte) (*binaural.Head, error) {
		d, err := read(path, file)
		if err != nil {
			return nil, err
		}
		rate, set, err := d.measurements()
		if err != nil {
			return nil, err
		}
		return binaural.NewHead(rate, set)
	})
}

// read tries libmysofa, which is small and on most desktops. It knows only a part of the
// container's format, and nothing as large as a long room. The netCDF library knows all.
func read(path string, file []byte) (dataset, error) {
	if !bytes.HasPrefix(file, []byte("\x89HDF\r\n\x1a\n")) && !bytes.HasPrefix(file, []byte("CDF")) {
		return dataset{}, errors.New("not a SOFA file")
	}
	d, first := readWithMysofa(path, len(file))
	if first == nil {
		return d, nil
	}
	d, second := readWithNetCDF(file)
	switch {
	case errors.Is(first, dynlib.ErrMissing) && errors.Is(second, dynlib.ErrMissing):
		return d, fmt.Errorf("reading it needs libmysofa (Debian's libmysofa1): %w", first)
	case errors.Is(second, dynlib.ErrMissing):
		return d, fmt.Errorf("%w: the SOFA file is damaged, or it needs the netCDF library (Debian's netcdf-bin brings it)", first)
	}
	return d, second
}
