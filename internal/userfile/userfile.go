// Package userfile reads the small files that properties name.
package userfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Load parses a regular file of up to some MiB. An error names the file, once.
func Load[T any](path string, mebibytes int, parse func([]byte) (T, error)) (value T, err error) {
	data, err := read(path, mebibytes)
	if err == nil {
		value, err = parse(data)
	}
	var named *fs.PathError
	if errors.As(err, &named) {
		err = named.Err
	}
	if err != nil {
		return *new(T), fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}

func read(path string, mebibytes int) ([]byte, error) {
	// Opening a pipe or a device could block for ever.
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	limit := int64(mebibytes) << 20
	if info.Size() > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", mebibytes)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	return io.ReadAll(io.LimitReader(file, limit))
}
