package av

// #include "glue.h"
import "C"

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// positions has GStreamer's position for each of FFmpeg's channels.
var positions = map[C.enum_AVChannel]int{
	// These are the bits of a WAV file's mask.
	C.AV_CHAN_FRONT_LEFT: 0, C.AV_CHAN_FRONT_RIGHT: 1, C.AV_CHAN_FRONT_CENTER: 2, C.AV_CHAN_LOW_FREQUENCY: 3,
	C.AV_CHAN_BACK_LEFT: 4, C.AV_CHAN_BACK_RIGHT: 5,
	C.AV_CHAN_FRONT_LEFT_OF_CENTER: 6, C.AV_CHAN_FRONT_RIGHT_OF_CENTER: 7,
	C.AV_CHAN_BACK_CENTER: 8, C.AV_CHAN_SIDE_LEFT: 10, C.AV_CHAN_SIDE_RIGHT: 11, C.AV_CHAN_TOP_CENTER: 15,
	C.AV_CHAN_TOP_FRONT_LEFT: 12, C.AV_CHAN_TOP_FRONT_CENTER: 14, C.AV_CHAN_TOP_FRONT_RIGHT: 13,
	C.AV_CHAN_TOP_BACK_LEFT: 16, C.AV_CHAN_TOP_BACK_CENTER: 20, C.AV_CHAN_TOP_BACK_RIGHT: 17,

	C.AV_CHAN_STEREO_LEFT: 0, C.AV_CHAN_STEREO_RIGHT: 1, C.AV_CHAN_WIDE_LEFT: 24, C.AV_CHAN_WIDE_RIGHT: 25,
	C.AV_CHAN_SURROUND_DIRECT_LEFT: 26, C.AV_CHAN_SURROUND_DIRECT_RIGHT: 27, C.AV_CHAN_LOW_FREQUENCY_2: 9,
	C.AV_CHAN_TOP_SIDE_LEFT: 18, C.AV_CHAN_TOP_SIDE_RIGHT: 19,
	C.AV_CHAN_BOTTOM_FRONT_CENTER: 21, C.AV_CHAN_BOTTOM_FRONT_LEFT: 22, C.AV_CHAN_BOTTOM_FRONT_RIGHT: 23,

	// Older headers have no names for these.
	41: 10, 42: 11, // side surrounds, from FFmpeg 7.1
	43: 28, 44: 29, // top surrounds, from FFmpeg 7.1
	61: 0, 62: 1, // binaural, from FFmpeg 8
}

// waveChannels is the number of bits in a WAV file's mask.
const waveChannels = 18

// Channels says what the channels of a file are, in the file's order.
type Channels struct {
	core.Layout
	order []int // the file's channel for each of the layout's; nil if they are the same
}

// channelsOf gives the usual layout to channels that lack positions.
func channelsOf(l *C.AVChannelLayout) Channels {
	if c, ok := positionedChannels(l); ok {
		return c
	}
	return Channels{Layout: core.Layout{Channels: int(l.nb_channels)}.Usual()}
}

// positionedChannels is ok if there are several channels, and each has a position of its own.
func positionedChannels(l *C.AVChannelLayout) (c Channels, ok bool) {
	c.Channels = int(l.nb_channels)
	var places []int
	for i := range c.Channels {
		position, known := positions[C.av_channel_layout_channel_from_index(l, C.uint(i))]
		if !known || slices.Contains(places, position) {
			return c, false
		}
		c.Mask |= 1 << position
		c.order = append(c.order, i)
		places = append(places, position)
	}
	if slices.IsSorted(places) {
		c.order = nil
	}
	slices.SortFunc(c.order, func(a, b int) int { return places[a] - places[b] })
	return c, c.Channels > 1
}

// ParseChannels reads the name of a layout, whose channels are then in WAV's order, or a list such as FL,FC,FR.
func ParseChannels(text string) (Channels, error) {
	named, err := layouts.Parse(text)
	if err == nil {
		l, _ := libraryLayout(named)
		return channelsOf(&l), nil
	}
	if c, ok := parseChannelList(text); ok {
		return c, nil
	}
	return Channels{}, fmt.Errorf("%w, or list each channel once, as in FL,FC,FR,SL,SR,LFE", err)
}

func parseChannelList(text string) (c Channels, ok bool) {
	list := strings.ReplaceAll(strings.ToUpper(text), ",", "+")
	var listed C.AVChannelLayout
	defer C.av_channel_layout_uninit(&listed)
	if err := check(C.av_channel_layout_from_string(&listed, cText(list))); err != nil {
		return c, false
	}
	c, ok = positionedChannels(&listed)
	return c, ok && c.Channels == strings.Count(list, "+")+1 // libavutil may merge a channel that is named twice
}

// waveMask is not ok if WAV lacks one of the positions. FLAC uses it too.
func waveMask(l core.Layout) (mask uint64, ok bool) {
	if l == core.Mono {
		l.Mask = 1 << core.FrontCenter
	}
	for bit := range C.enum_AVChannel(waveChannels) {
		mask |= l.Mask >> positions[bit] & 1 << bit
	}
	return mask, bits.OnesCount64(mask) == bits.OnesCount64(l.Mask)
}

// libraryLayout also returns the layout's channel for each of FFmpeg's, or nil if they are the same.
func libraryLayout(from core.Layout) (l C.AVChannelLayout, order []int) {
	mask, ok := waveMask(from)
	l.nb_channels = C.int(from.Channels)
	if !ok || mask == 0 {
		return l, nil
	}
	C.av_channel_layout_from_mask(&l, C.uint64_t(mask)) // which refuses only a mask of 0
	inverse := channelsOf(&l).order
	order = slices.Clone(inverse)
	for place, channel := range inverse {
		order[channel] = place
	}
	return l, order
}

// reorder gives each place of each frame the channel that the order has for it.
func reorder(data []byte, sample pcm.Sample, order []int) {
	size := sample.Bytes()
	old := make([]byte, len(order)*size)
	for ; len(order) > 0 && len(data) >= len(old); data = data[len(old):] {
		copy(old, data)
		for place, channel := range order {
			if place != channel {
				copy(data[place*size:], old[channel*size:][:size])
			}
		}
	}
}

// isAmbisonic is true of Opus with one of the mapping families of RFC 8486, too.
func (s *Stream) isAmbisonic() bool {
	const familyAt, plainFamily, demixedFamily = 18, 2, 3
	stored := s.st.codecpar
	if C.av_channel_layout_channel_from_index(&stored.ch_layout, 0) >= C.AV_CHAN_AMBISONIC_BASE {
		return true
	}
	head := bytesAt(stored.extradata, stored.extradata_size)
	return s.codec() == "opus" && len(head) > familyAt && (head[familyAt] == plainFamily || head[familyAt] == demixedFamily)
}
