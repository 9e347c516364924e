package pcm

import "github.com/gst-soundstage/soundstage/internal/simd"

func (c Codec) interleave(frames []float32, planes [][]float32) {
	if len(planes) == 2 {
		joinStereo(planes[0], planes[1], frames)
		return
	}
	done := c.transpose(frames, planes, true)
	for channel, plane := range planes {
		at := done*len(planes) + channel
		for _, x := range plane[done:] {
			frames[at] = x
			at += len(planes)
		}
	}
}

func (c Codec) deinterleave(planes [][]float32, frames []float32) {
	if len(planes) == 2 {
		splitStereo(planes[0], planes[1], frames)
		return
	}
	done := c.transpose(frames, planes, false)
	for channel, plane := range planes {
		at, rest := done*len(planes)+channel, plane[done:]
		for i := range rest {
			rest[i] = frames[at]
			at += len(planes)
		}
	}
}

func joinStereo(left, right, frames []float32) {
	for i := joinStereoLanes(left, right, frames); i < len(left); i++ {
		frames[2*i], frames[2*i+1] = left[i], right[i]
	}
}

func splitStereo(left, right, frames []float32) {
	for i := splitStereoLanes(left, right, frames); i < len(left); i++ {
		left[i], right[i] = frames[2*i], frames[2*i+1]
	}
}

// transpose has the vector kernels move what they can, and returns the number of frames done.
//
// They move blocks of eight channels by eight frames. With fewer
// channels a row runs on into the next frames, which are written after it, so the
// last few are left to the caller. With more, the last block overlaps the one before.
func (c Codec) transpose(frames []float32, planes [][]float32, toFrames bool) int {
	const block = simd.Width
	channels := len(planes)
	n := (len(frames)/channels - (block-1)/channels) &^ (block - 1)
	if n <= 0 || !simd.Enabled {
		return 0
	}
	move := deinterleaveVector
	if toFrames {
		move = interleaveVector
	}
	row := func(channel int) *float32 {
		if channel < channels {
			return &planes[channel][:n][0]
		}
		return &c.spare[:n][0]
	}
	for group := 0; group < channels; group += block {
		i := max(0, min(group, channels-block))
		move(n, &frames[i], channels*F32.Bytes(), row(i), row(i+1), row(i+2), row(i+3), row(i+4), row(i+5), row(i+6), row(i+7))
	}
	return n
}
