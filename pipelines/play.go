package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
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
	// OSC, as [HOST:]PORT, takes messages that set controllable properties, such as
	// /headphones/yaw. Without a host, it listens on the loopback address.
	OSC string
}

// Play plays a file through upmix.
func Play(ctx context.Context, p Playback) error {
	return p.run(ctx, effect.Upmix, func(in core.Layout, accepted *graph.Caps) effect.Settings {
		isLarge := in.Channels > core.Surround51.Channels
		if p.Headphones != nil || isLarge && accepted.Fits(fmt.Sprint("audio/x-raw, channels=", in.Channels)) {
			return effect.FitLayout(p.Settings, in)
		}
		return p.Settings
	})
}

// PlayOnArray plays a file through wfsrender.
func PlayOnArray(ctx context.Context, p Playback) error {
	return p.run(ctx, effect.Array, func(core.Layout, *graph.Caps) effect.Settings { return p.Settings })
}

// playbackSetup returns an element's settings for an input, and for an output that accepts some caps.
type playbackSetup func(in core.Layout, accepted *graph.Caps) effect.Settings

func (p Playback) run(ctx context.Context, element effect.Element, setup playbackSetup) error {
	remote, err := control.Listen(p.OSC, element.Parts(p.Settings, p.Headphones), p.warn)
	if err != nil {
		return err
	}
	defer remote.Close()
	track, err := input.OpenTrack(ctx, p.Input, input.Selection{Track: p.Track, Layout: p.InputLayout}, p.warnAbout(p.Input))
	if err != nil {
		return fileerr.About(p.Input, err)
	}
	defer track.Close()

	outputName := cmp.Or(p.Device, p.Sink, "the default output")
	sink, err := p.openSink()
	if err != nil {
		return fileerr.About(outputName, err)
	}
	defer func() { _ = sink.SetState(gst.StateNull) }() // going down cannot fail
	accepted := &graph.Caps{Caps: sink.GetStaticPad("sink").QueryCaps(nil)}
	parts := append(element.Parts(setup(track.First.Layout, accepted), p.Headphones), graph.Part{Element: sink})
	elements, err := remote.NewElements(nil, p.warnAbout(outputName), parts...)
	if err != nil {
		return fileerr.About(outputName, err)
	}
	defer elements.Close()
	defer context.AfterFunc(ctx, elements.Stop)() // the sink holds up a push until it is due

	feed := stage.NewFeed(elements, playbackRate(track.First.Rate, accepted))
	defer feed.Close()
	err = feed.SendTrack(ctx, track, p.progress)
	if err == nil {
		err = feed.Finish(ctx)
	}
	if ctx.Err() == nil && elements.Poll() != nil {
		return fileerr.About(outputName, err)
	}
	return fileerr.About(p.Input, cmp.Or(ctx.Err(), err))
}

// playbackRate is the sound's own rate if the output accepts it, or else a common one that it does.
func playbackRate(own int, accepted *graph.Caps) int {
	own = min(max(own, core.MinRate), core.MaxRate)
	for _, rate := range []int{own, 48000, 44100, 96000, 192000} {
		if accepted.Fits(fmt.Sprint("audio/x-raw, rate=", rate)) {
			return rate
		}
	}
	return own
}

// openSink returns a sink that has opened its device, and so knows what it takes.
func (p Playback) openSink() (*gst.Element, error) {
	part := graph.Of("autoaudiosink")
	if p.Device != "" {
		part = graph.Of("alsasink", "device", p.Device)
	} else if p.Sink != "" {
		bin, err := gst.NewBinFromString("identity ! "+p.Sink, true) // so that it may begin with caps
		if err != nil {
			return nil, err
		}
		part = graph.Part{Element: bin.Element}
	}
	sink, err := part.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot play there: %w", err)
	}
	return sink, nil
}
