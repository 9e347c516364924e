// Package output creates the files and the standard output that jobs write, and chooses their formats.
// A file gets its name only when it is whole, so a job that fails leaves the old one as it was.
package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
)

// File is a hidden temporary file beside the path that it is meant for.
type File struct {
	*os.File
	path  string
	force bool
	kept  bool // it must not be removed
}

// Create opens an empty file. It must be discarded, even after Commit.
func Create(path string, policy Policy) (*File, error) {
	path, err := policy.Resolve(path)
	if err != nil {
		return nil, err
	}
	folder, _ := filepath.Split(path)
	file, err := os.OpenFile(folder+".soundstage-"+rand.Text()[:10]+".part", os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &File{File: file, path: path, force: policy.Force}, nil
}

// Writer implements Destination.
func (f *File) Writer() (*os.File, io.Writer) { return f.File, nil }

// Commit gives the file its name.
func (f *File) Commit() error {
	old, err := os.Stat(f.path)
	if err == nil {
		if !f.force {
			return ErrExists
		}
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
		// A crash must not lose both the old file and the new.
		if err := f.Sync(); err != nil {
			return err
		}
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(f.Name(), f.path)
}

// IsFull reports whether a write has failed for want of room.
func IsFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}

// Salvage keeps an unfinished recording that cannot be made again, and returns the cause of its
// end with where it is. It replaces nothing: where out.ts exists, it becomes out.partial-1.ts.
func (f *File) Salvage(cause error) error {
	info, err := os.Stat(f.Name())
	if err != nil || info.Size() == 0 {
		return cause
	}
	f.kept = true
	path := freeName(f.path)
	if err := os.Rename(f.Name(), path); err != nil {
		path = f.Name()
	}
	return fmt.Errorf("%w; what was recorded is kept in %s", fileerr.Cause(cause), path)
}

func freeName(path string) string {
	extension := filepath.Ext(path)
	stem := strings.TrimSuffix(path, extension)
	for number := 1; isTaken(path); number++ {
		path = fmt.Sprintf("%s.partial-%d%s", stem, number, extension)
	}
	return path
}

// Discard removes the temporary file, if it is still there.
func (f *File) Discard() {
	_ = f.Close() // Commit has closed it, or its contents do not matter
	if !f.kept {
		_ = os.Remove(f.Name()) // Commit has renamed it, or nothing can be done
	}
}
