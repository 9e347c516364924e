package preset

/*
#cgo pkg-config: gstreamer-1.0
#include <gst/gst.h>
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gst-soundstage/soundstage/internal/userfile"
)

const (
	// header is the group in which GStreamer says what a file is for.
	header = "_presets_"
	// largestFileMiB holds some thousand presets.
	largestFileMiB = 1
)

// compoundNames are the elements whose type is more than "Gst" and their name with a capital.
var compoundNames = map[string]string{"widencancel": "WidenCancel", "wfsrender": "WfsRender", "stereorepair": "StereoRepair"}

// typeName is that of the element's GType, after which GStreamer names the file.
func typeName(element string) string {
	return "Gst" + cmp.Or(compoundNames[element], strings.ToUpper(element[:1])+element[1:])
}

// searchPath lists the folders in which GStreamer looks for presets, the user's first. Tests replace it.
var searchPath = func() []string {
	const subfolder = "gstreamer-1.0/presets"
	folders := []string{filepath.Join(C.GoString(C.g_get_user_data_dir()), subfolder)}
	folders = append(folders, filepath.SplitList(os.Getenv("GST_PRESET_PATH"))...)
	folders = append(folders, C.GoString(C.gst_preset_get_app_dir()))
	for _, folder := range goStrings(C.g_get_system_data_dirs()) {
		folders = append(folders, filepath.Join(folder, subfolder))
	}
	return folders
}

// paths lists the files that may hold an element's presets, the user's first.
func paths(element string) (paths []string) {
	for _, folder := range searchPath() {
		if folder != "" {
			paths = append(paths, filepath.Join(folder, typeName(element)+".prs"))
		}
	}
	return paths
}

// open reads a file. One that does not exist is empty.
func open(path string) (*keyFile, error) {
	file, err := userfile.Load(path, largestFileMiB, parseKeyFile)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return newKeyFile(), nil
	}
	return file, err
}

// edit changes the user's file, while no other thread or process does. A damaged file stays as it is.
func edit(element string, change func(*keyFile) error) error {
	path := paths(element)[0]
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer func() { _ = folder.Close() }() // which only ends the lock
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX); err != nil {
		return fmt.Errorf("%s: %w", folder.Name(), err)
	}
	file, err := open(path)
	if err != nil {
		return err
	}
	defer file.close()
	file.set(header, "element-name", typeName(element))
	if err := change(file); err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil { // a link stays one
		path = target
	}
	return file.save(path)
}
