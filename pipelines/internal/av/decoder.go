package av

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// Chunk is decoded sound without a gap in it.
type Chunk struct {
	pcm.Format
	Data []byte        // valid until the next chunk is asked for
	Time time.Duration // on the file's timeline, or NoTime
}

// Lasts is the chunk's length.
func (c Chunk) Lasts() time.Duration { return c.Duration(int64(len(c.Data) / c.FrameBytes())) }

// isFollowedBy reports whether the two can be one chunk.
func (c Chunk) isFollowedBy(next Chunk) bool {
	return next.Format == c.Format && (c.Time == NoTime || next.Time == NoTime || (next.Time-c.Time-c.Lasts()).Abs() <= Jitter)
}

// Jitter is the most by which timestamps stray in a stream that has no gap.
const Jitter = timeline.Jitter

const (
	maxChannels = 63 // libswresample's limit
	chunkFrames = 16384
)

// The values of Reading.Channel.
const leftChannel, rightChannel, bothChannels = "left", "right", "both"

// CheckChannel returns an error if Decode would refuse that Reading.Channel.
func CheckChannel(channel string) error {
	if !slices.Contains([]string{"", leftChannel, rightChannel, bothChannels}, channel) {
		return fmt.Errorf("channel: %q is not left, right or both", channel)
	}
	return nil
}

// Reading says how to decode a track.
type Reading struct {
	// Channels, unless nil, overrides what the file says of its own.
	Channels *Channels
	// Stems leaves more than two channels without positions if the file names none.
	Stems bool
	// Channel is "left" or "right" for that one of two as mono, or "both". If it is
	// empty, sound that is flagged as dual mono gives its left channel, with a warning.
	Channel string
	// Keep holds on to the packets of all streams, for a Writer to copy. All decoders of a file must agree on it.
	Keep bool
	// Warn is told of dual mono, and once for each file, at the end, of its damage.
	Warn func(error)
}

// dialogueLevel is AC-3's dialnorm from some time on: dialogue lies that many dB below full scale.
type dialogueLevel struct {
	from  time.Duration // on the file's timeline where packets are kept, and else since the first frame
	level int
}

// Decoder decodes one stream of a file.
type Decoder struct {
	// Depth is the sample format that keeps what the stream has. It is known after the first chunk.
	Depth pcm.Sample

	// MixLevels are the first that the stream has stated, or nil.
	MixLevels *MixLevels

	trackReader
	carrier *carrier // nil if the track can hold no bitstream

	pending  decoded    // but not yet given
	format   pcm.Format // of the last chunk
	length   time.Duration
	dialogue []dialogueLevel
	ended    bool

	buffer, mono   []byte
	warnedDualMono bool
}

var errNoAudio = errors.New("no audio could be decoded from it")

// Decode starts a decoder, which must be closed before the file. All of a file's must start before any is read.
func (f *File) Decode(s *Stream, r Reading) (*Decoder, error) {
	if err := cmp.Or(CheckChannel(r.Channel), f.checkDecodable(s, r)); err != nil {
		return nil, err
	}
	d := &Decoder{trackReader: trackReader{Reading: r, file: f, stream: s}}
	if err := d.open(); err != nil {
		return nil, err
	}
	d.format = d.codec.format
	if s.mayCarryBitstream() {
		d.carrier = newCarrier(&d.trackReader)
	}
	f.want(s, r.Keep)
	f.decoders = append(f.decoders, d)
	return d, nil
}

func (f *File) checkDecodable(s *Stream, r Reading) error {
	switch channels := s.channels(); {
	case channels > maxChannels:
		return fmt.Errorf("it has %d channels, and at most %d can be read", channels, maxChannels)
	case r.Channels != nil && channels != 0 && channels != r.Channels.Channels:
		return fmt.Errorf("it has %d channels, and --input-layout names %d", channels, r.Channels.Channels)
	case channels > 2 && (r.Channel == leftChannel || r.Channel == rightChannel):
		return fmt.Errorf("it has %d channels, and --channel chooses one of two", channels)
	case r.Channels == nil && channels > 1 && (f.facts.Ambisonic || s.isAmbisonic()):
		return errors.New("it is Ambisonics, whose channels are no loudspeakers: decode it to a layout first")
	case len(f.decoders) > 0 && f.hasNextLink():
		return errors.New("it is chained, so only one of its tracks can be read at a time")
	}
	return nil
}

// Due returns the decoder that is furthest behind in the file, or nil once all have
// returned io.EOF. Reading always that one keeps the others' packets from piling up.
func (f *File) Due() *Decoder {
	var due *Decoder
	for _, d := range f.decoders {
		if !d.ended && (due == nil || len(d.queue) > len(due.queue)) {
			due = d
		}
	}
	return due
}

