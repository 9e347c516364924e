package encode

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/container"
	"github.com/gst-soundstage/soundstage/pipelines/internal/frame"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// Writer takes whole frames of samples. It must be closed, whether it was finished or not.
type Writer interface {
	Write(samples []byte) error
	Finish(ctx context.Context) error
	Close()
}

// Config is all that an encoder needs to know.
type Config struct {
	Codec    *Codec
	Format   pcm.Format
	Bitrate  int // in kbit/s; 0 is the codec's default
	Tags     tags.Tags
	Settings map[string]string // more properties of the encoding element
}

// Encoder is a Writer that runs a codec.
type Encoder struct {
	*graph.Chain
	// Frames counts what has been written.
	Frames int64
	format pcm.Format
	orders [2]pcm.Order
	tail   int // frames of silence that bring the last ones out
	finish func() error
}

// Start returns an encoder whose packets go through some more parts, and then to out if that is not nil.
func (c Config) Start(out func(graph.Packet) error, more ...graph.Part) (*Encoder, error) {
	if c.Bitrate == 0 && c.Codec.IsLossy() {
		c.Bitrate = c.Codec.bitrate(c.Format.Channels)
	}
	e, part := &Encoder{format: c.Format}, c.Codec.encoder(c.Bitrate)
	maps.Copy(part.Settings, c.Settings)
	switch c.Codec {
	case FLAC:
		var mask uint32
		mask, e.orders[0], _ = pcm.WaveMask(c.Format.Layout)
		e.format.Layout, e.orders[1] = pcm.FLACQuirk(c.Format.Channels)
		if c.Format.Channels > 2 {
			c.Tags.Fields = append(slices.Clip(c.Tags.Fields), tags.Field{Name: pcm.MaskTag, Value: fmt.Sprintf("0x%04X", mask)})
		}
		part.Prepare = c.Tags.SetOn
	case AC3, EAC3:
		e.tail = c.Codec.Delay
	case Opus:
		if part.Prepare = c.Tags.SetOn; c.Format.Layout == core.Surround71 {
			e.orders[0] = opus71Order()
		}
		fallthrough
	case AAC:
		e.format.Layout = pcm.WithRears(c.Format.Layout)
	}
	var err error
	if e.Chain, err = graph.NewChain(out, append([]graph.Part{part}, more...)...); err != nil {
		return nil, err
	}
	if c.Codec == FLAC {
		e.Foretell("audio/x-flac") // for less than one block, flacenc sends its segment first, and GStreamer complains aloud
	}
	e.SetCaps(e.format.Caps())
	return e, nil
}

func (e *Encoder) Write(samples []byte) error {
	for _, order := range e.orders {
		if order != nil {
			samples = slices.Clone(samples)
			order.Apply(samples, e.format.Sample)
		}
	}
	start := e.format.Duration(e.Frames)
	e.Frames += int64(len(samples) / e.format.FrameBytes())
	return e.Push(samples, start, e.format.Duration(e.Frames)-start)
}

// Finish encodes the last frames, and completes the file if there is one.
func (e *Encoder) Finish(ctx context.Context) error {
	if err := e.Push(make([]byte, e.tail*e.format.FrameBytes()), e.format.Duration(e.Frames), e.format.Duration(int64(e.tail))); err != nil {
		return err
	}
	if err := e.Chain.Finish(ctx); err != nil || e.finish == nil {
		return err
	}
	return e.finish()
}

type wavWriter struct{ *container.WAV }

func (w wavWriter) Finish(context.Context) error { return w.WAV.Finish() }
func (wavWriter) Close()                         {}

// HoldsTags reports whether the codec's own files have a place for them.
func (c *Codec) HoldsTags() bool { return c != AC3 && c != EAC3 }

// Create starts to fill an empty file, of the kind that one of the codec's extensions stands for.
func (c Config) Create(file *os.File, extension string) (Writer, error) {
	sink := graph.Of("filesink", "location", file.Name(), "async", "false")
	switch {
	case c.Codec == WAV:
		return wavWriter{container.NewWAV(file, c.Format, c.Tags)}, nil
	case c.Codec == Opus:
		return c.Start(nil, graph.Of("oggmux"), sink)
	case extension == ".aac":
		if _, err := file.Write(c.Tags.ID3()); err != nil {
			return nil, err
		}
		return c.Start(func(p graph.Packet) error {
			_, err := file.Write(frame.WrapADTS(p.Data, c.Format.Rate, c.Format.Channels))
			return err
		})
	case c.Codec == AAC:
		e, err := c.Start(nil, graph.Of("mp4mux", "movie-timescale", strconv.Itoa(c.Format.Rate)), sink)
		if err == nil {
			e.finish = func() error { return container.FinishM4A(file, AAC.Delay, e.Frames, c.Tags) }
		}
		return e, err
	}
	return c.Start(nil, sink)
}
