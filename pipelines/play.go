package pipelines

import (
	"context"
	"fmt"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/playback"
)

// Playback says what Play and PlayOnArray do. Input, Settings, Headphones, Track and InputLayout are as in a Conversion.
type Playback struct {
	Input                string
	Settings, Headphones Settings
	Track, InputLayout   string
	// Device is an ALSA device, and Sink a gst-launch-1.0 description of any other
	// output, such as "pulsesink device=hdmi". With neither, the default output plays.
	Device, Sink string
	Observer
	// OSC, as [HOST:]PORT, takes messages that change settings, such as
	// /headphones/yaw. Without a host, it listens on the loopback address.
	OSC string
	// Queue has further files and folders, which follow Input without a gap.
	Queue []string
	// Channel is as in a Conversion.
	Channel string
}

// Play plays files and folders through upmix.
func Play(ctx context.Context, p Playback) error {
	return p.run(ctx, effect.Upmix, func(settings effect.Settings, in core.Layout, device *playback.Device) effect.Settings {
		isLarge := in.Channels > core.Surround51.Channels
		if p.Headphones != nil || isLarge && device.Accepts(fmt.Sprint("channels=", in.Channels)) {
			return effect.FitLayout(settings, in)
		}
		return settings
	})
}

// PlayOnArray plays files and folders through wfsrender.
func PlayOnArray(ctx context.Context, p Playback) error {
	return p.run(ctx, effect.Array, func(settings effect.Settings, _ core.Layout, _ *playback.Device) effect.Settings { return settings })
}

func (p Playback) run(ctx context.Context, element effect.Element, adapt playback.Adapter) error {
	selection := input.Selection{Track: p.Track, Layout: p.InputLayout, Channel: p.Channel}
	if err := selection.Check(); err != nil {
		return err
	}
	remote, err := control.Start(element, p.Settings, p.Headphones, p.OSC, p.warn)
	if err != nil {
		return err
	}
	defer remote.Close()
	player := &playback.Player{Remote: remote, Adapt: adapt, Selection: selection, ALSADevice: p.Device, Sink: p.Sink, Warn: p.warn}
	defer player.Close()

	if len(p.Queue) == 0 && !input.IsFolder(p.Input) {
		return fileerr.About(p.Input, player.PlayFile(ctx, p.Input, p.progress))
	}
	paths := append([]string{p.Input}, p.Queue...)
	files, albums := batch.ListAlbums(paths)
	all := batch.Batch{Files: files, Progress: p.progress, Report: func(_ int, err error) {
		if err != nil {
			p.fail(err)
		}
	}}
	return fileerr.About(strings.Join(paths, ", "), player.PlayAlbums(ctx, all, albums))
}
