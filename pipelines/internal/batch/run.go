package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
)

// FailedFiles is the error of a job that went on after some files had failed, and has reported each.
type FailedFiles struct{ Failed, Of int }

func (f FailedFiles) Error() string { return fmt.Sprintf("%d of %d files failed", f.Failed, f.Of) }

// Batch is work on some files.
type Batch struct {
	Files []File
	// Workers is the number of goroutines, where 0 is one for each processor.
	Workers int
	// Progress is told the share of all bytes that is done.
	Progress func(done float64)
	// Report is told the result for each file in order, on the goroutine that runs the batch.
	Report func(index int, err error)
}

// Task is the work on one of a batch's files.
type Task struct {
	File
	// Index is the file's place in the batch.
	Index int

	meter    *meter
	done     float64
	finished bool
	result   chan error
}

// Progress notes the share of the file that is done.
func (t *Task) Progress(done float64) {
	t.meter.add((done - t.done) * float64(t.Size))
	t.done = done
}

// Finish gives the result. Only the first counts.
func (t *Task) Finish(err error) {
	if !t.finished {
		t.finished = true
		t.Progress(1)
		t.result <- err
	}
}

// Run works on each file by itself. Its error counts the files that failed.
func (b Batch) Run(ctx context.Context, work func(*Task) error) error {
	groups := make([][]int, len(b.Files))
	for i := range groups {
		groups[i] = []int{i}
	}
	return b.RunGroups(ctx, groups, func(tasks []*Task) { tasks[0].Finish(work(tasks[0])) })
}

// RunGroups gives each group of files, by their indices, to one call of work, which must finish every task.
// Each file is in exactly one group.
func (b Batch) RunGroups(ctx context.Context, groups [][]int, work func([]*Task)) error {
	progress := &meter{report: b.Progress}
	tasks := make([]*Task, len(b.Files))
	for i, file := range b.Files {
		progress.total += float64(file.Size)
		tasks[i] = &Task{File: file, Index: i, meter: progress, result: make(chan error, 1)}
	}
	queue := make(chan []*Task, len(groups))
	for _, indices := range groups {
		var group []*Task
		for _, i := range indices {
			group = append(group, tasks[i])
		}
		queue <- group
	}
	close(queue)

	var workers sync.WaitGroup
	defer workers.Wait()
	for range min(cmp.Or(b.Workers, runtime.GOMAXPROCS(0)), len(groups)) {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for group := range queue {
				runGroup(ctx, group, work)
			}
		}()
	}
	return b.collect(ctx, tasks)
}

// runGroup turns a panic into the failure of the group's unfinished files, so that the others go on.
func runGroup(ctx context.Context, group []*Task, work func([]*Task)) {
	defer func() {
		cause := recover()
		for _, task := range group {
			task.Finish(cmp.Or(ctx.Err(), fmt.Errorf("internal error: %v", cause)))
		}
	}()
	if ctx.Err() == nil {
		work(group)
	}
}

func (b Batch) collect(ctx context.Context, tasks []*Task) error {
	var count FailedFiles
	for _, task := range tasks {
		err := <-task.result
		if errors.Is(err, ErrNotMedia) || ctx.Err() != nil {
			continue
		}
		count.Of++
		if err != nil {
			count.Failed++
		}
		b.Report(task.Index, fileerr.About(task.Path, err))
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case count.Failed > 0:
		return count
	case count.Of == 0:
		return errors.New("no audio file is there")
	}
	b.Progress(1)
	return nil
}

// meter adds up the progress of all workers, in bytes.
type meter struct {
	report      func(float64)
	lock        sync.Mutex
	total, done float64
}

func (m *meter) add(bytes float64) {
	const nearlyDone = 0.999 // 1 is kept for success
	m.lock.Lock()
	defer m.lock.Unlock()
	m.done += bytes
	m.report(min(m.done/max(m.total, 1), nearlyDone))
}
