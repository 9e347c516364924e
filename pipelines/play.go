package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/playback"
	"github.com/gst-soundstage/soundstage/pipelines/internal/scene"
	"github.com/gst-soundstage/soundstage/pipelines/internal/web"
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
	// HTTP, as [HOST:]PORT, serves a page that shows and steers the job. Without a host, it
	// listens on the loopback address. With one, it asks for a token, which Serving is told.
	HTTP string
	// ChannelMap, such as "8,1,5", has the ALSA device's channel for each one that is played, from 1.
	ChannelMap string
	// Capture is an ALSA device that PlayOnArray records a scene's ports from. Without an Input, its first channels play at the positions.
	Capture string
	// Channel is as in a Conversion.
	Channel string
	// Repair is as in a Conversion.
	Repair bool
	// Leveller and Soundbar, unless nil, are the settings of those elements, which follow in that order.
	Leveller, Soundbar Settings
}

func (p Playback) followers() effect.Followers {
	return effect.Followers{Leveller: p.Leveller, Soundbar: p.Soundbar, Headphones: p.Headphones}
}

// Play plays files and folders through upmix.
func Play(ctx context.Context, p Playback) error {
	return p.run(ctx, effect.Upmix, func(settings effect.Settings, in core.Layout, device *playback.Device) effect.Settings {
		isLarge := in.Channels > core.Surround51.Channels
		if p.followers().SimulateLoudspeakers() || isLarge && device.Accepts(fmt.Sprint("channels=", in.Channels)) {
			return effect.FitLayout(settings, in)
		}
		return settings
	}, p.playFiles)
}

// PlayOnArray plays files and folders, a scene of the SoundScape Renderer, or the channels of a card through wfsrender.
func PlayOnArray(ctx context.Context, p Playback) error {
	if p.Capture == "" && !scene.IsScene(p.Input) {
		return p.run(ctx, effect.Array, keepSettings, p.playFiles)
	}
	loaded, err := p.loadScene()
	if err != nil {
		return err
	}
	p.Settings = loaded.Settings(p.Settings)
	return p.run(ctx, effect.Array, keepSettings, func(ctx context.Context, player *playback.Player) error {
		name := cmp.Or(p.Input, p.Capture)
		sound, err := loaded.Open(ctx, p.Capture, p.warnAbout(name))
		if err != nil {
			return fileerr.About(name, err)
		}
		defer sound.Close()
		return fileerr.About(name, player.PlayPlanes(ctx, sound.Format, sound.Read))
	})
}

func keepSettings(settings effect.Settings, _ core.Layout, _ *playback.Device) effect.Settings {
	return settings
}

func (p Playback) loadScene() (scene.Scene, error) {
	switch {
	case len(p.Queue) > 0:
		return scene.Scene{}, errors.New("a scene plays by itself, without further files")
	case scene.IsScene(p.Input):
		return scene.Load(p.Input)
	case p.Input != "":
		return scene.Scene{}, errors.New("capture: it plays with a scene that has ports, or with no input")
	case !effect.PlacesChannels(p.Settings):
		return scene.Scene{}, errors.New("capture: without a scene, positions must give each of the card's channels a place")
	}
	places, err := wfs.ParsePositions(p.Settings["positions"])
	return scene.OfCard(places), err
}

// run readies the elements and the output, and has a function play through them.
func (p Playback) run(ctx context.Context, element effect.Element, adapt playback.Adapter,
	play func(context.Context, *playback.Player) error) error {
	selection := input.Selection{Track: p.Track, Layout: p.InputLayout, Channel: p.Channel, Stems: effect.PlacesChannels(p.Settings)}
	if err := selection.Check(); err != nil {
		return err
	}
	remote, err := control.Start(element, p.Settings, p.followers(), p.OSC, p.warn)
	if err != nil {
		return err
	}
	defer remote.Close()
	stopServing, err := p.serve(p.HTTP, web.Job{Remote: remote})
	if err != nil {
		return err
	}
	defer stopServing()
	output := playback.Output{
		ALSADevice: p.Device, Sink: p.Sink, ChannelMap: p.ChannelMap,
		Unpositioned: element.Unpositioned(p.Settings, p.followers()), Live: p.Capture != "",
	}
	player := &playback.Player{Remote: remote, Adapt: adapt, Selection: selection, Output: output, Warn: p.warn, Repair: p.Repair}
	defer player.Close()
	return play(ctx, player)
}

func (p Playback) playFiles(ctx context.Context, player *playback.Player) error {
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
