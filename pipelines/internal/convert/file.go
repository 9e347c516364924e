package convert

import (
	"cmp"
	"context"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// fileConversion is one input on its way to one output.
type fileConversion struct {
	*converter
	from, to string
	// warn names the input.
	warn func(error)

	track       *input.Track
	target      output.Target
	destination output.Destination
	writer      *av.Writer
}

// openFile creates the output, and starts to decode. It takes ownership of the file. The result must be closed.
func (c *converter) openFile(ctx context.Context, file *av.File, from, to string) (*fileConversion, error) {
	f := &fileConversion{converter: c, from: from, to: to, warn: fileerr.Warner(from, c.Warn)}
	err := f.openDestination(ctx, file.HasVideo())
	if err != nil {
		file.Close()
		return nil, fileerr.About(to, err)
	}
	selection := c.Selection
	selection.KeepPackets = f.target.CopiesStreams(file)
	f.track, err = input.Decode(file, selection, f.warn)
	if err != nil {
		f.destination.Discard()
		return nil, err
	}
	return f, nil
}

func (f *fileConversion) openDestination(ctx context.Context, isFilm bool) (err error) {
	f.target, err = f.Encoding.Target(f.to, isFilm)
	if err != nil {
		return err
	}
	f.destination, err = output.Open(ctx, f.to, f.policy)
	return err
}

func (f *fileConversion) close() {
	if f.writer != nil {
		f.writer.Close()
	}
	f.track.Close()
	f.destination.Discard()
}

// convert writes the whole output.
func (f *fileConversion) convert(ctx context.Context, progress func(float64)) error {
	head := func(length time.Duration) ([]av.Chunk, error) { return f.head(ctx, length) }
	chain, err := newChain(ctx, f.job, f.start(head), f.write)
	if err != nil {
		return err
	}
	defer chain.close()
	if err := f.startWriter(ctx, chain.format); err != nil {
		return fileerr.About(f.to, err)
	}
	err = f.track.Each(ctx, func(chunk av.Chunk) error {
		defer func() { progress(f.track.File.Progress()) }()
		return f.send(ctx, chain, chunk)
	})
	if err != nil {
		return err
	}
	if err := chain.feed.Finish(ctx); err != nil {
		return err
	}
	return f.finish(ctx)
}

// start describes the track to the job.
func (f *fileConversion) start(head func(time.Duration) ([]av.Chunk, error)) Start {
	sample := f.track.Decoder.Depth
	if f.job.Needs24Bits && sample == pcm.S16 {
		sample = pcm.S24
	}
	codec := f.target.Codec
	out := pcm.Format{Sample: codec.Sample(cmp.Or(f.Encoding.ChosenSample(), sample)), Rate: codec.Rate(f.track.First.Rate)}
	return Start{In: f.track.First.Format, Out: out, Warn: f.warn, Head: head}
}

// head opens a film a second time, as a minute of its pictures is too much to hold.
func (f *fileConversion) head(ctx context.Context, length time.Duration) ([]av.Chunk, error) {
	if !f.track.Decoder.Keep || f.from == input.Standard {
		return f.track.Peek(length)
	}
	again, err := input.OpenTrack(ctx, f.from, f.Selection, func(error) {}) // the first reading warns
	if err != nil {
		return nil, err
	}
	defer again.Close()
	return again.Peek(length)
}

func (f *fileConversion) startWriter(ctx context.Context, format pcm.Format) (err error) {
	if err := f.target.Container.Check(f.target.Codec, format.Layout); err != nil {
		return err
	}
	writing := av.Writing{
		Container: f.target.Container, Codec: f.target.Codec, Format: format, Bitrate: f.Encoding.Bitrate,
		Name: f.job.TrackName(format.Layout), Chosen: f.Selection.Track != "", Warn: f.warn,
	}
	writing.File, writing.Pipe = f.destination.Writer()
	if f.track.First.Time != av.NoTime {
		writing.Start = f.track.First.Time
	}
	f.writer, err = av.Create(ctx, writing, f.track.Decoder)
	return err
}

// send copies the other streams as far as the chunk. Beside them, the sound keeps to its time stamps.
func (f *fileConversion) send(ctx context.Context, chain *chain, chunk av.Chunk) error {
	if err := f.writer.Copy(); err != nil {
		return fileerr.About(f.to, err)
	}
	chain.checkDownmix(chunk.Format, f.warn)
	start := f.track.First.Time
	if f.track.Decoder.Keep && chunk.Time != av.NoTime && start != av.NoTime {
		return chain.feed.SendAt(ctx, chunk, chunk.Time-start)
	}
	return chain.feed.Send(chunk)
}

func (f *fileConversion) write(samples []byte) error {
	return fileerr.About(f.to, f.writer.Write(samples))
}

func (f *fileConversion) finish(ctx context.Context) error {
	if err := cmp.Or(f.writer.Finish(), ctx.Err()); err != nil {
		return fileerr.About(f.to, err)
	}
	return fileerr.About(f.to, f.destination.Commit())
}
