package pipelines

import (
	"context"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/convert"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Fault is a stretch in which one channel of stereo is inverted, late or dead. Its times are estimates.
type Fault struct {
	Start, End time.Duration
	Status     repair.Status
}

// faultList gathers the faults of a track.
type faultList struct {
	faults  []Fault
	current Fault
}

// note is a stage.OnFault. The track's end is a change to no fault.
func (l *faultList) note(status repair.Status, start time.Duration) {
	if l.current.Status.Fault != repair.None && start > l.current.Start {
		l.current.End = start
		l.faults = append(l.faults, l.current)
	}
	l.current = Fault{Start: start, Status: status}
}

// withRepair puts the mending of stereo before a job's stage, if that is asked for.
func (c Conversion) withRepair(job convert.Job) convert.Job {
	if !c.Repair {
		return job
	}
	newStage := job.NewStage
	job.NewStage = func(ctx context.Context, start convert.Start) (stage.Stage, core.Layout, error) {
		readHead := start.Head
		head, err := readHead(stage.RepairHead)
		if err != nil {
			return nil, core.Layout{}, err
		}
		fault := stage.FaultAtStart(head)
		start.Head = func(length time.Duration) ([]av.Chunk, error) {
			head, err := readHead(length)
			return stage.MendHead(head, fault), err
		}
		next, layout, err := newStage(ctx, start)
		if err != nil {
			return nil, layout, err
		}
		repairing := stage.NewRepair(next, repair.Cancel, stage.WarnOfFaults(start.Warn))
		repairing.BeginFile(fault)
		return repairing, layout, nil
	}
	return job
}
