package scene

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/capture"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// Sound is a scene's stream, with a channel for each source. It lasts as long as the longest file or, with a card, for ever.
type Sound struct {
	pcm.Format

	sources  []Source
	files    map[string]*fileTrack
	recorder *capture.Recorder // or nil
	ports    []int             // the card's channels that are recorded, from 0
	gaps     int               // of the recorder, as last warned of
	planes   [][]float32
	warn     func(error)
}

// Open starts the files, and the ALSA device if there is one. The rate is that of the card,
// or else the highest of the files. The result must be closed.
func (s Scene) Open(ctx context.Context, device string, warn func(error)) (*Sound, error) {
	sound := &Sound{sources: s.Sources, files: map[string]*fileTrack{}, planes: make([][]float32, len(s.Sources)), warn: warn}
	sound.Format = pcm.Format{Sample: pcm.F32, Layout: core.Layout{Channels: len(s.Sources)}}
	if err := sound.open(ctx, device); err != nil {
		sound.Close()
		return nil, err
	}
	return sound, nil
}

func (s *Sound) open(ctx context.Context, device string) (err error) {
	for _, source := range s.sources {
		switch {
		case source.File != "":
			if err := s.openFile(ctx, source); err != nil {
				return err
			}
		case device == "":
			return source.errorf("a <port> needs a card to record from: give --capture and --device")
		case !slices.Contains(s.ports, source.Channel-1):
			s.ports = append(s.ports, source.Channel-1)
		}
	}
	if device != "" {
		if len(s.ports) == 0 {
			return errors.New("it has no <port> that would play from --capture")
		}
		s.recorder, err = capture.Open(device, s.ports)
		if err != nil {
			return err
		}
		s.Rate = s.recorder.Rate
	}
	for _, file := range s.files {
		file.feed = stage.NewFeed(&file.queue, s.Rate)
	}
	return nil
}

func (s *Sound) openFile(ctx context.Context, source Source) error {
	file := s.files[source.File]
	if file == nil {
		track, err := input.OpenTrack(ctx, source.File, input.Selection{Stems: true}, fileerr.Warner(source.File, s.warn))
		if err != nil {
			return source.errorf("%v", fileerr.About(source.File, err))
		}
		file = &fileTrack{path: source.File, track: track, queue: planeQueue{planes: make([][]float32, track.First.Channels)}}
		s.files[source.File] = file
		s.Rate = max(s.Rate, track.First.Rate)
	}
	channels := len(file.queue.planes)
	if source.Channel > channels {
		return source.errorf("%s has no channel %d, but only %d", source.File, source.Channel, channels)
	}
	if source.Channel == 0 && channels > 1 {
		s.warn(source.errorf("only the first of the %d channels of %s is played: give each a source and a channel", channels, source.File))
	}
	return nil
}

// Read returns the next frames of each source, which are valid until the next call, or io.EOF.
func (s *Sound) Read(ctx context.Context) ([][]float32, error) {
	recorded, err := s.record()
	if err != nil {
		return nil, err
	}
	frames := stage.MaxPush
	if recorded != nil {
		frames = len(recorded[0])
	}
	longest := 0
	for _, file := range s.files {
		if err := file.fill(ctx, frames); err != nil {
			return nil, err
		}
		longest = max(longest, file.queue.frames())
	}
	if recorded == nil {
		frames = min(frames, longest)
	}
	if frames == 0 {
		return nil, io.EOF
	}
	s.gather(recorded, frames)
	return s.planes, ctx.Err()
}

// record returns a period of each port, or nil without a card.
func (s *Sound) record() ([][]float32, error) {
	if s.recorder == nil {
		return nil, nil
	}
	planes, err := s.recorder.Read()
	// It may run for months, so only the first gap, the tenth, the hundredth and so on are reported.
	if gaps := s.recorder.Gaps(); gaps > 0 && gaps >= 10*s.gaps {
		s.gaps = gaps
		s.warn(fmt.Errorf("gap %d in the captured sound: the machine is too slow, or the two cards have no common clock", gaps))
	}
	return planes, err
}

// gather fills each source's plane. A file that has ended gives silence.
func (s *Sound) gather(recorded [][]float32, frames int) {
	for i, source := range s.sources {
		plane := slices.Grow(s.planes[i][:0], frames)[:frames]
		clear(plane)
		if source.File == "" {
			copy(plane, recorded[slices.Index(s.ports, source.Channel-1)])
		} else {
			copy(plane, s.files[source.File].queue.planes[max(source.Channel-1, 0)])
		}
		s.planes[i] = plane
	}
	for _, file := range s.files {
		file.queue.drop(frames)
	}
}

// Close lets go of the files and the card.
func (s *Sound) Close() {
	for _, file := range s.files {
		file.close()
	}
	if s.recorder != nil {
		s.recorder.Close()
	}
}
