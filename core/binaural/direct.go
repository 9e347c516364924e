package binaural

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	filterTime    = 0.007  // s that a filter lasts, at least
	earliestEar   = 0.0005 // s by which sound may reach an ear before the middle of the head
	designsPerHop = 2      // bounds the work while a tilting head finds new directions
)

// timing is the frame of time that all paths to the ears share.
type timing struct {
	rate float64
	hop  int
	// A filter starts lead frames early: swing for the nearer ear, and reach for
	// the sinc that delays by a fraction of a frame.
	swing, reach int
}

func (t timing) lead() int { return t.swing + t.reach }

// direct plays loudspeakers round a head, without a room.
type direct struct {
	timing
	head      *Head
	speakers  []speaker
	grid      *grid
	convolver *convolve.Matrix
	mixed     [][]float32
	taps      []float32
	// arrived is the latest hop of all loudspeakers together, where the head is. It is nil if nobody asks.
	arrived []float32
}

func newDirect(head *Head, s scene, t timing) *direct {
	parts := int(math.Ceil((filterTime*t.rate + float64(t.reach)) / float64(t.hop)))
	length := parts*t.hop - 2*t.lead()
	d := &direct{
		timing: t, head: head, speakers: s.speakers, grid: newGrid(newDesigner(head, t.rate, s.reference, length)),
		convolver: convolve.NewMatrix(t.hop, parts*t.hop, delays(s.speakers, t.rate), len(sides)), mixed: vec.Planes(2, length), taps: make([]float32, parts*t.hop),
	}
	for _, speaker := range s.speakers { // a head that only turns then never waits
		first := corners(0, speaker.elevation)[0].cell
		for step := range ringSteps {
			d.grid.at(first + step)
		}
	}
	return d
}

// prepare reports whether the filters for an orientation are ready, and works towards that.
func (d *direct) prepare(o orientation) bool {
	budget := designsPerHop
	for _, s := range d.speakers {
		if azimuth, elevation := o.see(s); !d.grid.prepare(azimuth, elevation, &budget) {
			return false
		}
	}
	return true
}

// turnTo gives the convolver every loudspeaker's filters for an orientation.
func (d *direct) turnTo(o orientation, fade bool) {
	for i, s := range d.speakers {
		azimuth, elevation := o.see(s)
		half := max(-float64(d.swing), min(d.grid.mix(d.mixed, azimuth, elevation)/2, float64(d.swing)))
		_, fraction := math.Modf(s.delay * d.rate) // the convolver has the whole frames
		if fade {
			d.convolver.BeginFade(i)
		}
		for ear, side := range sides {
			gain := s.gain
			if s.distance > 0 {
				gain *= d.head.nearness(toward(azimuth, elevation), s.distance, ear)
			}
			delay(d.taps, d.mixed[ear], gain, float64(d.lead())+fraction-side*half, d.reach)
			d.convolver.Load(i, ear, d.taps)
		}
	}
}

func (d *direct) render(ears, src [][]float32) {
	clear(d.arrived)
	for i, s := range d.speakers {
		if delayed := d.convolver.Feed(i, src[s.channel]); d.arrived != nil {
			vec.Mix(d.arrived, d.arrived, delayed, 1, float32(s.gain))
		}
	}
	d.convolver.Render(ears)
}

// delay sets dst to gain src, later by some frames, through a sinc under a Hann
// window that reaches so many frames to each side.
func delay(dst, src []float32, gain, frames float64, reach int) {
	clear(dst)
	for n := int(frames) - reach + 1; n <= int(frames)+reach; n++ {
		tap := gain
		if x := math.Pi * (float64(n) - frames); x != 0 {
			tap *= math.Sin(x) / x * (0.5 + 0.5*math.Cos(x/float64(reach)))
		}
		part := dst[n : n+len(src)]
		vec.Mix(part, part, src, 1, float32(tap))
	}
}
