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
// The system's errors lose their own paths, which may be those of temporary files.
func About(path string, err error) error {
	var named *FileError
	var ofPath *fs.PathError
	var ofRename *os.LinkError
	switch {
	case err == nil || errors.Is(err, context.Canceled):
		return err
	case errors.As(err, &named):
		return named
	case errors.As(err, &ofPath):
		err = ofPath.Err
	case errors.As(err, &ofRename):
		err = ofRename.Err
	}
	return &FileError{path, err}
}

// Warner returns a function that names the file, and passes a warning on.
func Warner(path string, warn func(error)) func(error) {
	return func(err error) { warn(About(path, err)) }
}
