// Package fileerr puts the name of a file before the errors and warnings that are about it.
package fileerr

import (
	"context"
	"errors"
	"io/fs"
	"os"
)

// FileError is what went wrong with one file.
type FileError struct {
	Path string
	Err  error
}

func (e *FileError) Error() string { return e.Path + ": " + e.Err.Error() }
func (e *FileError) Unwrap() error { return e.Err }

// About names the file of an error that names none yet. Nil and a cancellation stay as they are.
func About(path string, err error) error {
	var named *FileError
	switch {
	case err == nil || errors.Is(err, context.Canceled):
		return err
	case errors.As(err, &named):
		return named
	}
	return &FileError{path, Cause(err)}
}

// Cause takes the name of the file off an error. The system's errors may have that of a temporary file.
func Cause(err error) error {
	var named *FileError
	var ofPath *fs.PathError
	var ofRename *os.LinkError
	switch {
	case errors.As(err, &named):
		return named.Err
	case errors.As(err, &ofPath):
		return ofPath.Err
	case errors.As(err, &ofRename):
		return ofRename.Err
	}
	return err
}

// Warner returns a function that names the file, and passes a warning on.
func Warner(path string, warn func(error)) func(error) {
	return func(err error) { warn(About(path, err)) }
}
