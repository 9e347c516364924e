// Package film writes a Matroska file that has a new audio track, and all that another file had.
package film

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/encode"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
)

// original gives the tracks and the blocks that are copied.
type original interface {
	head() *matroska.Head
	// entry describes one of the file's streams, as far as that is known.
	entry(*source.Stream) matroska.Element
	// shift is what the blocks' times have gained over those of the decoder.
	shift() time.Duration
	next(ctx context.Context) (matroska.Block, time.Duration, error)
	close()
}

// Track describes the new track.
type Track struct {
	encode.Config
	Name  string
	From  *source.Stream
	Start time.Duration // of its first frame, as the decoder gave it
}

// Writer takes the samples of the new track, and copies the rest as their time comes.
type Writer struct {
	ctx      context.Context
	out      io.WriterAt
	track    Track
	original original
	encoder  *encode.Encoder

	file     *matroska.Writer
	numbers  map[uint64]uint64 // new track numbers by old; 0 is the new track
	encoded  int64             // frames in the packets so far, with the codec's delay
	finished bool
	waiting  *matroska.Block
	lasts    time.Duration
}

// New starts a writer, which must be closed.
func New(ctx context.Context, out io.WriterAt, from *source.File, track Track, warn func(error)) (*Writer, error) {
	w := &Writer{ctx: ctx, out: out, track: track}
	if track.Start == graph.NoTime {
		w.track.Start = 0
	}
	var err error
	if from.Matroska != nil {
		w.original, err = openMatroska(from.Path)
	} else {
		w.original, err = openOther(ctx, from, w.track, warn)
	}
	if err != nil {
		return nil, ReadError{err}
	}
	if w.encoder, err = track.Config.Start(w.onPacket); err != nil {
		w.original.close()
		return nil, err
	}
	return w, nil
}

// ReadError is a failure of the file that is copied, not of the one that is written.
type ReadError struct{ error }

func (e ReadError) Unwrap() error { return e.error }

// begin writes the head, with the new track before the other audio, and as the only default one.
func (w *Writer) begin(first graph.Packet) error {
	entry, err := entryFor(w.ctx, first)
	if err != nil {
		return err
	}
	old := w.original.entry(w.track.From)
	entry = entry.With(matroska.Uint(matroska.TrackNumber, 0), matroska.Text(matroska.TrackName, w.track.Name),
		old.Child(matroska.Language), old.Child(matroska.LanguageTag))
	if delay := w.track.Codec.Delay; delay > 0 {
		entry = entry.With(matroska.Uint(matroska.CodecDelay, uint64(w.track.Format.Duration(int64(delay)))))
	}
	head := w.original.head()
	isAudio := func(e matroska.Element) bool { return e.Child(matroska.TrackType).Uint() == matroska.Audio }
	place := slices.IndexFunc(head.Tracks, isAudio)
	if place < 0 {
		place = len(head.Tracks)
	}
	head.Tracks, w.numbers = slices.Insert(head.Tracks, place, entry), map[uint64]uint64{}
	for i, track := range head.Tracks {
		w.numbers[track.Child(matroska.TrackNumber).Uint()] = uint64(i + 1)
		if head.Tracks[i] = track.With(matroska.Uint(matroska.TrackNumber, uint64(i+1))); isAudio(track) {
			head.Tracks[i] = head.Tracks[i].With(defaultFlag(i == place))
		}
	}
	w.file = matroska.NewWriter(w.out, head)
	return nil
}

func defaultFlag(set bool) matroska.Element {
	if set {
		return matroska.Uint(matroska.FlagDefault, 1)
	}
	return matroska.Uint(matroska.FlagDefault, 0)
}

func (w *Writer) onPacket(p graph.Packet) error {
	if p.Header {
		return nil
	}
	if w.file == nil {
		if err := w.begin(p); err != nil {
			return err
		}
	}
	format, codec := w.track.Format, w.track.Codec
	frames := int64(cmp.Or(codec.Frame, len(p.Data)/format.FrameBytes()))
	start := max(0, w.track.Start+w.original.shift()) + format.Duration(w.encoded)
	block := matroska.Block{Track: w.numbers[0], Time: start, Key: true, Data: p.Data}
	w.encoded += frames
	padding := min(frames, max(0, w.encoded-int64(codec.Delay)-w.encoder.Frames))
	if padding > 0 && codec.IsLossy() {
		block.Notes = []matroska.Element{matroska.Int(matroska.DiscardPadding, int64(format.Duration(padding)))}
	}
	if err := w.copyUntil(start); err != nil {
		return err
	}
	return w.file.Write(block, format.Duration(frames-padding))
}

func (w *Writer) copyUntil(limit time.Duration) error {
	for !w.finished {
		if w.waiting == nil {
			block, duration, err := w.original.next(w.ctx)
			if w.finished = errors.Is(err, io.EOF); w.finished {
				break
			} else if err = cmp.Or(err, w.ctx.Err()); err != nil {
				return ReadError{err}
			}
			if block.Track == 0 || w.numbers[block.Track] == 0 { // it belongs to no track
				continue
			}
			block.Track = w.numbers[block.Track]
			w.waiting, w.lasts = &block, duration
		}
		if w.waiting.Time > limit {
			break
		}
		if err := w.file.Write(*w.waiting, w.lasts); err != nil {
			return err
		}
		w.waiting = nil
	}
	return nil
}

// Write takes whole frames.
func (w *Writer) Write(samples []byte) error { return w.encoder.Write(samples) }

// Finish copies all that is left, and completes the file.
func (w *Writer) Finish(ctx context.Context) error {
	if err := w.encoder.Finish(ctx); err != nil {
		return err
	}
	if w.file == nil {
		return errors.New("the encoder gave nothing")
	}
	if err := w.copyUntil(1 << 62); err != nil {
		return err
	}
	return w.file.Close()
}

// Close lets go of the encoder and of the original.
func (w *Writer) Close() {
	w.encoder.Close()
	w.original.close()
}
