// Package pcm describes interleaved samples, and names their layouts.
package pcm

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	samples "github.com/gst-soundstage/soundstage/internal/pcm"
)

// Sample is a sample format, by its name in GStreamer.
type Sample string

// The sample formats that are written.
const (
	S16 Sample = "S16LE"
	S24 Sample = "S24LE"
	S32 Sample = "S32LE"
	F32 Sample = "F32LE"
)

// Bytes is the size of a sample.
func (s Sample) Bytes() int {
	switch s {
	case S16:
		return 2
	case S24:
		return 3
	}
	return 4
}

// Format is that of a stream.
type Format struct {
	Sample Sample
	Rate   int
	core.Layout
}

// Caps describes the format, without what it leaves at zero.
func (f Format) Caps() string {
	text := fmt.Sprintf("audio/x-raw, layout=interleaved, rate=%d", f.Rate)
	if f.Sample != "" {
		text += ", format=" + string(f.Sample)
	}
	if f.Channels > 0 {
		text += fmt.Sprintf(", channels=%d", f.Channels)
	}
	if f.Channels > 1 {
		text += fmt.Sprintf(", channel-mask=(bitmask)%#x", f.Mask)
	}
	return text
}

// FrameBytes is the size of one sample of each channel.
func (f Format) FrameBytes() int { return f.Sample.Bytes() * f.Channels }

// Buffer describes whole frames to the codec of the elements.
func (f Format) Buffer(data []byte) samples.Buffer {
	sample, _ := samples.ParseFormat(string(f.Sample)) // it has all of ours
	return samples.Buffer{Format: sample, Channels: f.Channels, Frames: len(data) / f.FrameBytes(), Data: data}
}

// Duration is how long some frames play.
func (f Format) Duration(frames int64) time.Duration {
	rate := int64(f.Rate)
	return time.Duration(frames/rate*1e9 + frames%rate*1e9/rate)
}

// Frames is the inverse of Duration.
func (f Format) Frames(d time.Duration) int64 { return int64(d.Seconds()*float64(f.Rate) + 0.5) }

// Interleave returns channels of one length as F32 frames.
func Interleave(planes [][]float32) []byte {
	data := make([]byte, 0, F32.Bytes()*len(planes)*len(planes[0]))
	for frame := range planes[0] {
		for _, plane := range planes {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(plane[frame]))
		}
	}
	return data
}

// Deinterleave returns the channels of whole frames, with a full scale of 1. It uses the memory of dst again, which may be nil.
func (f Format) Deinterleave(dst [][]float32, data []byte) [][]float32 {
	size, stride := f.Sample.Bytes(), f.FrameBytes()
	dst = slices.Grow(dst[:0], f.Channels)[:f.Channels]
	for c := range dst {
		dst[c] = dst[c][:0]
		for at := c * size; at < len(data); at += stride {
			dst[c] = append(dst[c], f.Sample.read(data[at:]))
		}
	}
	return dst
}

func (s Sample) read(data []byte) float32 {
	switch s {
	case S16:
		return float32(int16(binary.LittleEndian.Uint16(data))) / (1 << 15)
	case S24:
		return float32(int32(data[0])<<8|int32(data[1])<<16|int32(data[2])<<24) / (1 << 31)
	case S32:
		return float32(int32(binary.LittleEndian.Uint32(data))) / (1 << 31)
	}
	return math.Float32frombits(binary.LittleEndian.Uint32(data))
}

// CountLayers returns how many channels a layout has at ear level, for bass, and raised. All are 0 if it has no positions.
func CountLayers(l core.Layout) (level, bass, raised int) {
	for _, c := range l.Describe() {
		switch {
		case c.Bass:
			bass++
		case c.Raised:
			raised++
		default:
			level++
		}
	}
	return level, bass, raised
}

// Name is what people call a layout, such as 5.1.2.
func Name(l core.Layout) string {
	if name, ok := map[core.Layout]string{core.Mono: "mono", core.Stereo: "stereo", core.Quad: "quad"}[l]; ok {
		return name
	}
	level, bass, raised := CountLayers(l)
	switch {
	case level+bass+raised == 0:
		return fmt.Sprint(l.Channels, " channels without positions")
	case raised > 0:
		return fmt.Sprintf("%d.%d.%d", level, bass, raised)
	}
	return fmt.Sprintf("%d.%d", level, bass)
}

// WithRears labels a layout's only pair of surrounds as rears, which formats without sides call them.
func WithRears(l core.Layout) core.Layout {
	const sides, rears = 1<<core.SideLeft | 1<<core.SideRight, 1<<core.RearLeft | 1<<core.RearRight
	const between = 1<<core.SideLeft - 1<<core.RearLeft // they would change places with these
	if l.Mask&sides == sides && l.Mask&between == 0 {
		l.Mask ^= sides | rears
	}
	return l
}
