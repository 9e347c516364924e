package av

// #include "glue.h"
import "C"

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// positions has GStreamer's position for each of FFmpeg's channels. The first 18 are the bits of a WAV file's mask.
var positions = map[C.enum_AVChannel]int{
	0: 0, 1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 7: 7, 8: 8, 9: 10, 10: 11, 11: 15, 12: 12, 13: 14, 14: 13, 15: 16, 16: 20, 17: 17,
	C.AV_CHAN_STEREO_LEFT: 0, C.AV_CHAN_STEREO_RIGHT: 1, C.AV_CHAN_WIDE_LEFT: 24, C.AV_CHAN_WIDE_RIGHT: 25,
	C.AV_CHAN_SURROUND_DIRECT_LEFT: 26, C.AV_CHAN_SURROUND_DIRECT_RIGHT: 27, C.AV_CHAN_LOW_FREQUENCY_2: 9,
	C.AV_CHAN_TOP_SIDE_LEFT: 18, C.AV_CHAN_TOP_SIDE_RIGHT: 19,
	C.AV_CHAN_BOTTOM_FRONT_CENTER: 21, C.AV_CHAN_BOTTOM_FRONT_LEFT: 22, C.AV_CHAN_BOTTOM_FRONT_RIGHT: 23,
	// Older headers have no names for these.
	41: 10, 42: 11, // side surrounds, from FFmpeg 7.1
	43: 28, 44: 29, // top surrounds, from FFmpeg 7.1
	61: 0, 62: 1, // binaural, from FFmpeg 8
}

const waveChannels = 18

// Channels says what the channels of a file are, in the file's order.
type Channels struct {
	core.Layout
	order []int // the file's channel for each of the layout's; nil if they are the same
}

func channelsOf(l *C.AVChannelLayout) Channels {
	c := Channels{Layout: core.Layout{Channels: int(l.nb_channels)}}
	var places []int
	for i := range c.Channels {
		if position, known := positions[C.av_channel_layout_channel_from_index(l, C.uint(i))]; known {
			c.Mask, places, c.order = c.Mask|1<<position, append(places, position), append(c.order, i)
		}
	}
	if c.Channels == 1 || bits.OnesCount64(c.Mask) != c.Channels {
		return Channels{Layout: core.Layout{Channels: c.Channels}.Usual()}
	}
	if slices.SortFunc(c.order, func(a, b int) int { return places[a] - places[b] }); slices.IsSorted(c.order) {
		c.order = nil
	}
	return c
}

// ParseChannels reads the name of a layout, whose channels are then in WAV's order, or a list such as FL,FC,FR.
func ParseChannels(text string) (Channels, error) {
	named, err := layouts.Parse(text)
	if err == nil {
		l, _ := libraryLayout(named)
		return channelsOf(&l), nil
	}
	var listed C.AVChannelLayout
	defer C.av_channel_layout_uninit(&listed)
	list := strings.ReplaceAll(strings.ToUpper(text), ",", "+")
	if strings.Contains(list, "+") && C.av_channel_layout_from_string(&listed, cText(list)) == 0 {
		if c := channelsOf(&listed); c.Mask != 0 && c.Channels == strings.Count(list, "+")+1 && len(slices.Compact(slices.Sorted(strings.SplitSeq(list, "+")))) == c.Channels {
			return c, nil
		}
	}
	return Channels{}, fmt.Errorf("%w, or list each channel once, as in FL,FC,FR,SL,SR,LFE", err)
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
	if l.nb_channels = C.int(from.Channels); !ok || mask == 0 {
		return l, nil
	}
	C.av_channel_layout_from_mask(&l, C.uint64_t(mask))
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
	const family = 18
	stored := s.st.codecpar
	setup := unsafe.Slice(stored.extradata, stored.extradata_size)
	return C.av_channel_layout_channel_from_index(&stored.ch_layout, 0) >= C.AV_CHAN_AMBISONIC_BASE ||
		s.codec() == "opus" && len(setup) > family && (setup[family] == 2 || setup[family] == 3)
}
