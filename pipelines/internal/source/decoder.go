package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Chunk is decoded sound without a gap in it.
type Chunk struct {
	pcm.Format
	Data []byte
	Time time.Duration // on the timeline of Copier and of Matroska's blocks, or graph.NoTime
}

// Frames is the chunk's length.
func (c Chunk) Frames() int64 { return int64(len(c.Data) / c.FrameBytes()) }

// Jitter is the most by which timestamps stray in a stream that has no gap.
const Jitter = 30 * time.Millisecond

// A decoder's small buffers are gathered into chunks. The last frames are held
// back until it is known that they are not the encoder's padding.
const (
	chunkFrames = 16384
	heldFrames  = 4096
)

// maxChannels is what audioconvert takes without a crash.
const maxChannels = 63

type decoderFor struct{ caps, element string }

// decoders has those that are better than GStreamer's own choice. a52dec and dtsdec keep
// the channel count that a stream began with, and the channels of flacdec need sorting out.
var decoders = []decoderFor{
	{"audio/x-ac3; audio/ac3", "avdec_ac3"},
	{"audio/x-eac3", "avdec_eac3"},
	{"audio/x-dts", "avdec_dca"},
	{"audio/x-flac", "flacdec"},
	{"audio/mpeg, mpegversion=1", "mpg123audiodec"},
	{"audio/x-raw", "identity"},
}

// Decoder decodes one stream of a file.
type Decoder struct {
	reading[Chunk]
	stream      *Stream
	warn        func(error)
	damaged     bool
	given       int64
	length, due time.Duration // of what has been given, and of the next chunk

	lock       sync.Mutex // the rest belongs to the streaming threads
	generation int        // of the pads, which a chained Ogg file renews
	pad        *gst.Pad
	pending    Chunk
	decoded    int64
}

// Decode starts a decoder, which must be closed.
func (f *File) Decode(s *Stream, warn func(error)) (*Decoder, error) {
	if channels := graph.Field[int](s.Caps, "channels"); channels > maxChannels {
		return nil, fmt.Errorf("it has %d channels, and at most %d can be read", channels, maxChannels)
	}
	d := &Decoder{stream: s, warn: warn}
	splitter := f.splitter
	if f.Chained && len(f.Streams) == 1 { // parsebin stops after the first link
		splitter = "decodebin"
	}
	if err := d.start(f, splitter, d.link); err != nil {
		return nil, err
	}
	d.OnWarning = func(err error) { d.warnOfDamage(fmt.Errorf("it is damaged: %w", err)) }
	return d, nil
}

func (d *Decoder) warnOfDamage(err error) {
	if !d.damaged && !d.file.CutShort {
		d.warn(err)
	}
	d.damaged = true
}

// link decodes the stream, or what has taken its place.
func (d *Decoder) link(pad *gst.Pad) error {
	caps := graph.CapsOf(pad)
	replaces := d.pad != nil && !d.pad.IsLinked() && (&Stream{Caps: caps}).IsAudio()
	if streamID(pad) != d.stream.id && !replaces {
		_, err := d.Branch(pad, graph.Tap{})
		return err
	}
	d.pad = pad
	tap, conversion := d.tap(d.stream.Caps.Name() == "audio/x-flac"), []graph.Part{graph.Of("audioconvert"), graph.Filter(pcm.Readable)}
	for _, known := range decoders {
		// Before its first frame, a parser offers all that it can read, such as both AC-3 and E-AC-3.
		if caps.Fits(known.caps) && (caps.IsFixed() || d.stream.Caps.Fits(known.caps)) {
			_, err := d.Branch(pad, tap, append([]graph.Part{graph.Of(known.element)}, conversion...)...)
			return err
		}
	}
	row, err := d.Add(graph.Of("decodebin"))
	if err != nil {
		return err
	}
	return cmp.Or(d.OnPad(row[0], func(decoded *gst.Pad) error {
		_, err := d.Branch(decoded, tap, conversion...)
		return err
	}), graph.Link(pad, row[0]))
}

