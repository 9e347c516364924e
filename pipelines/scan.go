package pipelines

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Search says what Scan does. Track and Jobs are as in a Conversion.
type Search struct {
	Paths    []string // files and folders
	Settings Settings // of widencancel
	Track    string
	Jobs     int
	Observer
}

// Finding is what Scan has learnt of a file.
type Finding struct {
	Path string
	// Parts are those of its stereo sound, in order.
	Parts []Part
	Err   error
	// Faults are those of its stereo sound, in order.
	Faults []Fault
}

// NotWidened is the Model of a part in which nothing was found.
const NotWidened = "none"

// Part is a stretch with one kind of widening. Its times are estimates of where that began and ended.
type Part struct {
	Start, End time.Duration
	Model      string
	// Settings are the last estimates, under the names that widencancel's messages have for them.
	Settings   map[string]float64
	Confidence float64
	// InnerModel is a second widener under the first, or empty. Its settings begin with "inner-".
	InnerModel string
	// Device and InnerDevice name the file of the response, where the model is "response".
	Device, InnerDevice string
}

// Scan looks for stereo widening and faults in files, and reports on each in order.
func Scan(ctx context.Context, s Search, report func(Finding)) error {
	config, err := s.Settings.cancelConfig()
	if err != nil {
		return err
	}
	var files []batch.File
	for _, path := range s.Paths {
		files = append(files, batch.List(path)...)
	}
	found := make([]Finding, len(files))
	all := batch.Batch{Files: files, Workers: max(0, s.Jobs), Progress: s.progress, Report: func(i int, err error) {
		found[i].Path, found[i].Err = files[i].Path, err
		report(found[i])
	}}
	return fileerr.About(strings.Join(s.Paths, ", "), all.Run(ctx, func(task *batch.Task) (err error) {
		found[task.Index], err = s.scan(ctx, task, config)
		return err
	}))
}

func (s Search) scan(ctx context.Context, task *batch.Task, config widening.CancelConfig) (found Finding, err error) {
	file, err := task.Open(ctx)
	if err != nil {
		return found, err
	}
	warn := s.warnAbout(task.Path)
	track, err := input.Decode(file, input.Selection{Track: s.Track}, warn)
	if err != nil {
		return found, err
	}
	defer track.Close()
	detector := stage.NewDetect(config, warn)
	var faults faultList
	faultDetector := stage.NewRepair(detector, repair.Detect, faults.note)
	feed := stage.NewFeed(faultDetector, min(max(track.First.Rate, core.MinRate), core.MaxRate))
	defer feed.Close()
	if err := feed.SendTrack(ctx, track, task.Progress); err != nil {
		return found, err
	}
	if err := feed.Finish(ctx); err != nil {
		return found, err
	}
	for _, span := range detector.Spans {
		found.Parts = append(found.Parts, newPart(span))
	}
	faults.note(repair.Status{}, faultDetector.Time())
	found.Faults = faults.faults
	return found, nil
}

func newPart(span stage.Span) Part {
	fields := span.Segment.Fields()
	p := Part{
		Start: span.Start, End: span.End, Model: cmp.Or(fields.Names["model"], NotWidened), InnerModel: fields.Names["inner-model"],
		Device: fields.Names["device"], InnerDevice: fields.Names["inner-device"],
		Settings: fields.Numbers, Confidence: fields.Numbers["confidence"],
	}
	delete(p.Settings, "confidence")
	return p
}
