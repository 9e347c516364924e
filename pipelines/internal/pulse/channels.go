package pulse

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

// positions has the server's numbers and names for GStreamer's positions. Core has no name for some of them.
var positions = map[core.Position]struct {
	number byte
	name   string
}{
	core.FrontLeft:     {proto.ChannelFrontLeft, "front-left"},
	core.FrontRight:    {proto.ChannelFrontRight, "front-right"},
	core.FrontCenter:   {proto.ChannelFrontCenter, "front-center"},
	core.LFE:           {proto.ChannelLFE, "lfe"},
	core.RearLeft:      {proto.ChannelRearLeft, "rear-left"},
	core.RearRight:     {proto.ChannelRearRight, "rear-right"},
	6:                  {proto.ChannelLeftCenter, "front-left-of-center"},
	7:                  {proto.ChannelRightCenter, "front-right-of-center"},
	core.RearCenter:    {proto.ChannelRearCenter, "rear-center"},
	core.SideLeft:      {proto.ChannelLeftSide, "side-left"},
	core.SideRight:     {proto.ChannelRightSide, "side-right"},
	core.TopFrontLeft:  {proto.ChannelTopFrontLeft, "top-front-left"},
	core.TopFrontRight: {proto.ChannelTopFrontRight, "top-front-right"},
	14:                 {proto.ChannelTopFrontCenter, "top-front-center"},
	15:                 {proto.ChannelTopCenter, "top-center"},
	core.TopRearLeft:   {proto.ChannelTopRearLeft, "top-rear-left"},
	core.TopRearRight:  {proto.ChannelTopRearRight, "top-rear-right"},
	20:                 {proto.ChannelTopRearCenter, "top-rear-center"},
}

func channelMap(l core.Layout) (numbers proto.ChannelMap) {
	for _, c := range l.Describe() {
		numbers = append(numbers, positions[c.Position].number)
	}
	return numbers
}

func channelNames(l core.Layout) string {
	var names []string
	for _, c := range l.Describe() {
		names = append(names, positions[c.Position].name)
	}
	return strings.Join(names, ",")
}

// maskOf has the positions that are known.
func maskOf(channels proto.ChannelMap) (mask uint64) {
	for position, known := range positions {
		if slices.Contains(channels, known.number) {
			mask |= 1 << position
		}
	}
	return mask
}

// Layout has every loudspeaker that the device names. Without a front pair among them, it is stereo.
func (d Device) Layout() core.Layout {
	mask := maskOf(d.channels)
	if mask&core.Stereo.Mask != core.Stereo.Mask {
		return core.Stereo
	}
	return core.Layout{Channels: bits.OnesCount64(mask), Mask: mask}
}
