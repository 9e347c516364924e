package input

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/midi"
)

// The synthesizer's samples reach libavformat as a Sun AU stream. Its header has
// its own size, an unknown length, the code for 16 bits, 44100 Hz and two channels.
const (
	synthesizerCaps = "audio/x-raw, format=S16BE, rate=44100, channels=2"
	auHeader        = ".snd" + "\x00\x00\x00\x18" + "\xff\xff\xff\xff" + "\x00\x00\x00\x03" + "\x00\x00\xac\x44" + "\x00\x00\x00\x02"
)

// openMIDI has GStreamer's synthesizer play a file, for libavformat has none. The sound is made as it is read.
func openMIDI(ctx context.Context, file io.Reader) (*av.File, error) {
	notes, err := midi.Read(file)
	if err != nil {
		return nil, err
	}
	reader, writer := io.Pipe()
	write := func(p graph.Packet) error {
		_, err := writer.Write(p.Data)
		return err
	}
	synthesizer, err := graph.NewChain(write,
		graph.Of("midiparse"), graph.Of("fluiddec"), graph.Of("audioconvert", "dithering", "none"), graph.Filter(synthesizerCaps))
	if err != nil {
		return nil, synthesisError(err)
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer synthesizer.Close()
		writer.CloseWithError(synthesize(ctx, synthesizer, notes))
	}()
	stop := func() {
		synthesizer.Fail(io.ErrClosedPipe)
		reader.CloseWithError(nil)
		<-ended
	}
	sound, err := av.OpenPipe(ctx, bufio.NewReader(io.MultiReader(strings.NewReader(auHeader), reader)))
	if err != nil {
		stop()
		return nil, err
	}
	sound.OnClose = stop
	return sound, nil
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
