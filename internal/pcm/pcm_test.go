package pcm

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/simdtest"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestIntegersAreRoundedAndClamped(t *testing.T) {
	for _, c := range []struct {
		format Format
		x      float64
		want   string
	}{
		{S16, 0.5, "0040"}, {S16, 1.6 / 32768, "0200"}, {S16, -1.4 / 32768, "ffff"},
		{S16, 1, "ff7f"}, {S16, -7, "0080"}, {S16, math.NaN(), "0000"},
		{S24, -0.5, "0000c0"}, {S24, 3, "ffff7f"}, {S24In32, -0.5, "0000c0ff"}, {S24In32, 1, "ffff7f00"},
		{S32, 1, "ffffff7f"}, {S32, math.Inf(-1), "00000080"}, {F32, -2, "000000c0"}, {F64, 1, "000000000000f03f"},
	} {
		data := make([]byte, c.format.Bytes())
		c.format.Put(data, c.x)
		expect.Equal(t, fmt.Sprint(c.x, " as ", c.format), fmt.Sprintf("%x", data), c.want)
	}
}

func TestKernelsMatchThePortableLoopsAtOddSizesAndAlignments(t *testing.T) {
	for _, format := range Formats {
		for _, channels := range []int{1, 2, 3, 6, 7, 8, 9, 12, 17, 32} {
			for _, frames := range []int{1, 7, 8, 9, 16, 61} {
				x, codec := signal.Noise(channels, frames, 1).Times(15), NewCodec(frames, channels)
				roundTrip := func() ([]byte, signal.Audio) {
					offset, size := frames%5, frames*channels*format.Bytes()
					room, y := bytes.Repeat([]byte{0xaa}, offset+size+64), signal.Silence(channels, frames)
					buffer := Buffer{Format: format, Channels: channels, Frames: frames, Data: room[offset : offset+size]}
					codec.Encode(buffer, x)
					codec.Decode(y, buffer)
					return room, y
				}
				got, y := roundTrip()
				simdtest.Portable(func() {
					want, portable := roundTrip()
					what := fmt.Sprint(format, ", ", channels, " by ", frames)
					expect.Equal(t, what+": bytes, and those around them", bytes.Equal(got, want), true)
					expect.Equal(t, what+": samples", y.Distance(portable), 0)
				})
				for c, plane := range x {
					for i, sample := range plane {
						if format != F32 && format != F64 {
							sample = max(-1, min(sample, 1))
						}
						expect.Near(t, "sample", float64(y[c][i]), float64(sample), 1.0/32768)
					}
				}
			}
		}
	}
}
