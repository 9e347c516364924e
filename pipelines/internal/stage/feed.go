package stage

import (
	"context"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// MaxPush is the most frames that a Feed pushes at once. It keeps the buffers of an array of hundreds of channels small.
const MaxPush = 4096

// Feed sends decoded sound into a stage at one rate, whatever its formats.
//
// It stands between the decoder and the stage so that the two never negotiate:
// a converter would fold channels down to suit what the stage ends in.
type Feed struct {
	stage Stage
	rate  int

	in, out   pcm.Format // of the sound, and as the stage gets it
	resampler *av.Converter
	// Frames since the format was set.
	inFrames, outFrames int64
	// What came before that, as input time and as frames pushed.
	earlierTime   time.Duration
	earlierFrames int64
}

// NewFeed returns a feed, which must be closed. That leaves the stage open.
func NewFeed(stage Stage, rate int) *Feed { return &Feed{stage: stage, rate: rate} }

// AtRate returns the format in which a stage of that rate gets a sound.
func AtRate(in pcm.Format, rate int) pcm.Format {
	if in.Rate == rate {
		return in
	}
	return pcm.Format{Sample: pcm.F32, Rate: rate, Layout: in.Layout}
}

// Format is that of the last chunk, or zero before the first.
func (f *Feed) Format() pcm.Format { return f.in }

// Frames is the length of all the sound so far at the stage's rate, with what the resampler still holds.
func (f *Feed) Frames() int64 {
	if f.resampler == nil {
		return f.earlierFrames + f.outFrames
	}
	return f.earlierFrames + max(f.outFrames, f.out.Frames(f.in.Duration(f.inFrames)))
}

// SendTrack sends what is left of a track, and reports the share of its file that has been read.
func (f *Feed) SendTrack(ctx context.Context, track *input.Track, progress func(done float64)) error {
	return track.Each(ctx, func(chunk av.Chunk) error {
		if err := f.Send(chunk); err != nil {
			return err
		}
		progress(track.File.Progress())
		return nil
	})
}

// Send sends a chunk right after the one before.
func (f *Feed) Send(chunk av.Chunk) error {
	if err := f.setFormat(chunk.Format); err != nil {
		return err
	}
	return f.resample(chunk.Data)
}

// SendAt sends a chunk that is due at a time after the first. It fills a gap
// with silence and drops an overlap, so that the sound stays with the pictures.
func (f *Feed) SendAt(ctx context.Context, chunk av.Chunk, due time.Duration) error {
	if err := f.setFormat(chunk.Format); err != nil {
		return err
	}
	gap := due - f.earlierTime - f.in.Duration(f.inFrames)
	frames := f.in.Frames(gap.Abs())
	switch {
	case gap < -av.Jitter:
		overlap := min(frames*int64(f.in.FrameBytes()), int64(len(chunk.Data)))
		chunk.Data = chunk.Data[overlap:]
	case gap > av.Jitter:
		if err := f.sendSilence(ctx, frames); err != nil {
			return err
		}
	}
	return f.resample(chunk.Data)
}

func (f *Feed) sendSilence(ctx context.Context, frames int64) error {
	frameBytes := int64(f.in.FrameBytes())
	silence := make([]byte, MaxPush*frameBytes)
	for ; frames > 0 && ctx.Err() == nil; frames -= MaxPush {
		if err := f.resample(silence[:min(frames, MaxPush)*frameBytes]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Finish ends the sound, and finishes the stage.
func (f *Feed) Finish(ctx context.Context) error {
	if err := f.drainResampler(); err != nil {
		return err
	}
	return f.stage.Finish(ctx)
}

// Close lets go of the resampler.
func (f *Feed) Close() {
	f.resampler.Close()
	f.resampler = nil
}

func (f *Feed) setFormat(in pcm.Format) error {
	if in == f.in {
		return nil
	}
	if err := f.drainResampler(); err != nil {
		return err
	}
	if f.inFrames > 0 {
		f.earlierTime += f.in.Duration(f.inFrames)
		f.earlierFrames += f.outFrames
	}
	f.in, f.out = in, AtRate(in, f.rate)
	f.inFrames, f.outFrames = 0, 0
	if f.in != f.out {
		resampler, err := av.NewConverter(f.in, f.out)
		if err != nil {
			return err
		}
		f.resampler = resampler
	}
	return f.stage.SetFormat(f.out)
}

// drainResampler gives the sound the length that it had, to the nearest frame.
func (f *Feed) drainResampler() error {
	if f.resampler == nil {
		return nil
	}
	defer f.Close()
	rest, err := f.resampler.Convert(nil)
	if err != nil {
		return err
	}
	missingFrames := f.Frames() - f.earlierFrames - f.outFrames
	tail := make([]byte, missingFrames*int64(f.out.FrameBytes()))
	copy(tail, rest)
	return f.push(tail)
}

func (f *Feed) resample(data []byte) error {
	f.inFrames += int64(len(data) / f.in.FrameBytes())
	if f.resampler == nil || len(data) == 0 {
		return f.push(data)
	}
	resampled, err := f.resampler.Convert(data)
	if err != nil {
		return err
	}
	return f.push(resampled)
}

func (f *Feed) push(data []byte) error {
	frameBytes := f.out.FrameBytes()
	for piece := range slices.Chunk(data, MaxPush*frameBytes) {
		f.outFrames += int64(len(piece) / frameBytes)
		if err := f.stage.Push(piece); err != nil {
			return err
		}
	}
	return nil
}