// Close lets go of the codecs.
func (d *Decoder) Close() {
	d.file.decoders = slices.DeleteFunc(d.file.decoders, func(other *Decoder) bool { return other == d })
	d.close()
	if d.carrier != nil {
		d.carrier.codec.close()
		d.carrier = nil
	}
}

// Next returns the next chunk, or io.EOF. A track without a single frame is an error.
// While packets are kept, a chunk may be empty, to say that it is time to copy them.
func (d *Decoder) Next() (Chunk, error) {
	c, err := d.gather()
	switch {
	case errors.Is(err, io.EOF) && len(c.Data) == 0:
		return c, d.finish()
	case err != nil && !errors.Is(err, io.EOF):
		return c, err
	case d.length == 0: // the track begins late, and is taken to be what the file says
		if c.Rate == 0 || c.Channels == 0 {
			return c, errNoAudio
		}
		c.Time = d.file.packets.passed[0].time()
	}
	d.buffer, d.format = c.Data, c.Format
	d.Depth = cmp.Or(d.Depth, d.codec.depth())
	return c, nil
}

// gather joins frames until there are enough, or one does not fit. It returns those that it has with any error.
func (d *Decoder) gather() (Chunk, error) {
	c := Chunk{Format: d.format, Data: d.buffer[:0], Time: NoTime}
	for len(c.Data) == 0 || len(c.Data) < chunkFrames*c.FrameBytes() {
		if len(d.pending.Data) == 0 {
			var err error
			d.pending, err = d.nextFrame()
			if err != nil || len(d.pending.Data) == 0 {
				return c, err
			}
		}
		if len(c.Data) == 0 {
			c.Format, c.Time = d.pending.Format, d.pending.Time
			d.Depth = cmp.Or(d.Depth, d.pending.depth)
		} else if !c.isFollowedBy(d.pending.Chunk) {
			break
		}
		c.Data = append(c.Data, d.pending.Data...)
		d.pending.Data = nil
	}
	return c, nil
}

func (d *Decoder) nextFrame() (frame decoded, err error) {
	if d.carrier != nil {
		frame, err = d.carrier.next()
	} else {
		frame, err = d.next()
	}
	if err != nil || len(frame.Data) == 0 {
		return decoded{}, err
	}
	d.noteDialogueLevel(frame)
	d.MixLevels = cmp.Or(d.MixLevels, frame.mixLevels)
	d.length += frame.Lasts()
	frame.Chunk = d.chooseChannel(frame)
	return frame, nil
}

// StatesLoudness reports whether the stream has had a dialnorm so far.
func (d *Decoder) StatesLoudness() bool { return len(d.dialogue) > 0 }

func (d *Decoder) noteDialogueLevel(frame decoded) {
	if frame.dialogueLevel == 0 || len(d.dialogue) > 0 && d.dialogue[len(d.dialogue)-1].level == frame.dialogueLevel {
		return
	}
	from := d.length
	if d.Keep {
		from = frame.Time
	}
	d.dialogue = append(d.dialogue, dialogueLevel{from, frame.dialogueLevel})
}

// chooseChannel makes mono of two channels of which only one is wanted.
func (d *Decoder) chooseChannel(frame decoded) Chunk {
	channel := d.Channel
	if channel == "" && frame.dualMono && d.Channels == nil {
		channel = leftChannel
		if !d.warnedDualMono {
			d.warnedDualMono = true
			d.Warn(errors.New("it is dual mono, as for two languages, and the first is taken: --channel=right takes the second"))
		}
	}
	if frame.Channels != 2 || channel != leftChannel && channel != rightChannel {
		return frame.Chunk
	}
	size := frame.Sample.Bytes()
	first := 0
	if channel == rightChannel {
		first = size
	}
	d.mono = d.mono[:0]
	for at := first; at < len(frame.Data); at += 2 * size {
		d.mono = append(d.mono, frame.Data[at:at+size]...)
	}
	frame.Layout, frame.Data = core.Mono, d.mono
	return frame.Chunk
}

// finish warns of all damage in one line. It returns io.EOF, unless there was no sound at all.
func (d *Decoder) finish() error {
	f := d.file
	d.ended = true
	if d.length == 0 {
		return errNoAudio
	}
	damage := d.damage.Report(f.packets.errors, f.packets.jumps.FirstGap)
	if damage == nil && d.carrier != nil {
		damage = d.carrier.damage.Report(0, 0)
	}
	if damage != nil && !f.warned {
		f.warned = true
		d.Warn(damage)
	}
	return io.EOF
}
