package core

import (
	"math"
	"math/bits"
)

// Position is where a channel is meant to be played. The values are those of
// GStreamer's channel positions.
type Position int

// The positions that soundstage writes. It reads GStreamer's others too.
const (
	FrontLeft     Position = 0
	FrontRight    Position = 1
	FrontCenter   Position = 2
	LFE           Position = 3
	RearLeft      Position = 4
	RearRight     Position = 5
	RearCenter    Position = 8
	SideLeft      Position = 10
	SideRight     Position = 11
	TopFrontLeft  Position = 12
	TopFrontRight Position = 13
	TopRearLeft   Position = 16
	TopRearRight  Position = 17
)

// Layout describes a stream's channels. Mask has the bit of each channel's
// Position set, and the channels come in the order of those bits. A mask of
// zero means mono, or channels without positions.
type Layout struct {
	Channels int
	Mask     uint64
}

// The usual layouts. Where there is a Side form, the plain one uses the rear positions.
var (
	Mono            = Layout{1, 0}
	Stereo          = Layout{2, 0x3}
	Surround21      = Layout{3, 0xb}
	Surround30      = Layout{3, 0x7}
	Surround31      = Layout{4, 0xf}
	Quad            = Layout{4, 0x33}
	Surround41      = Layout{5, 0x3b}
	Surround41Side  = Layout{5, 0xc0b}
	Surround50      = Layout{5, 0x37}
	Surround50Side  = Layout{5, 0xc07}
	Surround51      = Layout{6, 0x3f}
	Surround51Side  = Layout{6, 0xc0f}
	Surround61      = Layout{7, 0x13f}
	Surround61Side  = Layout{7, 0xd0f}
	Surround71      = Layout{8, 0xc3f}
	Surround512     = Layout{8, 0x303f}
	Surround512Side = Layout{8, 0x3c0f}
	Surround514     = Layout{10, 0x3303f}
	Surround514Side = Layout{10, 0x33c0f}
	Surround712     = Layout{10, 0x3c3f}
	Surround714     = Layout{12, 0x33c3f}
)

// Usual returns l if its channels have positions, and otherwise the usual layout
// for their number: stereo, 3.0, quad, 5.0, 5.1 or 7.1. Where there is none, it returns l.
func (l Layout) Usual() Layout {
	for _, usual := range [...]Layout{Stereo, Surround30, Quad, Surround50, Surround51, Surround71} {
		if usual.Channels == l.Channels && !l.positioned() {
			return usual
		}
	}
	return l
}

func (l Layout) positioned() bool {
	return bits.OnesCount64(l.Mask) == l.Channels && l.Mask>>len(azimuths) == 0
}

// Channel is one channel of a layout, as the listener sees it.
type Channel struct {
	Position Position
	Azimuth  float64 // degrees; positive is left
	Raised   bool    // above or below the listener's ears
	Bass     bool    // a low-frequency effects channel
}

// The other positions that the rules below name.
const (
	secondLFE         Position = 9
	bottomFrontCenter Position = 21
	bottomFrontRight  Position = 23
	surroundLeft      Position = 26
	topSurroundLeft   Position = 28
)

// azimuths lists all of GStreamer's positions in order, in degrees.
var azimuths = [...]float64{
	30, -30, 0, 0, // front left, right and centre; LFE
	110, -110, 15, -15, // rear; left and right of centre
	180, 0, 110, -110, // rear centre; second LFE; side
	45, -45, 0, 0, // top front left, right and centre; top centre
	135, -135, 90, -90, 180, // top rear; top side; top rear centre
	0, 45, -45, // bottom front centre, left and right
	60, -60, 110, -110, // wide; surround
	110, -110, // top surround, since GStreamer 1.26
}

// Bottom reports whether the position lies below the listener's ears.
func (p Position) Bottom() bool { return p >= bottomFrontCenter && p <= bottomFrontRight }

func (p Position) raised() bool {
	return p >= TopFrontLeft && p <= bottomFrontRight || p >= topSurroundLeft
}

// Describe lists the channels in order, or returns nil where the mask does not
// give each a known position. Mono is a centre channel. Surrounds are at 110
// degrees; where a side has several, the side channel is at 90 and the rear one at 150.
func (l Layout) Describe() []Channel {
	if l.Channels == 1 {
		return []Channel{{Position: FrontCenter}}
	}
	if !l.positioned() {
		return nil
	}
	const leftSurrounds uint64 = 1<<SideLeft | 1<<RearLeft | 1<<surroundLeft
	var channels []Channel
	for p := range Position(len(azimuths)) {
		if l.Mask&(1<<p) == 0 {
			continue
		}
		azimuth, surrounds := azimuths[p], leftSurrounds
		if azimuth < 0 {
			surrounds <<= 1 // each right position follows its left one
		}
		if bits.OnesCount64(l.Mask&surrounds) > 1 {
			switch p {
			case SideLeft, SideRight:
				azimuth = math.Copysign(90, azimuth)
			case RearLeft, RearRight:
				azimuth = math.Copysign(150, azimuth)
			}
		}
		channels = append(channels, Channel{p, azimuth, p.raised(), p == LFE || p == secondLFE})
	}
	return channels
}
