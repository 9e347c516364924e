// Package batch lists the files of folders, and works on them in parallel.
package batch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
)

// mediaExtensions are those of files that ought to have sound.
var mediaExtensions = strings.Fields(`
	.aac .ac3 .aif .aifc .aiff .amr .ape .au .caf .dsf .dts .eac3 .ec3 .flac .m4a .m4b .mka .mp2 .mp3 .mpc
	.oga .ogg .opus .spx .tta .w64 .wav .wma .wv
	.3gp .avi .flv .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .ogv .ts .vob .webm .wmv`)

var pictureExtensions = strings.Fields(".avif .bmp .gif .jpeg .jpg .jxl .png .tif .tiff .webp")

// ErrNotMedia is the result for an optional file without sound. It counts as neither a success nor a failure.
var ErrNotMedia = errors.New("it has no sound")

// File is a file that a job is to work on.
type File struct {
	Path string
	Size int64
	// Optional is a file of a folder whose extension promises no sound, such as a cover.
	Optional bool

	err error // from listing it
}

func (f File) extension() string { return strings.ToLower(filepath.Ext(f.Path)) }

// Stem is the path without its extension.
func (f File) Stem() string { return strings.TrimSuffix(f.Path, filepath.Ext(f.Path)) }

// IsPicture goes by the extension.
func (f File) IsPicture() bool { return slices.Contains(pictureExtensions, f.extension()) }

// Open reads the file's header. It returns ErrNotMedia for an optional file that is not clearly sound.
func (f File) Open(ctx context.Context) (*av.File, error) {
	switch {
	case f.err != nil:
		return nil, f.err
	case !f.Optional:
		return input.Open(ctx, f.Path)
	case f.IsPicture():
		return nil, ErrNotMedia
	}
	file, err := input.Open(ctx, f.Path)
	if err != nil {
		return nil, ErrNotMedia
	}
	if file.IsGuessed() {
		file.Close()
		return nil, ErrNotMedia
	}
	return file, nil
}

// List returns a file, or all files below a folder in the order of their names.
// It follows links, and leaves out hidden files and the excluded folders.
func List(path string, excluded ...fs.FileInfo) []File {
	if path == input.Standard {
		return []File{{Path: path}}
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return []File{{Path: path, err: err}}
	case !info.IsDir():
		return []File{{Path: path, Size: info.Size()}}
	case slices.ContainsFunc(excluded, func(other fs.FileInfo) bool { return os.SameFile(info, other) }):
		return nil
	}
	return listFolder(path, append(slices.Clip(excluded), info)) // a link back to this folder would never end
}

func listFolder(folder string, excluded []fs.FileInfo) (files []File) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return []File{{Path: folder, err: err}}
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		if path == input.Standard {
			path = "./" + path
		}
		found := List(path, excluded...)
		if len(found) == 1 && found[0].Path == path {
			found[0].Optional = !slices.Contains(mediaExtensions, found[0].extension())
		}
		files = append(files, found...)
	}
	return files
}
