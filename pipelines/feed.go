package pipelines

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
)

// track is the stream of a file that a job works on.
type track struct {
	file    *source.File
	stream  *source.Stream
	decoder *source.Decoder
	first   source.Chunk
}

// openTrack decodes a track's first chunk, which shows its format. The track must be closed.
func openTrack(ctx context.Context, file *source.File, choice string, o Observer) (*track, error) {
	stream, err := file.Choose(choice)
	if err != nil {
		return nil, err
	}
	t := &track{file: file, stream: stream}
	if t.decoder, err = file.Decode(stream, o.warnAbout(file.Path)); err != nil {
		return nil, err
	}
	if t.first, err = t.decoder.Next(ctx); err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

func (t *track) close() { t.decoder.Close() }

// feed sends a track into a chain at one rate, whatever its formats.
//
// Go stands between the decoder and the chain so that the two never negotiate:
// a converter would fold channels down to suit what the chain ends in.
type feed struct {
	chain *graph.Chain
	rate  int
	// inSync fills gaps with silence and drops overlaps, so that the sound stays with the pictures.
	inSync bool
	// onFormat, if set, is told of each format after the first.
	onFormat func(pcm.Format)
	observer Observer

	in, out   pcm.Format
	resampler *graph.Chain
	// Frames since the formats were set, and the time before that.
	inFrames, outFrames int64
	inBase, outBase     time.Duration
}

// maxPush keeps the buffers of an array of hundreds of channels small.
const maxPush = 4096

// setFormat prepares the chain for an input, so that it has chosen its output afterwards.
func (f *feed) setFormat(ctx context.Context, in pcm.Format) error {
	if err := f.endResampler(ctx); err != nil {
		return err
	}
	if f.in.Rate != 0 {
		f.inBase, f.outBase = f.inBase+f.in.Duration(f.inFrames), f.outBase+f.out.Duration(f.outFrames)
	}
	f.in, f.out, f.inFrames, f.outFrames = in, in, 0, 0
	if in.Rate != f.rate {
		f.out.Sample, f.out.Rate = pcm.F32, f.rate
		var err error
		f.resampler, err = graph.NewChain(func(p graph.Packet) error { return f.pushOut(p.Data) },
			graph.Of("audioconvert"), graph.Filter(pcm.Format{Sample: pcm.F32, Rate: in.Rate, Layout: in.Layout}.Caps()),
			graph.Of("audioresample", "quality", "8"), graph.Filter(f.out.Caps()))
		if err != nil {
			return err
		}
		f.resampler.SetCaps(in.Caps())
	}
	f.chain.SetCaps(f.out.Caps())
	return f.chain.Poll()
}

func (f *feed) endResampler(ctx context.Context) error {
	if f.resampler == nil {
		return nil
	}
	defer f.close()
	if err := f.resampler.Finish(ctx); err != nil {
		return err
	}
	missing := f.out.Frames(f.in.Duration(f.inFrames)) - f.outFrames // audioresample may end a frame early
	return f.pushOut(make([]byte, max(0, missing)*int64(f.out.FrameBytes())))
}

func (f *feed) close() {
	if f.resampler != nil {
		f.resampler.Close()
		f.resampler = nil
	}
}

// run sends the whole track, and finishes the chain.
func (f *feed) run(ctx context.Context, t *track) error {
	defer f.close()
	for c, err := t.first, error(nil); !errors.Is(err, io.EOF); c, err = t.decoder.Next(ctx) {
		if err == nil && c.Format != f.in {
			if f.onFormat != nil && f.in.Rate != 0 {
				f.onFormat(c.Format)
			}
			err = f.setFormat(ctx, c.Format)
		}
		if err == nil && f.inSync && c.Time != graph.NoTime && t.first.Time != graph.NoTime {
			c.Data, err = f.align(ctx, c.Data, c.Time-t.first.Time)
		}
		if err == nil {
			err = f.push(c.Data)
		}
		if err != nil {
			return err
		}
		f.observer.progress(t.decoder.Progress())
	}
	if err := f.endResampler(ctx); err != nil {
		return err
	}
	return f.chain.Finish(ctx)
}

// align makes the data begin when it is due, and returns what is left of it.
func (f *feed) align(ctx context.Context, data []byte, due time.Duration) ([]byte, error) {
	gap := due - f.inBase - f.in.Duration(f.inFrames)
	frames, size := f.in.Frames(gap.Abs()), int64(f.in.FrameBytes())
	switch {
	case gap < -source.Jitter:
		return data[min(frames*size, int64(len(data))):], nil
	case gap > source.Jitter:
		for silence := make([]byte, maxPush*size); frames > 0 && ctx.Err() == nil; frames -= maxPush {
			if err := f.push(silence[:min(frames, maxPush)*size]); err != nil {
				return nil, err
			}
		}
	}
	return data, ctx.Err()
}

func (f *feed) push(data []byte) error {
	start := f.in.Duration(f.inFrames)
	f.inFrames += int64(len(data) / f.in.FrameBytes())
	if f.resampler != nil {
		return f.resampler.Push(data, start, f.in.Duration(f.inFrames)-start)
	}
	return f.pushOut(data)
}

func (f *feed) pushOut(data []byte) error {
	for size := f.out.FrameBytes(); len(data) > 0; {
		frames, start := min(maxPush, len(data)/size), f.out.Duration(f.outFrames)
		f.outFrames += int64(frames)
		if err := f.chain.Push(data[:frames*size], f.outBase+start, f.out.Duration(f.outFrames)-start); err != nil {
			return err
		}
		data = data[frames*size:]
	}
	return nil
}
