package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// ErrExists refuses an output that exists, where replacing it was not asked for.
var ErrExists = errors.New("it exists already: --force replaces it")

// Policy says which files an output may replace: none without Force, and never one that the job reads.
type Policy struct {
	Force bool
	// inputs has the name of each file that the job reads.
	inputs map[fileID]string
}

// fileID is the same for all the names of a file, be they hard or symbolic links.
type fileID struct{ device, inode uint64 }

func idOf(info fs.FileInfo) fileID {
	stat := info.Sys().(*syscall.Stat_t)
	return fileID{stat.Dev, stat.Ino}
}

// NewPolicy protects a job's inputs, where "-" is standard input. It ignores a name that is no regular file.
func NewPolicy(force bool, inputs ...string) Policy {
	policy := Policy{Force: force, inputs: map[fileID]string{}}
	for _, name := range inputs {
		info, err := os.Stat(name)
		if name == Standard {
			info, err = os.Stdin.Stat()
			name = "that is standard input"
		}
		if err == nil && info.Mode().IsRegular() {
			policy.inputs[idOf(info)] = name
		}
	}
	return policy
}

// CheckNotInput returns an error if a file that is about to be written is one of the inputs.
func (p Policy) CheckNotInput(info fs.FileInfo) error {
	if name, isInput := p.inputs[idOf(info)]; isInput {
		return fmt.Errorf("the output would overwrite the input %s", name)
	}
	return nil
}

func isTaken(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Resolve returns the path that writing to a name would change, or why it must not be written.
func (p Policy) Resolve(path string) (string, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if isTaken(path) && !p.Force { // by a link that leads nowhere
			return "", ErrExists
		}
		return path, nil
	}
	if err != nil {
		return "", err
	}
	if err := p.CheckNotInput(info); err != nil {
		return "", err
	}
	switch {
	case info.IsDir():
		return "", syscall.EISDIR
	case !info.Mode().IsRegular():
		return "", errors.New("it is not a regular file")
	case !p.Force:
		return "", ErrExists
	}
	return filepath.EvalSymlinks(path)
}
