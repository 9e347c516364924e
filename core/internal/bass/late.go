package bass

import (
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	lowestRate    = 5000 // Hz; ten times the highest cutoff
	shortestBlock = 8    // frames at that rate, which leaves time for the conversions
)

// Late is a Manager for callers who can wait one block for the bass. It uses
// that time to work at a lower rate, for a fraction of the cost.
type Late struct {
	*Manager
	// For each rate but the lowest: a channel's last sample and then its block.
	decimated [][][]float32
	mains     [][]float32 // at the lowest rate
	upsampler upsampler
	line      filter.Delay
	block     int
}

// NewLate returns a Late for blocks of exactly block frames, a power of two. Configure it before use.
func NewLate(rate, channels, block int, law Law) *Late {
	l := &Late{Manager: New(rate, channels, block, law), line: filter.NewDelay(2 * block), block: block}
	size := block
	for ; l.lowRate/2 >= lowestRate && size > shortestBlock; size /= 2 {
		l.decimated = append(l.decimated, vec.Planes(channels, 1+size))
		l.lowRate /= 2
	}
	l.mains, l.upsampler = vec.Planes(channels, size), newUpsampler(size, block)
	return l
}

// Reset forgets all audio.
func (l *Late) Reset() {
	l.Manager.Reset()
	l.line.Reset()
	l.upsampler.reset()
	for _, planes := range l.decimated {
		vec.Clear(planes...)
	}
}

// Gather sets sub to the bass of the block before this one.
func (l *Late) Gather(sub []float32, mains [][]float32) {
	if len(l.decimated) == 0 {
		l.Manager.Gather(sub, mains)
	} else {
		for c, x := range mains {
			l.downsample(c, x)
		}
		l.Manager.Gather(l.upsampler.input(), l.mains)
		l.upsampler.upsample(sub)
	}
	l.line.Write(sub)
	l.line.Read(sub, 2*l.block-l.upsampler.lag())
}

func (l *Late) downsample(channel int, x []float32) {
	copy(l.decimated[0][channel][1:], x)
	for step, planes := range l.decimated {
		fine, coarse := planes[channel], l.mains[channel]
		if step+1 < len(l.decimated) {
			coarse = l.decimated[step+1][channel][1:]
		}
		vec.Halve(coarse, fine)
		fine[0] = fine[len(fine)-1]
	}
}
