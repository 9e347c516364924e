package pcm

import "github.com/gst-soundstage/soundstage/internal/simd"

func (c Codec) interleave(frames []float32, planes [][]float32) {
	done := c.transposeLanes(frames, planes, true)
	for channel, plane := range planes {
		for i := done; i < len(plane); i++ {
			frames[i*len(planes)+channel] = plane[i]
		}
	}
}

func (c Codec) deinterleave(planes [][]float32, frames []float32) {
	done := c.transposeLanes(frames, planes, false)
	for channel, plane := range planes {
		for i := done; i < len(plane); i++ {
			plane[i] = frames[i*len(planes)+channel]
		}
	}
}

// transposeLanes moves blocks of eight channels by eight frames, and returns
// the number of frames done. With fewer channels a row runs on into the next
// frames, which are written after it, so the last few are left to the caller.
// With more, the last block overlaps the one before.
func (c Codec) transposeLanes(frames []float32, planes [][]float32, toFrames bool) int {
	channels := len(planes)
	n := (len(frames)/channels - 7/channels) &^ 7
	if n <= 0 || !simd.Enabled {
		return 0
	}
	for group := 0; group < channels; group += 8 {
		first := max(0, min(group, channels-8))
		var rows [8]*float32
		for i := range rows {
			rows[i] = &c.spare[:n][0]
			if first+i < channels {
				rows[i] = &planes[first+i][:n][0]
			}
		}
		if bytes := F32.Bytes(); toFrames {
			interleaveAVX2(&frames[first], &rows, n*bytes, channels*bytes)
		} else {
			deinterleaveAVX2(&frames[first], &rows, n*bytes, channels*bytes)
		}
	}
	return n
}
