package convert

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/batch"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// song is a file of an album, with what a first look at it has shown.
type song struct {
	*batch.Task
	// err says why it cannot be read. Then the rest is zero.
	err            error
	format         pcm.Format
	depth          pcm.Sample
	mixLevels      *av.MixLevels
	statesLoudness bool
	// standsAlone is a file with a timeline of its own, such as a film.
	standsAlone bool
}

// convertAlbum converts the files of one folder without gaps, as far as they can be joined.
func (f *folderConversion) convertAlbum(ctx context.Context, tasks []*batch.Task) {
	batch.SortAlbum(ctx, tasks)
	var songs []song
	for _, task := range tasks {
		s := f.inspect(ctx, task)
		if s.standsAlone || errors.Is(s.err, batch.ErrNotMedia) {
			task.Finish(f.convertOne(ctx, task))
		} else {
			songs = append(songs, s)
		}
	}
	for len(songs) > 0 {
		count := f.countJoined(songs)
		if count > 1 && slices.ContainsFunc(songs[:count], f.needsWriting) {
			f.convertJoined(ctx, songs[:count])
		} else {
			for _, s := range songs[:count] {
				s.Finish(f.convertOne(ctx, s.Task))
			}
		}
		songs = songs[count:]
	}
}

func (f *folderConversion) inspect(ctx context.Context, task *batch.Task) song {
	file, err := task.Open(ctx)
	if err != nil {
		return song{Task: task, err: err}
	}
	if f.becomesFilm(file) {
		file.Close()
		return song{Task: task, standsAlone: true}
	}
	track, err := input.Decode(file, f.Selection, ignoreWarning)
	if err != nil {
		return song{Task: task, err: err}
	}
	defer track.Close()
	d := track.Decoder
	return song{Task: task, format: track.First.Format, depth: d.Depth, mixLevels: d.MixLevels, statesLoudness: d.StatesLoudness()}
}

// countJoined returns how many songs from the first on are one stretch of sound. It warns where the format ends that.
func (f *folderConversion) countJoined(songs []song) int {
	first := songs[0]
	for i := 1; i < len(songs); i++ {
		next := songs[i]
		if first.err != nil || next.err != nil {
			return i
		}
		if next.format.Rate != first.format.Rate || next.format.Layout != first.format.Layout {
			warn := f.warner(next.Path)
			warn(fmt.Errorf("it is %s, so it is not joined to the %s before it", describe(next.format), describe(first.format)))
			return i
		}
	}
	return len(songs)
}

func describe(format pcm.Format) string {
	return fmt.Sprintf("%s at %d Hz", pcm.Name(format.Layout), format.Rate)
}

func (f *folderConversion) needsWriting(s song) bool {
	_, err := f.policy.Resolve(f.songOutput(s.Task))
	return err == nil && !f.isDone(s.Task)
}
