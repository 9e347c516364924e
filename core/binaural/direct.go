package binaural

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	filterTime    = 0.007  // s that a filter lasts, at least
	earliestEar   = 0.0005 // s by which sound may reach an ear before the middle of the head
	designsPerHop = 2      // bounds the work while a tilting head finds new directions
)

// timing is the frame of time that all paths to the ears share.
type timing struct {
	rate      float64
	hop       int
	earLead   int // frames by which sound may reach the nearer ear early
	sincReach int // frames on each side of the sinc that delays by a fraction of a frame
}

// newTiming leaves the hop open.
func newTiming(rate int) timing {
	const (
		longestSinc    = 16  // frames on each side
		lowRateDivisor = 500 // at low rates it is cut to 2 ms, for the latency's sake
	)
	return timing{
		rate:      float64(rate),
		earLead:   int(math.Ceil(earliestEar * float64(rate))),
		sincReach: min(rate/lowRateDivisor, longestSinc),
	}
}

// lead is the frames by which a filter starts before sound reaches the middle of the head.
func (t timing) lead() int { return t.earLead + t.sincReach }

// direct plays loudspeakers round a head, without a room.
type direct struct {
	timing
	head         *Head
	speakers     []speaker
	grid         *grid
	convolver    *convolve.Matrix
	interpolated [][]float32 // the ears' taps for one direction
	taps         []float32   // one of them after its delay
	// arrived is the latest hop of all loudspeakers together, where the head is. It is nil if nobody asks.
	arrived []float32
}

func newDirect(head *Head, s scene, t timing) *direct {
	length := t.hop * int(math.Ceil((filterTime*t.rate+float64(t.sincReach))/float64(t.hop)))
	undelayed := length - 2*t.lead()
	d := &direct{
		timing:       t,
		head:         head,
		speakers:     s.speakers,
		grid:         newGrid(newDesigner(head, t.rate, s.reference, undelayed)),
		convolver:    convolve.NewMatrix(t.hop, length, delays(s.speakers, t.rate), len(hrtf.EarSides)),
		interpolated: vec.Planes(len(hrtf.EarSides), undelayed),
		taps:         make([]float32, length),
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
		azimuth, elevation := o.relativeAngles(s)
		if !d.grid.prepare(azimuth, elevation, &budget) {
			return false
		}
	}
	return true
}

// turnTo gives the convolver every loudspeaker's filters for an orientation.
func (d *direct) turnTo(o orientation, fade bool) {
	for i, s := range d.speakers {
		azimuth, elevation := o.relativeAngles(s)
		extraLag := d.grid.interpolate(d.interpolated, azimuth, elevation)
		halfLag := max(-float64(d.earLead), min(extraLag/2, float64(d.earLead)))
		_, fraction := math.Modf(s.delay * d.rate) // the convolver has the whole frames
		if fade {
			d.convolver.BeginFade(i)
		}
		for ear, side := range hrtf.EarSides {
			gain := s.gain
			if s.distance > 0 {
				gain *= d.head.nearFieldGain(hrtf.Toward(azimuth, elevation), s.distance, ear)
			}
			delay(d.taps, d.interpolated[ear], gain, float64(d.lead())+fraction-side*halfLag, d.sincReach)
			d.convolver.Load(i, ear, d.taps)
		}
	}
}

func (d *direct) render(ears, src [][]float32) {
	clear(d.arrived)
	for i, s := range d.speakers {
		delayed := d.convolver.Feed(i, src[s.channel])
		if d.arrived != nil {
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
		x := math.Pi * (float64(n) - frames)
		if x != 0 {
			tap *= math.Sin(x) / x * (0.5 + 0.5*math.Cos(x/float64(reach)))
		}
		part := dst[n : n+len(src)]
		vec.Mix(part, part, src, 1, float32(tap))
	}
}
