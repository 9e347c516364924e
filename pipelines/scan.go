package pipelines

import (
	"context"
	"strings"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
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
}

// NotWidened is the Model of a part in which nothing was found.
const NotWidened = "none"

// Part is a stretch with one kind of widening. It begins a few seconds late, when the evidence is in.
type Part struct {
	Start, End time.Duration
	Model      string
	// Settings are the last estimates, under the names that widencancel's messages have for them.
	Settings   map[string]float64
	Confidence float64
	// InnerModel is a second widener under the first, or empty. Its settings begin with "inner-".
	InnerModel string
}

// Scan looks for stereo widening in files, and reports on each in order.
func Scan(ctx context.Context, s Search, report func(Finding)) error {
	if err := s.Settings.Check("widencancel"); err != nil {
		return err
	}
	var files []batch.File
	for _, path := range s.Paths {
		files = append(files, batch.List(path)...)
	}
	parts := make([][]Part, len(files))
	all := batch.Batch{Files: files, Workers: max(0, s.Jobs), Progress: s.progress, Report: func(i int, err error) {
		report(Finding{files[i].Path, parts[i], err})
	}}
	return fileerr.About(strings.Join(s.Paths, ", "), all.Run(ctx, func(task *batch.Task) (err error) {
		parts[task.Index], err = s.scan(ctx, task)
		return err
	}))
}

func (s Search) scan(ctx context.Context, task *batch.Task) (parts []Part, err error) {
	file, err := task.Open(ctx)
	if err != nil {
		return nil, err
	}
	warn := s.warnAbout(task.Path)
	track, err := input.Decode(file, input.Selection{Track: s.Track}, warn)
	if err != nil {
		return nil, err
	}
	defer track.Close()
	settings := effect.Merge(s.Settings, Settings{"mode": "detect", "post-messages": "true"})
	chain, err := stage.NewElements(nil, warn, effect.Cancel.Part(settings), graph.Discard())
	if err != nil {
		return nil, err
	}
	defer chain.Close()
	chain.OnMessage = func(message *gst.Structure) {
		p := readPart(message.Values())
		if last := len(parts) - 1; last >= 0 && parts[last].continuesAs(p) {
			p.Start, parts = parts[last].Start, parts[:last]
		}
		parts = append(parts, p)
	}
	feed := stage.NewFeed(chain, min(max(track.First.Rate, core.MinRate), core.MaxRate))
	defer feed.Close()
	if err := feed.SendTrack(ctx, track, task.Progress); err != nil {
		return nil, err
	}
	if err := feed.Finish(ctx); err != nil {
		return nil, err
	}
	return parts, nil
}

// continuesAs tells a better estimate from another widener, and from a stretch that is not stereo.
func (p Part) continuesAs(next Part) bool {
	const otherDelay = 1 // ms
	change := next.Settings["delay"] - p.Settings["delay"]
	return next.Model == p.Model && next.InnerModel == p.InnerModel && next.Start-p.End < time.Second && max(change, -change) < otherDelay
}

// readPart takes every number of a message but 0 for a setting: those of the other models are 0.
func readPart(fields map[string]any) Part {
	start, _ := fields["timestamp"].(uint64)
	duration, _ := fields["duration"].(uint64)
	p := Part{Start: time.Duration(start), End: time.Duration(start + duration), Settings: map[string]float64{}}
	p.Model, _ = fields["model"].(string)
	if inner, _ := fields["inner-model"].(string); inner != NotWidened {
		p.InnerModel = inner
	}
	for name, value := range fields {
		switch number, _ := value.(float64); {
		case p.Model == NotWidened || number == 0:
		case name == "confidence":
			p.Confidence = number
		default:
			p.Settings[name] = number
		}
	}
	return p
}
