package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gst-soundstage/soundstage/pipelines"
)

// reportFile is a log that is touched only by its first line, so a run that never starts leaves it as it was.
type reportFile struct {
	path string
	// replace says that the next line is the first, and empties the file.
	replace bool
	created bool
	file    *os.File // nil for a named pipe until the first line, as opening it waits for a reader
}

func openReport(path string, replace bool) (*reportFile, error) {
	info, err := os.Stat(path)
	r := &reportFile{path: path, created: errors.Is(err, fs.ErrNotExist), replace: replace && err == nil && info.Mode().IsRegular()}
	if err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return r, nil
	}
	if err := r.open(); err != nil {
		return nil, &pipelines.FileError{Path: path, Err: errors.Unwrap(err)}
	}
	return r, nil
}

func (r *reportFile) open() (err error) {
	r.file, err = os.OpenFile(r.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return err
}

func (r *reportFile) Write(line []byte) (int, error) {
	if r.file == nil {
		if err := r.open(); err != nil {
			return 0, err
		}
	}
	if r.replace {
		if err := r.file.Truncate(0); err != nil {
			return 0, err
		}
		r.replace = false
	}
	return r.file.Write(line)
}

// removeIfUnused is for the end of the run. The file is left open for the process to close, as a write may still be blocked.
func (r *reportFile) removeIfUnused() {
	if info, err := os.Lstat(r.path); r.created && err == nil && info.Size() == 0 {
		_ = os.Remove(r.path) // an empty file does no harm
	}
}

// reportClashes reports whether the report would go into a file that the job reads or writes otherwise.
func reportClashes(report, input, output string, allSettings ...pipelines.Settings) bool {
	if report == "" {
		return false
	}
	info := statOr(report, os.Stdout)
	if info != nil && !info.Mode().IsRegular() && info.Mode()&fs.ModeNamedPipe == 0 { // such as /dev/null
		return false
	}
	others := []fs.FileInfo{statOr(input, os.Stdin), statOr(output, os.Stdout)}
	for _, settings := range allSettings {
		for _, value := range settings { // any may name a file, such as a response
			others = append(others, statOr(value, nil))
		}
	}
	for _, other := range others {
		if os.SameFile(info, other) {
			return true
		}
	}
	return report != "-" && (absolute(report) == absolute(input) || absolute(report) == absolute(output)) // which may be yet to come
}

// statOr takes "-" for a standard stream, and returns nil for what does not exist.
func statOr(path string, standard *os.File) fs.FileInfo {
	stat := func() (fs.FileInfo, error) { return os.Stat(path) }
	if path == "-" {
		stat = standard.Stat
	}
	info, _ := stat()
	return info
}

func absolute(path string) string {
	whole, _ := filepath.Abs(path) // it fails only without a working directory
	return whole
}
