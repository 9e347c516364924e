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
	falling [][][]float32
	// For each rate but the highest: the last three samples of the bass and then its block.
	rising [][]float32
	mains  [][]float32 // at the lowest rate
	line   filter.Delay
	age    int // on the line, of a block's first frame
}

// NewLate returns a Late for blocks of exactly block frames, a power of two. Configure it before use.
func NewLate(rate, channels, block int, law Law) *Late {
	l := &Late{Manager: New(rate, channels, block, law), line: filter.NewDelay(2 * block), age: 2 * block}
	size := block
	for ; l.lowRate/2 >= lowestRate && size > shortestBlock; size /= 2 {
		l.falling = append(l.falling, vec.Planes(channels, 1+size))
		l.rising = append(l.rising, make([]float32, 3+size/2))
		l.lowRate /= 2
		l.age -= 4 * block / size // halving and doubling take four samples at this rate
	}
	l.mains = vec.Planes(channels, size)
	return l
}

// Reset forgets all audio.
func (l *Late) Reset() {
	l.Manager.Reset()
	l.line.Reset()
	vec.Clear(l.rising...)
	for _, planes := range l.falling {
		vec.Clear(planes...)
	}
}

// Gather sets sub to the bass of the block before this one.
func (l *Late) Gather(sub []float32, mains [][]float32) {
	if len(l.falling) == 0 {
		l.Manager.Gather(sub, mains)
	} else {
		for c, x := range mains {
			l.lower(c, x)
		}
		l.Manager.Gather(l.rising[len(l.rising)-1][3:], l.mains)
		l.raise(sub)
	}
	l.line.Write(sub)
	l.line.Read(sub, l.age)
}

func (l *Late) lower(channel int, x []float32) {
	copy(l.falling[0][channel][1:], x)
	for step, planes := range l.falling {
		fine, coarse := planes[channel], l.mains[channel]
		if step+1 < len(l.falling) {
			coarse = l.falling[step+1][channel][1:]
		}
		vec.Halve(coarse, fine)
		fine[0] = fine[len(fine)-1]
	}
}

func (l *Late) raise(sub []float32) {
	for step := len(l.rising) - 1; step >= 0; step-- {
		coarse, fine := l.rising[step], sub
		if step > 0 {
			fine = l.rising[step-1][3:]
		}
		interpolate(fine, coarse)
		copy(coarse, coarse[len(coarse)-3:])
	}
}

// interpolate doubles the rate with a cubic, whose images of bass are over 100 dB down.
// src has three more values than half of dst.
func interpolate(dst, src []float32) {
	for k := interpolateLanes(dst, src); k < len(dst)/2; k++ {
		here := src[k+1]
		dst[2*k], dst[2*k+1] = here, (9*(here+src[k+2])-(src[k]+src[k+3]))/16
	}
}
