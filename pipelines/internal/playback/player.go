// Package playback plays files through a job's elements on a device, one after another without a gap.
package playback

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// minQueueRate is the least rate at which several files are played, in Hz. The first sets it for all, and must not dull the others.
const minQueueRate = 44100

// Adapter returns the element's settings for an input and a device, given the user's.
type Adapter func(settings effect.Settings, in core.Layout, device *Device) effect.Settings

// Player opens its device for the first sound, and keeps the rate of that. It plays once, and must be closed.
type Player struct {
	Remote    *control.Remote
	Adapt     Adapter
	Selection input.Selection
	Output    Output
	Warn      func(error)
	// Repair mends faults of stereo.
	Repair bool

	minRate int
	device  *Device
	stage   *control.Stage
	repair  *stage.Repair // nil unless it is asked for
	feed    *stage.Feed
	// cancelStop undoes the promise to stop the elements when the context ends.
	cancelStop func() bool
	// failure is that of the output, after which nothing can be played.
	failure error
}

// PlayFile plays one file to its end.
func (p *Player) PlayFile(ctx context.Context, path string, progress func(float64)) error {
	err := p.send(ctx, batch.File{Path: path}, progress)
	if err == nil {
		err = p.finish(ctx)
	}
	return cmp.Or(ctx.Err(), err)
}

// PlayPlanes plays what a function reads, until that returns io.EOF. The format's samples are F32.
func (p *Player) PlayPlanes(ctx context.Context, format pcm.Format, read func(context.Context) ([][]float32, error)) error {
	p.failure = p.Output.about(p.start(ctx, format))
	for p.failure == nil {
		planes, err := read(ctx)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		p.failure = p.Output.about(p.feed.Send(av.Chunk{Format: format, Data: pcm.Interleave(planes)}))
	}
	err := p.finish(ctx)
	return cmp.Or(ctx.Err(), err)
}

// PlayAlbums plays the files of a batch, given in groups as by batch.ListAlbums. One that cannot be read stops no other.
func (p *Player) PlayAlbums(ctx context.Context, all batch.Batch, albums [][]int) error {
	p.minRate, all.Workers = minQueueRate, 1
	playing, stop := context.WithCancel(ctx)
	defer stop()
	err := all.RunGroups(playing, albums, func(tasks []*batch.Task) {
		batch.SortAlbum(playing, tasks)
		for _, task := range tasks {
			err := p.send(playing, task.File, task.Progress)
			if p.failure != nil || playing.Err() != nil {
				stop()
				return
			}
			task.Finish(err)
		}
	})
	finishErr := p.finish(ctx)
	return cmp.Or(ctx.Err(), finishErr, err)
}

// send returns when the elements have all of a file. They still hold its last frames.
func (p *Player) send(ctx context.Context, listed batch.File, progress func(float64)) error {
	file, err := listed.Open(ctx)
	if err != nil {
		return err
	}
	track, err := input.Decode(file, p.Selection, fileerr.Warner(listed.Path, p.Warn))
	if err != nil {
		return err
	}
	defer track.Close()
	if p.feed == nil {
		p.failure = p.Output.about(p.start(ctx, track.First.Format))
	}
	if p.failure != nil {
		return p.failure
	}
	if err := p.beginRepair(listed.Path, track); err != nil {
		return err
	}
	return track.Each(ctx, func(chunk av.Chunk) error {
		p.failure = p.Output.about(p.feed.Send(chunk))
		progress(file.Progress())
		return p.failure
	})
}

func (p *Player) start(ctx context.Context, in pcm.Format) (err error) {
	p.device, err = p.Output.open()
	if err != nil {
		return err
	}
	rate := p.device.rateFor(max(in.Rate, p.minRate))
	caps := p.device.caps.Description()
	p.stage, err = p.Remote.NewStage(control.Plan{
		In: stage.AtRate(in, rate), Sink: graph.Part{Element: p.device.sink}, Warn: fileerr.Warner(p.Output.name(), p.Warn),
		Adapt: func(settings effect.Settings) (effect.Settings, string) {
			return p.Adapt(settings, in.Layout, p.device), caps
		},
	})
	if err != nil {
		return err
	}
	p.cancelStop = context.AfterFunc(ctx, p.stage.Stop) // the sink holds up a push until it is due
	p.feed = stage.NewFeed(p.withRepair(p.stage), rate)
	return nil
}

// finish waits until the device has played all.
func (p *Player) finish(ctx context.Context) error {
	if p.feed == nil || p.failure != nil || ctx.Err() != nil {
		return p.failure
	}
	return p.Output.about(p.feed.Finish(ctx))
}

// Close lets go of the device.
func (p *Player) Close() {
	if p.feed != nil {
		p.cancelStop()
		p.feed.Close()
		p.stage.Close()
	}
	if p.device != nil {
		p.device.close()
	}
}
