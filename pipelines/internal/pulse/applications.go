package pulse

import (
	"math/bits"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

// holdTime is how long a stream's sound may still come after the server has told of its end.
const holdTime = 500 * time.Millisecond

// applications knows which channels of a surround sink are the applications' own. Servers spread a
// smaller stream over all of them by a matrix, so the sound does not show that. The streams do.
type applications struct {
	sink       core.Layout
	open       uint64  // the mask of the channels that the streams have
	framesLeft [64]int // for each position, the frames for which it still counts
}

// update notes the streams that play on the sink with an index. Surround that is not yet linked may be about to.
func (a *applications) update(streams proto.GetSinkInputInfoListReply, sink uint32) {
	a.open = 0
	for _, s := range streams {
		mask := maskOf(s.ChannelMap)
		isOurs := s.Properties["media.name"].String() == outputName
		isUnlinkedSurround := s.SinkIndex == proto.Undefined && mask != core.Stereo.Mask
		if isOurs || s.SinkIndex != sink && !isUnlinkedSurround {
			continue
		}
		if mask == 0 || mask&^a.sink.Mask != 0 || bits.OnesCount64(mask) != len(s.ChannelMap) {
			mask = a.sink.Mask // the server puts it where it sees fit
		}
		a.open |= mask | core.Stereo.Mask
	}
}

// layout is what to take of the next frames. Without any stream, sound
// can only come by a direct link, and may be in any channel.
func (a *applications) layout(frames, hold int) core.Layout {
	var mask uint64
	for position := range a.framesLeft {
		if a.open&(1<<position) != 0 {
			a.framesLeft[position] = hold
		}
		if a.framesLeft[position] > 0 {
			mask |= 1 << position
			a.framesLeft[position] -= frames
		}
	}
	if mask == 0 {
		return a.sink
	}
	return core.Layout{Channels: bits.OnesCount64(mask), Mask: mask}
}

// pick keeps some of the channels of each frame, in place.
func pick(sound []byte, from, to core.Layout) []byte {
	if from == to {
		return sound
	}
	kept, channels := sound[:0], from.Describe()
	for i := range len(sound) / sampleBytes {
		if to.Mask&(1<<channels[i%len(channels)].Position) != 0 {
			kept = append(kept, sound[i*sampleBytes:][:sampleBytes]...)
		}
	}
	return kept
}
