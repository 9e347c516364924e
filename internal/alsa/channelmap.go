package alsa

import (
	"math"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// MaxChannels is the most channels of a stream, and the highest channel of a card that can be named.
const MaxChannels = 512

const channelMapName = "channel-map"

// ChannelMap reads a user's list, such as "8,1,5", of the card's channel for each of a stream's, counted from 1.
// It returns them counted from 0, as in a Config. An empty text takes the card's channels in order.
func ChannelMap(text string, channels int) ([]int, error) {
	if strings.TrimSpace(text) == "" {
		return inOrder(channels), nil
	}
	numbers, err := setting.Numbers(text)
	if err != nil {
		return nil, setting.Errorf(channelMapName, "%w", err)
	}
	if len(numbers) != channels {
		return nil, setting.Errorf(channelMapName, "has %d entries for %d channels", len(numbers), channels)
	}
	var mapped []int
	for i, number := range numbers {
		if number != math.Trunc(number) || number < 1 || number > MaxChannels {
			return nil, setting.Errorf(channelMapName, "entry %d, %v, is no channel from 1 to %d", i+1, number, MaxChannels)
		}
		channel := int(number) - 1
		if slices.Contains(mapped, channel) {
			return nil, setting.Errorf(channelMapName, "names channel %v twice", number)
		}
		mapped = append(mapped, channel)
	}
	return mapped, nil
}

func inOrder(channels int) []int {
	mapped := make([]int, channels)
	for i := range mapped {
		mapped[i] = i
	}
	return mapped
}
