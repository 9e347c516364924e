package convert

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
)

const filmExtension = ".mkv"

// folderConversion mirrors Input in Output. Films become Matroska, and the rest files of the codec.
type folderConversion struct {
	*converter
	codec *av.Codec
	files []batch.File
	// stems has each file's output without its extension.
	stems []string
}

func (c *converter) convertFolder(ctx context.Context) error {
	if c.Output == output.Standard || c.Encoding.Extension != "" {
		return fileerr.About(c.Input, errors.New("a folder is written to a folder, in the format of --codec"))
	}
	codec := cmp.Or(c.Encoding.ChosenCodec(), c.job.FolderCodec)
	c.Encoding.Codec = codec.Name
	if _, err := c.Encoding.Target(codec.Extension, false); err != nil {
		return fileerr.About(c.Output, err)
	}
	outputFolder, err := c.makeOutputFolder()
	if err != nil {
		return fileerr.About(c.Output, err)
	}
	f := &folderConversion{converter: c, codec: codec, files: batch.List(c.Input, outputFolder)}
	for _, stem := range uniqueStems(f.files) {
		f.stems = append(f.stems, c.mirror(stem))
	}
	var paths []string
	for _, file := range f.files {
		paths = append(paths, file.Path)
	}
	c.protect(paths...)
	return fileerr.About(c.Input, f.convertAll(ctx))
}

func (c *converter) makeOutputFolder() (fs.FileInfo, error) {
	in, err := os.Stat(c.Input)
	if err != nil {
		return nil, fileerr.About(c.Input, err)
	}
	if err := os.MkdirAll(c.Output, 0o777); err != nil {
		return nil, err
	}
	out, err := os.Stat(c.Output)
	if err != nil {
		return nil, err
	}
	if os.SameFile(in, out) {
		return nil, errors.New("the output must be another folder than the input")
	}
	return out, nil
}

// mirror returns the place below Output of a path below Input.
func (c *converter) mirror(path string) string {
	below, _ := filepath.Rel(c.Input, path) // both begin alike
	return filepath.Join(c.Output, below)
}

// uniqueStems takes the extension off each path, unless another file would then have the same.
func uniqueStems(files []batch.File) []string {
	stems := make([]string, len(files))
	uses := map[string]int{}
	for i, file := range files {
		stems[i] = file.Path
		uses[file.Path]++
		if !file.Optional {
			stems[i] = file.Stem()
			uses[stems[i]]++
		}
	}
	for i, file := range files {
		if uses[stems[i]] > 1 {
			stems[i] = file.Path
		}
	}
	return stems
}

func (f *folderConversion) convertAll(ctx context.Context) error {
	albums := map[string]bool{} // the folders that have sound
	report := func(index int, err error) {
		if err != nil {
			f.Fail(err)
			return
		}
		albums[filepath.Dir(f.files[index].Path)] = true
	}
	all := batch.Batch{Files: f.files, Workers: f.Workers, Progress: f.Progress, Report: report}
	var err error
	if f.Gapless {
		err = all.RunGroups(ctx, batch.Albums(f.files), func(tasks []*batch.Task) { f.convertAlbum(ctx, tasks) })
	} else {
		err = all.Run(ctx, func(task *batch.Task) error { return f.convertOne(ctx, task) })
	}
	f.copyCovers(ctx, albums)
	return cmp.Or(err, ctx.Err())
}

func (f *folderConversion) songOutput(task *batch.Task) string {
	return f.stems[task.Index] + f.codec.Extension
}

func (f *folderConversion) filmOutput(task *batch.Task) string {
	return f.stems[task.Index] + filmExtension
}

// isDone reports whether a file's output is there, and is to be left as it is.
func (f *folderConversion) isDone(task *batch.Task) bool {
	return f.skips(f.songOutput(task)) || f.skips(f.filmOutput(task))
}

func (f *folderConversion) convertOne(ctx context.Context, task *batch.Task) error {
	if f.isDone(task) {
		return nil
	}
	file, err := f.open(ctx, task)
	if err != nil {
		return err
	}
	defer file.close()
	return file.convert(ctx, task.Progress)
}

func (f *folderConversion) open(ctx context.Context, task *batch.Task) (*fileConversion, error) {
	file, err := task.Open(ctx)
	if err != nil {
		return nil, err
	}
	to := f.songOutput(task)
	if f.becomesFilm(file) {
		to = f.filmOutput(task)
	}
	if err := makeFolderOf(to); err != nil {
		file.Close()
		return nil, err
	}
	return f.openFile(ctx, file, task.Path, to)
}

func makeFolderOf(path string) error {
	return fileerr.About(path, os.MkdirAll(filepath.Dir(path), 0o777))
}
