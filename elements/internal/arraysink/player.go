package arraysink

import (
	"time"

	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// player takes the segments of the ring buffer to a card. Each is one period long.
type player struct {
	stream     *alsa.Stream
	segment    pcm.Buffer
	codec      pcm.Codec
	planes     [][]float32
	periodTime time.Duration
	failed     bool
}

func newPlayer(stream *alsa.Stream, format pcm.Format, channels, rate int) *player {
	p := &player{
		stream:     stream,
		segment:    pcm.Buffer{Format: format, Channels: channels, Frames: stream.Period},
		codec:      pcm.NewCodec(stream.Period, channels),
		periodTime: time.Duration(stream.Period) * time.Second / time.Duration(rate),
	}
	for range channels {
		p.planes = append(p.planes, make([]float32, stream.Period))
	}
	return p
}

// play returns a card's failure once. After that it only lets the time pass, so that the pipeline's clock goes on and nothing hangs.
func (p *player) play(segment []byte) error {
	if p.failed {
		time.Sleep(p.periodTime)
		return nil
	}
	p.segment.Data = segment
	p.codec.Decode(p.planes, p.segment)
	err := p.stream.Write(p.planes)
	p.failed = err != nil
	return err
}
