package soundbar

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Boosts are the power of all drivers together, for an input of power 1.
const (
	maxBoost = 9.8 // just under 10 dB, at any frequency of a finished filter
	// designBoost, 8.8 dB, leaves room for the ripple of cutting the filter short.
	designBoost = 7.5
	// leastRegularisation is β for each driver. With less, the filters fit the built-in head, and other heads worse.
	leastRegularisation = 0.01
	// maxEqualisation, 6 dB, keeps the equaliser from filling a notch, which lies elsewhere for each head and each seat.
	maxEqualisation = 4
)

// Cancelling fades in and out between these frequencies, in Hz. In the bass it would take
// all the drivers' excursion. In the treble, heads differ, and a centimetre's move undoes it.
const bassPanned, bassCancelled, trebleCancelled, treblePanned = 90, 240, 6000, 9000

// frontLevelShare is how much of its level difference a loudspeaker in front is given. At 30 degrees the built-in
// head has 11 dB between 1.5 and 6 kHz, where measured ones have 8 to 10.
const frontLevelShare = 0.75

// widestFront is the azimuth, in degrees, below which that share applies.
const widestFront = 60

// The filters begin leadTime before the plain downmix would sound, and go on for at least tailTime after it, in seconds.
const leadTime, tailTime = 0.004, 0.006

// designer makes the filters with which the drivers stand in for a loudspeaker, for the built-in head of headphones.
type designer struct {
	transform *fft.FFT
	frame     []float32
	rate      float64
	lead      int     // frames
	plants    []plant // for each bin
	window    []float32
}

func newDesigner(cfg Config, rate, lead, length int) *designer {
	size := 2 << bits.Len(uint(length-1)) // with room for what the window cuts off
	d := &designer{transform: fft.New(size), frame: make([]float32, size), rate: float64(rate), lead: lead, window: make([]float32, length)}
	d.plants = make([]plant, d.transform.Bins())
	for _, place := range cfg.drivers() {
		way := math.Hypot(place, cfg.Distance)
		for k, response := range d.responses(math.Atan2(place, cfg.Distance)*180/math.Pi, 0, 1) {
			air := d.delay(k, (way-cfg.Distance)/hrtf.SpeedOfSound*d.rate) * complex(cfg.Distance/way, 0)
			d.plants[k] = append(d.plants[k], ears{air * response[0], air * response[1]})
		}
	}
	// The window is flat but for the outer half of the lead and of the tail. It undoes the gain of the inverse transform too.
	for n := range d.window {
		toEnd := min(2*float64(n+1)/float64(lead+1), 2*float64(length-n)/float64(length-lead), 1)
		d.window[n] = float32(0.5-0.5*math.Cos(math.Pi*toEnd)) / float32(len(d.frame))
	}
	return d
}

// delay is the response, in bin k, of a delay by some frames.
func (d *designer) delay(k int, frames float64) complex128 {
	return cmplx.Rect(1, -2*math.Pi*frames*float64(k)/float64(len(d.frame)))
}

// responses are those of the ears to a direction in degrees, for each bin. The far ear is quieter by a share of what it would be.
func (d *designer) responses(azimuth, elevation, levelShare float64) []ears {
	direction := hrtf.Toward(azimuth, elevation)
	cues, responses := hrtf.Model(direction), make([]ears, d.transform.Bins())
	for k := range responses {
		halfLag := math.Pi * d.frequency(k) * hrtf.ModelLagAt(direction, d.frequency(k)) // radians
		levels := [2]float64{cues.LevelAt(0, d.frequency(k)), cues.LevelAt(1, d.frequency(k))}
		near := max(levels[0], levels[1])
		for ear, side := range hrtf.EarSides {
			responses[k][ear] = cmplx.Rect(float64(vec.Decibels(near+levelShare*(levels[ear]-near))), side*halfLag)
		}
	}
	return responses
}

func (d *designer) frequency(k int) float64 { return d.rate * float64(k) / float64(len(d.frame)) }

// filters returns each driver's taps for a channel that the plain downmix gives them with some gains.
func (d *designer) filters(c core.Channel, panned []complex128) [][]float32 {
	nearEar := 0
	if c.Azimuth < 0 {
		nearEar = 1
	}
	levelShare := 1.0
	if math.Abs(c.Azimuth) < widestFront {
		levelShare = frontLevelShare
	}
	targets := d.responses(c.Azimuth, hrtf.Elevation(c), levelShare)
	feeds := make([][]complex128, len(targets))
	for k, h := range d.plants {
		feeds[k] = slices.Clone(panned)
		if isCenter(c) {
			continue
		}
		// The near ear keeps the phase that panning gives it, so that cancelling can fade without a comb filter.
		turn := cmplx.Rect(1, cmplx.Phase(h.hear(panned)[nearEar]/targets[k][nearEar]))
		h.cancel(feeds[k], panned, ears{turn * targets[k][0], turn * targets[k][1]})
		share := complex(cancelledShare(d.frequency(k)), 0)
		for driver, plain := range panned {
			feeds[k][driver] = plain + share*(feeds[k][driver]-plain)
		}
	}
	d.equalize(feeds, targets)
	filters := d.toTaps(feeds)
	d.boundBoost(filters)
	return filters
}

// cancelledShare is how far a frequency is cancelled, from 0 to 1.
func cancelledShare(hz float64) float64 {
	rise, fall := (hz-bassPanned)/(bassCancelled-bassPanned), (treblePanned-hz)/(treblePanned-trebleCancelled)
	return 0.5 - 0.5*math.Cos(math.Pi*max(min(rise, fall, 1), 0))
}

// equalize gives the ears the targets' power in each third of an octave, with one gain for all drivers.
func (d *designer) equalize(feeds [][]complex128, targets []ears) {
	wanted, heard := make([]float64, len(feeds)), make([]float64, len(feeds))
	for k, h := range d.plants {
		wanted[k], heard[k] = targets[k].power(), h.hear(feeds[k]).power()
	}
	wanted, heard = hrtf.Smoothed(wanted), hrtf.Smoothed(heard)
	for k := range feeds {
		gain := math.Sqrt(min(wanted[k]/heard[k], maxEqualisation, designBoost/powerOf(feeds[k])))
		cmplxs.ScaleReal(gain, feeds[k])
	}
}

func (d *designer) toTaps(feeds [][]complex128) [][]float32 {
	filters, spectrum := vec.Planes(len(feeds[0]), len(d.window)), vec.NewSpectrum(len(feeds))
	for driver, taps := range filters {
		for k := range feeds {
			bin := feeds[k][driver] * d.delay(k, float64(d.lead))
			spectrum.Set(k, vec.Bin{Re: float32(real(bin)), Im: float32(imag(bin))})
		}
		d.transform.Inverse(d.frame, spectrum)
		vec.Multiply(taps, d.frame, d.window)
	}
	return filters
}

// boundBoost lowers finished filters that exceed maxBoost anywhere.
func (d *designer) boundBoost(filters [][]float32) {
	spectrum, powers := vec.NewSpectrum(d.transform.Bins()), vec.Planes(2, d.transform.Bins())
	own, total := powers[0], powers[1]
	for _, taps := range filters {
		clear(d.frame)
		copy(d.frame, taps)
		d.transform.Forward(spectrum, d.frame)
		vec.Power(own, spectrum)
		vec.Mix(total, total, own, 1, 1)
	}
	for _, taps := range filters {
		vec.Scale(taps, taps, vec.Sqrt(min(maxBoost/vec.Peak(total), 1)))
	}
}
