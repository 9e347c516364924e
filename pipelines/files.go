package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
)

// mediaExtensions are those of files that ought to have sound.
var mediaExtensions = strings.Fields(`.aac .ac3 .aif .aifc .aiff .amr .ape .au .caf .dsf .dts .eac3 .ec3 .flac .m4a .m4b .mka .mp2 .mp3 .mpc
	.oga .ogg .opus .spx .tta .w64 .wav .wma .wv .3gp .avi .flv .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .ogv .ts .vob .webm .wmv`)

// listed is a file that a job is to work on.
type listed struct {
	path string
	size int64
	err  error
	// optional is a file of a folder that is passed over if it has no sound, such as a cover.
	optional bool
}

var errPassedOver = errors.New("it is passed over")

func (l listed) open(ctx context.Context) (*source.File, error) {
	if l.err != nil {
		return nil, l.err
	}
	file, err := source.Open(ctx, l.path)
	if err != nil && l.optional {
		err = errPassedOver
	}
	return file, err
}

// list returns a file, or all below a folder in order. It follows links, and
// leaves out hidden files and the folders that it is told to avoid.
func list(path string, avoid ...fs.FileInfo) (files []listed) {
	info, err := os.Stat(path)
	if err != nil {
		return []listed{{path: path, err: err}}
	} else if !info.IsDir() {
		return []listed{{path: path, size: info.Size()}}
	}
	if slices.ContainsFunc(avoid, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
		return nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return []listed{{path: path, err: err}}
	}
	for _, entry := range entries {
		if name := filepath.Join(path, entry.Name()); !strings.HasPrefix(entry.Name(), ".") {
			found := list(name, append(slices.Clip(avoid), info)...)
			if len(found) == 1 && found[0].path == name {
				found[0].optional = !slices.Contains(mediaExtensions, strings.ToLower(filepath.Ext(name)))
			}
			files = append(files, found...)
		}
	}
	return files
}

// inParallel works on each file, and then reports on each in order, on the caller's goroutine.
// Work gets an observer for its own progress. The error counts the files that failed.
func inParallel(ctx context.Context, files []listed, jobs int, o Observer, work func(int, Observer) error, report func(int, error)) error {
	var lock sync.Mutex
	var total, done float64
	results, queue := make([]chan error, len(files)), make(chan int, len(files))
	for i, file := range files {
		total, results[i] = total+float64(file.size), make(chan error, 1)
		queue <- i
	}
	close(queue)
	for range cmp.Or(jobs, runtime.GOMAXPROCS(0)) {
		go func() {
			for i := range queue {
				own, counted := o, 0.0
				own.Progress = func(share float64) {
					lock.Lock()
					defer lock.Unlock()
					done, counted = done+(share-counted)*float64(files[i].size), share
					o.progress(min(done/(total+1), 0.999))
				}
				err := ctx.Err()
				if err == nil {
					err = work(i, own)
					own.Progress(1)
				}
				results[i] <- err
			}
		}()
	}
	var tried, failed int
	for i, result := range results {
		if err := <-result; !errors.Is(err, errPassedOver) && ctx.Err() == nil {
			if tried++; err != nil {
				failed++
			}
			report(i, about(files[i].path, err))
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case failed > 0:
		return FailedFiles{failed, tried}
	case tried == 0:
		return errors.New("no audio file is there")
	}
	o.progress(1)
	return nil
}

// FailedFiles is the error of a job that went on after some files had failed, and has reported each.
type FailedFiles struct{ Failed, Of int }

func (f FailedFiles) Error() string { return fmt.Sprintf("%d of %d files failed", f.Failed, f.Of) }
