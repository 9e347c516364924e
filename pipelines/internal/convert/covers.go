package convert

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
)

// copyCovers copies the pictures that are in an album's folder, in one above it as with several discs, or just below one of these.
func (f *folderConversion) copyCovers(ctx context.Context, albums map[string]bool) {
	nearAlbum := map[string]bool{}
	for album := range albums {
		nearAlbum[album] = true
		nearAlbum[filepath.Dir(album)] = true
	}
	for _, file := range f.files {
		folder := filepath.Dir(file.Path)
		parent := filepath.Dir(folder)
		// The top folder is above every album of a collection, which makes no cover of all that is below it.
		isJustBelow := albums[parent] || nearAlbum[parent] && parent != filepath.Clean(f.Input)
		isCover := file.IsPicture() && file.Size > 0 && (nearAlbum[folder] || isJustBelow)
		if !isCover || ctx.Err() != nil {
			continue
		}
		err := copyFile(file.Path, f.mirror(file.Path), f.policy)
		if err != nil && !errors.Is(err, output.ErrExists) {
			f.Warn(err)
		}
	}
}

func copyFile(from, to string, policy output.Policy) error {
	in, err := os.Open(from)
	if err != nil {
		return fileerr.About(from, err)
	}
	defer func() { _ = in.Close() }() // it was only read
	return fileerr.About(to, writeCopy(to, in, policy))
}

func writeCopy(path string, contents io.Reader, policy output.Policy) error {
	if err := makeFolderOf(path); err != nil {
		return err
	}
	out, err := output.Create(path, policy)
	if err != nil {
		return err
	}
	defer out.Discard()
	if _, err := io.Copy(out, contents); err != nil {
		return err
	}
	return out.Commit()
}
