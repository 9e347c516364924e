// Package pcm describes interleaved samples, and the order and the names of their channels.
package pcm

import (
	"fmt"
	"math/bits"
	"slices"
	"time"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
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

// Readable are the caps of all that the elements read. A decoder with a choice takes the first.
const Readable = "audio/x-raw, layout=interleaved, format={F32LE,F64LE,S32LE,S24_32LE,S24LE,S16LE}"

// Bytes is the size of a sample.
func (s Sample) Bytes() int {
	switch s {
	case S16:
		return 2
	case S24:
		return 3
	case "F64LE":
		return 8
	}
	return 4
}

// IsFloat tells floating point from integers.
func (s Sample) IsFloat() bool { return s[0] == 'F' }

// Format is that of a stream.
type Format struct {
	Sample Sample
	Rate   int
	core.Layout
}

// FormatOf reads caps.
func FormatOf(caps *graph.Caps) Format {
	f := Format{Sample(graph.Field[string](caps, "format")), graph.Field[int](caps, "rate"),
		core.Layout{Channels: graph.Field[int](caps, "channels"), Mask: uint64(graph.Field[gst.Bitmask](caps, "channel-mask"))}}
	if f.Channels == 1 {
		f.Layout = core.Mono
	}
	return f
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

// Duration is how long some frames play.
func (f Format) Duration(frames int64) time.Duration {
	rate := int64(f.Rate)
	return time.Duration(frames/rate*1e9 + frames%rate*1e9/rate)
}

// Frames is the inverse of Duration.
func (f Format) Frames(d time.Duration) int64 { return int64(d.Seconds()*float64(f.Rate) + 0.5) }

// Name is what people call a layout, such as 5.1.2.
func Name(l core.Layout) string {
	if name, ok := map[core.Layout]string{core.Mono: "mono", core.Stereo: "stereo", core.Quad: "quad"}[l]; ok {
		return name
	}
	var level, bass, raised int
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

// wavePositions has GStreamer's position for each bit of a WAV file's channel mask, which FLAC uses too.
var wavePositions = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 15, 12, 14, 13, 16, 20, 17}

// Order has the channel to take for each place. Nil leaves them as they are.
type Order []int

// WaveMask returns the channel mask of a layout, and the order that goes with it.
// It is not ok if WAV lacks one of the positions.
func WaveMask(l core.Layout) (mask uint32, order Order, ok bool) {
	if l == core.Mono {
		l.Mask = 1 << core.FrontCenter
	}
	for bit, position := range wavePositions {
		if l.Mask>>position&1 == 1 {
			mask |= 1 << bit
			order = append(order, bits.OnesCount64(l.Mask&(1<<position-1)))
		}
	}
	if slices.IsSorted(order) {
		order = nil
	}
	return mask, order, bits.OnesCount32(mask) == bits.OnesCount64(l.Mask)
}

// FromWaveMask is the inverse of WaveMask. A mask that does not fit gives channels without positions.
func FromWaveMask(mask uint32, channels int) (core.Layout, Order) {
	l := core.Layout{Channels: channels}
	for bit, position := range wavePositions {
		l.Mask |= uint64(mask>>bit&1) << position
	}
	if channels == 1 || bits.OnesCount64(l.Mask) != channels {
		return core.Layout{Channels: channels}, nil
	}
	_, order, _ := WaveMask(l)
	return l, order.Inverse()
}

// Inverse undoes the order.
func (o Order) Inverse() Order {
	inverse := slices.Clone(o)
	for place, channel := range o {
		inverse[channel] = place
	}
	return inverse
}

// Apply reorders the channels of each frame in place.
func (o Order) Apply(data []byte, sample Sample) {
	size := sample.Bytes()
	old := make([]byte, len(o)*size)
	for ; len(o) > 0 && len(data) >= len(old); data = data[len(old):] {
		copy(old, data)
		for place, channel := range o {
			if place != channel {
				copy(data[place*size:], old[channel*size:][:size])
			}
		}
	}
}
