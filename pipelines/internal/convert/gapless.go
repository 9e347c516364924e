package convert

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// joinedSongs sends several songs through one chain, and cuts its output where their inputs ended.
// The stage holds frames back, so an output stays open until the next song has pushed its last ones out.
type joinedSongs struct {
	*folderConversion
	chain *chain
	// segments are the songs that have begun and are not yet finished, in order.
	segments []*segment
	// written counts the frames that have come out of the chain.
	written int64
}

// segment is one song's share of the chain's output.
type segment struct {
	song
	// file is nil for a song that is not written. It is still played, so that its neighbours get the same samples.
	file *fileConversion
	// end is the frame after its last, or beyond any while it is being read.
	end int64
	// failure ends the writing.
	failure error
}

// convertJoined finishes the task of each song. All have one rate and one layout, and get the depth of the deepest.
func (f *folderConversion) convertJoined(ctx context.Context, songs []song) {
	j := &joinedSongs{folderConversion: f}
	defer j.close()
	err := j.run(ctx, songs)
	for _, s := range songs {
		s.Finish(err) // those that are left
	}
}

func (j *joinedSongs) run(ctx context.Context, songs []song) (err error) {
	start := Start{
		Path: songs[0].Path, MixLevels: songs[0].mixLevels,
		In: songs[0].format, Out: j.outputFormat(j.codec, deepest(songs), songs[0].format.Rate), Warn: j.warner(songs[0].Path),
		Head: func(length time.Duration) ([]av.Chunk, error) { return j.head(ctx, songs, length) },
	}
	album := source{statesLoudness: songs[0].statesLoudness}
	for _, s := range songs {
		album.paths = append(album.paths, s.Path)
	}
	plan, err := j.plan(ctx, j.codec, album, start, func(float64) {})
	if err != nil {
		return err
	}
	j.chain, err = newChain(ctx, j.job, start, plan, j.write)
	if err != nil {
		return err
	}
	for _, s := range songs {
		if err := j.play(ctx, s); err != nil {
			return err
		}
	}
	if err := j.chain.finish(ctx); err != nil {
		return err
	}
	j.finishSegments(ctx, math.MaxInt64)
	return nil
}

func deepest(songs []song) pcm.Sample {
	rank := func(s song) int { return slices.Index([]pcm.Sample{pcm.S16, pcm.S24, pcm.S32, pcm.F32}, s.depth) }
	return slices.MaxFunc(songs, func(a, b song) int { return cmp.Compare(rank(a), rank(b)) }).depth
}

// head reads on into the following songs. One that fails ends it, and is reported when it is played.
func (j *joinedSongs) head(ctx context.Context, songs []song, length time.Duration) ([]av.Chunk, error) {
	var chunks []av.Chunk
	for _, s := range songs {
		missing := length - input.Length(chunks)
		if missing <= 0 {
			break
		}
		more, err := input.PeekFile(ctx, s.Path, j.Selection, 0, missing)
		if err != nil {
			break
		}
		chunks = append(chunks, more...)
	}
	if chunks == nil {
		chunks = []av.Chunk{{Format: songs[0].format}}
	}
	return chunks, ctx.Err()
}

// play sends one song. It returns only the errors of the chain, which end all songs.
func (j *joinedSongs) play(ctx context.Context, s song) error {
	track, err := input.OpenTrack(ctx, s.Path, j.Selection, j.warner(s.Path))
	if err != nil {
		s.Finish(err)
		return ctx.Err()
	}
	seg := &segment{song: s, end: math.MaxInt64}
	j.segments = append(j.segments, seg)
	if j.isDone(s.Task) {
		defer track.Close()
	} else {
		seg.file = j.newFile(s.Path, j.songOutput(s.Task))
		seg.file.tracks = input.Tracks{track}
		seg.failure = j.openSegment(ctx, seg.file)
	}

	var chainErr error
	readErr := track.Each(ctx, func(chunk av.Chunk) error {
		j.chain.checkDownmix(chunk.Format, j.warner(s.Path))
		chainErr = j.chain.feed.Send(chunk)
		j.finishSegments(ctx, j.written)
		s.Progress(track.File.Progress())
		return chainErr
	})
	if seg.file != nil {
		seg.failure = cmp.Or(seg.failure, readErr)
	}
	seg.end = j.chain.feed.Frames()
	return cmp.Or(chainErr, ctx.Err())
}

func (j *joinedSongs) openSegment(ctx context.Context, file *fileConversion) error {
	if err := makeFolderOf(file.to); err != nil {
		return err
	}
	if err := file.openDestination(ctx, false); err != nil {
		return err
	}
	return file.startWriter(ctx, j.chain)
}

// write hands the chain's output to the segments that it belongs to. One that cannot be written stops no other.
func (j *joinedSongs) write(samples []byte) error {
	frameBytes := int64(j.chain.format.FrameBytes())
	for _, seg := range j.segments {
		frames := min(int64(len(samples))/frameBytes, seg.end-j.written)
		if frames <= 0 {
			continue
		}
		if seg.file != nil && seg.failure == nil {
			seg.failure = seg.file.write(0, samples[:frames*frameBytes])
		}
		samples = samples[frames*frameBytes:]
		j.written += frames
	}
	return nil
}

// finishSegments completes the outputs that end at a frame or before it.
func (j *joinedSongs) finishSegments(ctx context.Context, frame int64) {
	for len(j.segments) > 0 && j.segments[0].end <= frame {
		seg := j.segments[0]
		if seg.file != nil && seg.failure == nil {
			seg.failure = seg.file.finish(ctx)
		}
		if seg.file != nil && seg.failure == nil {
			seg.file.report(0, j.chain, false)
		}
		j.segments = j.segments[1:]
		seg.close()
		seg.Finish(seg.failure)
	}
}

func (s *segment) close() {
	if s.file != nil {
		s.file.close()
	}
}

func (j *joinedSongs) close() {
	if j.chain != nil {
		j.chain.close()
	}
	for _, seg := range j.segments {
		seg.close()
	}
}
