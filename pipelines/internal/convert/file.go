package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
)

// fileConversion is one input on its way to one output.
type fileConversion struct {
	*converter
	from, to string
	// warn names the input.
	warn func(error)

	tracks      input.Tracks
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
	if c.takesSeveralTracks(file) && !selection.KeepPackets {
		file.Close()
		f.destination.Discard()
		return nil, fileerr.About(to, errors.New("it holds one track, and --track names several: write .mkv, .mka or .mp4"))
	}
	f.tracks, err = input.DecodeAll(file, selection, f.warn)
	if err != nil {
		f.destination.Discard()
		return nil, err
	}
	return f, nil
}

func (c *converter) takesSeveralTracks(file *av.File) bool {
	streams, _ := file.ChooseAll(c.Selection.Track) // decoding reports the error
	return len(streams) > 1
}

// becomesFilm reports whether an output whose format is open must hold several streams.
func (c *converter) becomesFilm(file *av.File) bool {
	return file.HasVideo() || c.takesSeveralTracks(file)
}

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
	f.tracks.Close()
}

// convert writes the whole output.
func (f *fileConversion) convert(ctx context.Context, progress func(float64)) error {
	var chains []*chain
	var measured float64 // of the progress
	measuring := func(done float64) {
		measured = max(measured, measuringShare*done)
		progress(measured)
	}
	for index := range f.tracks {
		chain, err := f.startChain(ctx, index, measuring)
		if err != nil {
			return err
		}
		defer chain.close()
		chains = append(chains, chain)
	}
	if err := f.startWriter(ctx, chains...); err != nil {
		return err
	}
	send := func(index int, chunk av.Chunk) error {
		progress(measured + (1-measured)*f.tracks[index].File.Progress())
		return f.send(ctx, f.tracks[index], chains[index], chunk)
	}
	if err := f.tracks.Each(ctx, send, func(index int) error { return chains[index].finish(ctx) }); err != nil {
		return err
	}
	if err := f.finish(ctx); err != nil {
		return err
	}
	for index, chain := range chains {
		f.report(index, chain, true)
	}
	return nil
}

func (f *fileConversion) startChain(ctx context.Context, index int, measuring func(float64)) (*chain, error) {
	track := f.tracks[index]
	// The title of a file's only stream may be that of a song.
	title := track.Stream.Title()
	if len(track.File.Streams) > 1 && f.isProcessed(title, track.First.Layout) {
		f.warn(fmt.Errorf("its track %q was made by soundstage already: --track chooses another", title))
	}
	start := Start{
		Path: f.from, MixLevels: track.Decoder.MixLevels,
		In: track.First.Format, Out: f.outputFormat(f.target.Codec, track.Decoder.Depth, track.First.Rate), Warn: f.warn,
		Head: func(length time.Duration) ([]av.Chunk, error) { return f.head(ctx, index, length) },
	}
	plan, err := f.plan(ctx, f.target.Codec, source{[]string{f.from}, index, track.Decoder.StatesLoudness()}, start, measuring)
	if err != nil {
		return nil, err
	}
	return newChain(ctx, f.job, start, plan, func(samples []byte) error { return f.write(index, samples) })
}

// isProcessed reports whether a track has the title that this job gives, or that of one that is rendered for its loudspeakers.
func (f *fileConversion) isProcessed(title string, layout core.Layout) bool {
	return title == f.job.TrackName(layout) || renderedTitle.MatchString(title)
}

// head opens a film a second time, as a minute of its pictures is too much to hold.
func (f *fileConversion) head(ctx context.Context, index int, length time.Duration) ([]av.Chunk, error) {
	if track := f.tracks[index]; !track.Decoder.Keep || f.from == input.Standard {
		return track.Peek(length)
	}
	return input.PeekFile(ctx, f.from, f.Selection, index, length)
}

// startWriter takes the chain of each new track.
func (f *fileConversion) startWriter(ctx context.Context, chains ...*chain) (err error) {
	writing := av.Writing{
		Container: f.target.Container, Codec: f.target.Codec, Bitrate: f.Encoding.Bitrate, Chosen: f.Selection.Track != "", Warn: f.warn,
		Measured: f.measuresOutput(), Broadcast: f.Delivery.Leveller != nil,
	}
	for index, chain := range chains {
		format := chain.format
		if err := f.target.Container.Check(f.target.Codec, format.Layout); err != nil {
			return fileerr.About(f.to, err)
		}
		source := f.tracks[index]
		track := av.Track{From: source.Decoder, Format: format, Name: f.job.TrackName(format.Layout)}
		if f.Delivery.SetsLoudness() || !source.Decoder.StatesLoudness() {
			track.Loudness = chain.plan.Loudness
		}
		if source.First.Time != av.NoTime {
			track.Start = source.First.Time
		}
		writing.Tracks = append(writing.Tracks, track)
	}
	writing.File, writing.Pipe = f.destination.Writer()
	f.writer, err = av.Create(ctx, writing)
	return fileerr.About(f.to, err)
}

// send copies the other streams as far as the chunk. Beside them, the sound keeps to its time stamps.
func (f *fileConversion) send(ctx context.Context, track *input.Track, chain *chain, chunk av.Chunk) error {
	if err := f.writer.Copy(); err != nil {
		return fileerr.About(f.to, err)
	}
	chain.checkDownmix(chunk.Format, f.warn)
	start := track.First.Time
	if track.Decoder.Keep && chunk.Time != av.NoTime && start != av.NoTime {
		return chain.feed.SendAt(ctx, chunk, chunk.Time-start)
	}
	return chain.feed.Send(chunk)
}

func (f *fileConversion) write(index int, samples []byte) error {
	return fileerr.About(f.to, f.writer.Write(index, samples))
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
