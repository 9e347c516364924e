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

func (c *converter) newFile(from, to string) *fileConversion {
	return &fileConversion{converter: c, from: from, to: to, warn: c.warner(from)}
}

// openFile creates the output, and starts to decode. It takes ownership of the file. The result must be closed.
func (c *converter) openFile(ctx context.Context, file *av.File, from, to string) (*fileConversion, error) {
	f := c.newFile(from, to)
	err := f.openDestination(ctx, c.becomesFilm(file))
	if err != nil {
		file.Close()
		return nil, err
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

// becomesFilm reports whether an output whose format is open must hold several streams.
func (c *converter) becomesFilm(file *av.File) bool { return file.HasVideo() }

func (f *fileConversion) openDestination(ctx context.Context, isFilm bool) (err error) {
	f.target, err = f.Encoding.Target(f.to, isFilm)
	if err == nil {
		f.destination, err = output.Open(ctx, f.to, f.policy)
	}
	return fileerr.About(f.to, err)
}

func (f *fileConversion) close() {
	if f.writer != nil {
		f.writer.Close()
	}
	if f.destination != nil {
		f.destination.Discard()
	}
	f.track.Close()
}

// convert writes the whole output.
func (f *fileConversion) convert(ctx context.Context, progress func(float64)) error {
	first := f.track.First
	start := Start{
		In: first.Format, Out: f.outputFormat(f.target.Codec, f.track.Decoder.Depth, first.Rate), Warn: f.warn,
		Head: func(length time.Duration) ([]av.Chunk, error) { return f.head(ctx, length) },
	}
	chain, err := newChain(ctx, f.job, start, f.write)
	if err != nil {
		return err
	}
	defer chain.close()
	if err := f.startWriter(ctx, chain.format); err != nil {
		return err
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

// head opens a film a second time, as a minute of its pictures is too much to hold.
func (f *fileConversion) head(ctx context.Context, length time.Duration) ([]av.Chunk, error) {
	if !f.track.Decoder.Keep || f.from == input.Standard {
		return f.track.Peek(length)
	}
	return f.readHead(ctx, f.from, length)
}

func (f *fileConversion) startWriter(ctx context.Context, format pcm.Format) (err error) {
	if err := f.target.Container.Check(f.target.Codec, format.Layout); err != nil {
		return fileerr.About(f.to, err)
	}
	track := av.Track{From: f.track.Decoder, Format: format, Name: f.job.TrackName(format.Layout)}
	if f.track.First.Time != av.NoTime {
		track.Start = f.track.First.Time
	}
	writing := av.Writing{
		Container: f.target.Container, Codec: f.target.Codec, Bitrate: f.Encoding.Bitrate,
		Tracks: []av.Track{track}, Chosen: f.Selection.Track != "", Warn: f.warn,
	}
	writing.File, writing.Pipe = f.destination.Writer()
	f.writer, err = av.Create(ctx, writing)
	return fileerr.About(f.to, err)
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
	return fileerr.About(f.to, f.writer.Write(0, samples))
}

// salvage keeps what was written before the disk was full.
func (f *fileConversion) salvage(cause error) error {
	if f.writer == nil {
		return cause
	}
	_ = f.writer.Salvage() // the sound is worth keeping even with a header that is not complete
	return fileerr.About(f.to, f.destination.Salvage(cause))
}

func (f *fileConversion) finish(ctx context.Context) error {
	if err := cmp.Or(f.writer.Finish(), ctx.Err()); err != nil {
		return fileerr.About(f.to, err)
	}
	return fileerr.About(f.to, f.destination.Commit())
}
