package playback

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// liveSettings make an audio sink hold 20 ms in periods of 5 ms, and play what comes as soon as it can.
var liveSettings = effect.Settings{"buffer-time": "20000", "latency-time": "5000", "sync": "false"}

// Output says where to play, and what kind of sound goes there.
type Output struct {
	// ALSADevice, Sink and ChannelMap are as in a pipelines.Playback.
	ALSADevice, Sink, ChannelMap string
	// Unpositioned channels are numbered, and must not be reordered to suit a surround layout.
	Unpositioned bool
	// Live sound comes at the pace of another card, and should be heard soon.
	Live bool
}

func (o Output) name() string { return cmp.Or(o.ALSADevice, o.Sink, "the default output") }

// about names the output in an error, unless the sink has done so.
func (o Output) about(err error) error {
	if err == nil {
		return nil
	}
	if _, cause, isNamed := strings.Cut(err.Error(), o.name()+": "); isNamed {
		err = errors.New(cause)
	}
	return fileerr.About(o.name(), err)
}

func (o Output) open() (*Device, error) {
	candidates, err := o.candidates()
	if err != nil {
		return nil, err
	}
	for _, candidate := range candidates {
		var sink *gst.Element
		sink, err = candidate.Open()
		if err == nil {
			return &Device{sink, &graph.Caps{Caps: sink.GetStaticPad("sink").QueryCaps(nil)}}, nil
		}
	}
	return nil, fmt.Errorf("cannot play there: %w", err)
}

// candidates lists the sinks to try, in order.
func (o Output) candidates() ([]graph.Part, error) {
	arraySink := o.audioSink("arraysink", effect.Settings{"device": o.ALSADevice, "channel-map": o.ChannelMap})
	switch {
	case o.ChannelMap != "" || o.ALSADevice != "" && o.Unpositioned:
		return []graph.Part{arraySink}, nil
	case o.ALSADevice != "":
		return []graph.Part{o.audioSink("alsasink", effect.Settings{"device": o.ALSADevice})}, nil
	case o.Sink != "":
		described, err := describedSink(o.Sink)
		return []graph.Part{described}, err
	case o.Unpositioned: // where a sound server runs, it has the card
		return []graph.Part{o.audioSink("pulsesink", nil), arraySink}, nil
	default:
		return []graph.Part{graph.Of("autoaudiosink")}, nil
	}
}

func (o Output) audioSink(factory string, settings effect.Settings) graph.Part {
	if o.Live {
		settings = effect.Merge(settings, liveSettings)
	}
	return graph.Part{Factory: factory, Settings: settings}
}

func describedSink(description string) (graph.Part, error) {
	if err := graph.Init(); err != nil {
		return graph.Part{}, err
	}
	bin, err := gst.NewBinFromString("identity ! "+description, true) // so that it may begin with caps
	if err != nil {
		return graph.Part{}, err
	}
	return graph.Part{Element: bin.Element}, nil
}

// Signal writes frames of a format, in pieces.
type Signal func(format pcm.Format, write func([]byte) error) error

// PlaySignal plays a test signal on the same channels as a job would, but unprocessed. It may change the format's rate.
func (o Output) PlaySignal(ctx context.Context, format pcm.Format, signal Signal) error {
	device, err := o.open()
	if err != nil {
		return o.about(err)
	}
	defer device.close()
	format.Rate = device.rateFor(format.Rate)
	if !device.Accepts(fmt.Sprint("channels=", format.Channels)) {
		return o.about(fmt.Errorf("it does not take %d channels", format.Channels))
	}
	var parts []graph.Part
	if !o.Unpositioned { // for the card's sample format, and its names for the surrounds
		parts = []graph.Part{graph.Of("audioconvert"), graph.Filter(fmt.Sprint("audio/x-raw, channels=", format.Channels))}
	}
	elements, err := stage.NewElements(nil, nil, append(parts, graph.Part{Element: device.sink})...)
	if err != nil {
		return o.about(err)
	}
	defer elements.Close()
	defer context.AfterFunc(ctx, elements.Stop)() // the sink holds up a push until it is due
	err = elements.SetFormat(format)
	if err == nil {
		err = signal(format, elements.Push)
	}
	if err == nil {
		err = elements.Finish(ctx)
	}
	return cmp.Or(ctx.Err(), o.about(err))
}