func (d *Decoder) tap(flac bool) graph.Tap {
	d.lock.Lock()
	defer d.lock.Unlock()
	d.generation++
	generation := d.generation
	var caps *graph.Caps
	var format pcm.Format
	var orders [2]pcm.Order
	return graph.Tap{
		Packet: func(p graph.Packet) error {
			if p.Caps != caps {
				if caps, format = p.Caps, pcm.FormatOf(p.Caps); flac {
					mask, err := strconv.ParseUint(d.stream.mask, 0, 32)
					if err != nil {
						mask = uint64(pcm.FLACMask(format.Channels))
					}
					_, orders[0] = pcm.FLACQuirk(format.Channels)
					format.Layout, orders[1] = pcm.FromWaveMask(uint32(mask), format.Channels)
				}
				format.Layout = format.Usual()
			}
			if d.file.Matroska != nil {
				p.Time = p.Stamp
			}
			d.add(Chunk{format, p.Data, p.Time}, orders[:])
			return nil
		},
		Event: func(event *gst.Event) {
			d.lock.Lock()
			defer d.lock.Unlock()
			if event.Type() == gst.EventTypeEOS && generation == d.generation {
				d.flush()
				d.end()
			}
		},
	}
}

func (d *Decoder) add(c Chunk, orders []pcm.Order) {
	d.lock.Lock()
	defer d.lock.Unlock()
	p, frames := &d.pending, c.Frames()
	skipped := max(0, min(frames, d.file.Skip-d.decoded))
	if c.Data = c.Data[skipped*int64(c.FrameBytes()) : frames*int64(c.FrameBytes())]; c.Time != graph.NoTime {
		c.Time += c.Duration(skipped)
	}
	d.decoded += frames
	if len(p.Data) > 0 {
		timed := c.Time != graph.NoTime && p.Time != graph.NoTime
		if c.Format != p.Format || timed && (c.Time-p.Time-p.Duration(p.Frames())).Abs() > Jitter {
			d.release(p.Frames())
		} else if p.Frames() >= chunkFrames+heldFrames {
			d.release(p.Frames() - heldFrames)
		}
	}
	if len(p.Data) == 0 {
		p.Format, p.Time = c.Format, c.Time
	} else if c.Time != graph.NoTime {
		p.Time = c.Time - p.Duration(p.Frames()) // follow timestamps that drift
	}
	p.Data = append(p.Data, c.Data...)
	for _, order := range orders {
		order.Apply(p.Data[len(p.Data)-len(c.Data):], c.Sample)
	}
}

// release sends the first of the pending frames.
func (d *Decoder) release(frames int64) {
	p := &d.pending
	size := int(frames) * p.FrameBytes()
	d.send(Chunk{p.Format, p.Data[:size], p.Time})
	if p.Data = append(make([]byte, 0, cap(p.Data)), p.Data[size:]...); p.Time != graph.NoTime {
		p.Time += p.Duration(frames)
	}
}

func (d *Decoder) flush() {
	if len(d.pending.Data) == 0 {
		return
	}
	frames := d.pending.Frames()
	if padding := d.decoded - d.file.Skip - d.file.Frames; d.file.Frames > 0 && padding > 0 && padding < min(frames, heldFrames) {
		frames -= padding
	}
	d.release(frames)
	d.pending.Data = nil
}

// Next returns the next chunk, or io.EOF. A file without a single frame is an error.
func (d *Decoder) Next(ctx context.Context) (Chunk, error) {
	c, err := d.next(ctx)
	if err == nil {
		if gap := c.Time - d.due; d.given > 0 && c.Time != graph.NoTime && gap > 2*Jitter {
			d.warnOfDamage(fmt.Errorf("%.2f s of its sound are missing after %.1f s", gap.Seconds(), d.length.Seconds()))
		}
		d.given, d.length = d.given+c.Frames(), d.length+c.Duration(c.Frames())
		d.due = max(0, c.Time) + c.Duration(c.Frames())
		return c, nil
	}
	switch ended := errors.Is(err, io.EOF); {
	case ended && d.given == 0:
		return c, errors.New("no audio could be decoded from it")
	case d.given == 0:
		return c, err
	case d.file.CutShort && ctx.Err() == nil: // which a demuxer may take for an error
		d.warn(fmt.Errorf("it is cut short, and ends after %.1f s", d.length.Seconds()))
		return c, io.EOF
	case ended && d.file.Whole && d.given < d.file.Frames:
		d.warnOfDamage(fmt.Errorf("it is cut short or damaged: %d of its %d frames are missing", d.file.Frames-d.given, d.file.Frames))
	case ended && len(d.file.Streams) == 1:
		// A duration may be an estimate, and counts an encoder's delay.
		if claimed := d.Duration(); max(d.due, d.length) < claimed-claimed/50-300*time.Millisecond {
			d.warnOfDamage(fmt.Errorf("it is cut short or damaged: it ends after %.1f of %.1f s", d.length.Seconds(), claimed.Seconds()))
		}
	}
	return c, err
}
