package input

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// ReadPlanes returns each of the track's channels, at the rate of its first chunk. A track that is longer than the limit is refused.
func (t *Track) ReadPlanes(limit time.Duration) ([][]float32, error) {
	chunks, err := t.Peek(limit + time.Nanosecond)
	if err != nil {
		return nil, err
	}
	if !t.ended {
		return nil, fmt.Errorf("it is longer than %.0f s", limit.Seconds())
	}
	return Planes(chunks, t.First.Rate)
}

// Planes converts chunks to one slice for each channel, at a rate. It stops where the format changes.
func Planes(chunks []av.Chunk, rate int) ([][]float32, error) {
	in := chunks[0].Format
	converter, err := av.NewConverter(in, pcm.Format{Sample: pcm.F32, Rate: rate, Layout: in.Layout})
	if err != nil {
		return nil, err
	}
	defer converter.Close()
	planes := make([][]float32, in.Channels)
	size := pcm.F32.Bytes()
	for _, chunk := range chunks {
		if chunk.Format != in {
			break
		}
		data, err := converter.Convert(chunk.Data)
		if err != nil {
			return nil, err
		}
		for i := range len(data) / size {
			sample := math.Float32frombits(binary.LittleEndian.Uint32(data[size*i:]))
			planes[i%in.Channels] = append(planes[i%in.Channels], sample)
		}
	}
	return planes, nil
}
