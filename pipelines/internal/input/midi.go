package input

import (
	"context"
	"fmt"
	"io"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/midi"
)

const synthesizerCaps = "audio/x-raw, format=S16BE, rate=44100, channels=2"

var synthesizerFormat = GeneratedFormat{Encoding: Int16BigEndian, Rate: 44100, Channels: 2}

// openMIDI has GStreamer's synthesizer play a file, for libavformat has none. The sound is made as it is read.
func openMIDI(ctx context.Context, file io.Reader) (*av.File, error) {
	notes, err := midi.Read(file)
	if err != nil {
		return nil, err
	}
	var out io.Writer // known before the first packet
	write := func(p graph.Packet) error {
		_, err := out.Write(p.Data)
		return err
	}
	synthesizer, err := graph.NewChain(write,
		graph.Of("midiparse"), graph.Of("fluiddec"), graph.Of("audioconvert", "dithering", "none"), graph.Filter(synthesizerCaps))
	if err != nil {
		return nil, synthesisError(err)
	}
	return OpenGenerated(ctx, synthesizerFormat, func(ctx context.Context, pipe io.Writer) error {
		out = pipe
		defer synthesizer.Close()
		defer context.AfterFunc(ctx, func() { synthesizer.Fail(ctx.Err()) })()
		return synthesize(ctx, synthesizer, notes)
	})
}

func synthesize(ctx context.Context, synthesizer *graph.Chain, notes []byte) error {
	synthesizer.SetCaps("audio/midi")
	if err := synthesizer.Push(notes, 0, 0); err != nil {
		return synthesisError(err)
	}
	if err := synthesizer.Finish(ctx); err != nil {
		return synthesisError(err)
	}
	return nil
}

func synthesisError(cause error) error { return fmt.Errorf("its MIDI cannot be played: %w", cause) }
