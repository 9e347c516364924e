package core

import (
	"fmt"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestChannelsWithoutPositionsGetTheUsualLayout(t *testing.T) {
	for given, want := range map[Layout]Layout{
		{2, 0}: Stereo, {4, 0}: Quad, {6, 0}: Surround51, {8, 0}: Surround71, {6, 0x7}: Surround51,
		Surround51Side: Surround51Side, Surround31: Surround31, Mono: Mono, {7, 0}: {7, 0},
	} {
		expect.Equal(t, "layout", given.Usual(), want)
	}
}

func TestLayoutsDescribeTheirChannels(t *testing.T) {
	azimuths := func(l Layout) (list []float64) {
		for _, c := range l.Describe() {
			list = append(list, c.Azimuth)
		}
		return list
	}
	// The angles of ITU-R BS.775.
	expect.Equal(t, "5.1", fmt.Sprint(azimuths(Surround51)), "[30 -30 0 0 110 -110]")
	expect.Equal(t, "5.1 with sides", fmt.Sprint(azimuths(Surround51Side)), "[30 -30 0 0 110 -110]")
	expect.Equal(t, "7.1", fmt.Sprint(azimuths(Surround71)), "[30 -30 0 0 150 -150 90 -90]")
	expect.Equal(t, "a mask with too few bits", len(Layout{Channels: 3, Mask: 3}.Describe()), 0)
}

func TestTopSurroundsAreAboveAndBehind(t *testing.T) {
	const topSurrounds, bottomFront = 3 << 28, 7 << 21 // as GStreamer 1.26 numbers them
	channels := Layout{Channels: 5, Mask: topSurrounds | bottomFront}.Describe()
	expect.Equal(t, "top surrounds", fmt.Sprint(channels[3:]), "[{28 110 true false} {29 -110 true false}]")
	for i, c := range channels {
		expect.Equal(t, fmt.Sprint("position ", c.Position, " is at the bottom"), c.Position.Bottom(), i < 3)
	}
	expect.Equal(t, "a position beyond them", len(Layout{Channels: 2, Mask: 3 << 29}.Describe()), 0)
}
