package core

import (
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
