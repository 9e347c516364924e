package widening

import (
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// treatment is something that is done to stereo before a Canceller hears it.
type treatment struct {
	name  string
	apply func(signal.Audio) signal.Audio
}

// network is symmetric and analogue: each output is direct of its own input
// and cross of the other, at a frequency in Hz.
type network func(hz float64) (direct, cross complex128)

// after is the network that has another one before it.
func (m network) after(first network) network {
	return func(hz float64) (direct, cross complex128) {
		a, b := m(hz)
		c, d := first(hz)
		return a*c + b*d, a*d + b*c
	}
}

func (m network) inverse(hz float64) (direct, cross complex128) {
	a, b := m(hz)
	return a / (a*a - b*b), -b / (a*a - b*b)
}

// apply filters overlapping frames, which are far longer than any network here rings.
func (m network) apply(x signal.Audio) signal.Audio {
	const size = 32768
	transform := stft.New(size)
	work := vec.NewSpectra(6, transform.Bins())
	direct, cross, in, own, other := work[0], work[1], work[2:4], work[4], work[5]
	for k := range direct.Re {
		a, b := m(max(float64(k), 1e-3) * signal.Rate / size)
		direct.Set(k, dsp.ToBin(a))
		cross.Set(k, dsp.ToBin(b))
	}
	padded := x.Then(signal.Silence(2, size))
	y, previous, tails := signal.Silence(2, padded.Frames()), vec.Planes(2, transform.Hop), vec.Planes(2, transform.Hop)
	for at := 0; at+transform.Hop <= padded.Frames(); at += transform.Hop {
		for c := range in {
			transform.Analyze(in[c], previous[c], padded[c][at:at+transform.Hop])
		}
		for c := range in {
			own.Product(in[c], direct)
			other.Product(in[1-c], cross)
			own.Mix(own, other, 1, 1)
			transform.Synthesize(y[c][at:], tails[c], own)
		}
	}
	return y.Cut(transform.Hop, transform.Hop+x.Frames())
}

func lag(hz, ms float64) complex128 { return cmplx.Rect(1, -2*math.Pi*hz*ms/1000) }

func dull(hz, corner float64) complex128 { return 1 / complex(1, hz/corner) }

func crossfeed(gain, ms, corner float64) network {
	return func(hz float64) (direct, cross complex128) {
		return 1, complex(-gain, 0) * lag(hz, ms) * dull(hz, corner)
	}
}

// recursive feeds each output, inverted and band-limited, to the other.
func recursive(gain, ms, low, high float64) network {
	return network(func(hz float64) (direct, cross complex128) {
		return 1, complex(gain, 0) * lag(hz, ms) * dull(hz, high) * (1 - dull(hz, low))
	}).inverse
}

// steep is recursive with a Butterworth high-pass of the second order.
func steep(gain, ms, low, high float64) network {
	return network(func(hz float64) (direct, cross complex128) {
		s := complex(0, hz/low)
		return 1, complex(gain, 0) * lag(hz, ms) * dull(hz, high) * s * s / (s*s + math.Sqrt2*s + 1)
	}).inverse
}

// head leads from loudspeakers at an angle to the ears of a sphere with a radius of 8.75 cm.
func head(degrees float64) network {
	angle := degrees * math.Pi / 180
	return crossfeed(-0.85, 87.5/343*(angle+math.Sin(angle)), 1200/math.Sin(angle))
}

// phantom gives the ears, from loudspeakers at one angle, what they would get from another.
func phantom(actual, virtual float64) network {
	return network(head(actual).inverse).after(head(virtual))
}

// onSide filters the side signal alone.
func onSide(response func(hz float64) complex128) network {
	return func(hz float64) (direct, cross complex128) { return (1 + response(hz)) / 2, (1 - response(hz)) / 2 }
}

// shuffle raises the side signal's bass.
func shuffle(db, corner float64) network {
	return onSide(func(hz float64) complex128 { return 1 + complex(math.Pow(10, db/20)-1, 0)*dull(hz, corner) })
}

// textbook wideners share no code with the crosstalk model.
var textbook = []treatment{
	{"Crossfeed of 0.6 at 0.25 ms", crossfeed(0.6, 0.25, 2500).apply},
	{"Crossfeed of 0.5 at 0.1 ms", crossfeed(0.5, 0.1, 8000).apply},
	{"Recursive canceller", recursive(0.7, 0.08, 250, 5000).apply},
	{"Phantom pair, 12 to 50 degrees", phantom(12, 50).apply},
	{"Shuffler, 8 dB below 600 Hz", shuffle(8, 600).apply},
}

func skewed(left, right int) func(signal.Audio) signal.Audio {
	return func(x signal.Audio) signal.Audio {
		return signal.Audio{x[:1].Delayed(left)[0], x[1:].Delayed(right)[0]}
	}
}

// chorus adds a copy whose delay swings around 15 ms, opposite ways in the two channels.
func chorus(x signal.Audio) signal.Audio {
	y := x.Times(0.7)
	for i := 1000; i < x.Frames(); i++ {
		swing := 400 * (math.Abs(float64(i%(2*second))/second-1) - 0.5)
		for c, delay := range [2]float64{720 + swing, 720 - swing} {
			whole := int(delay)
			part := float32(delay - float64(whole))
			y[c][i] += 0.5 * ((1-part)*x[c][i-whole] + part*x[c][i-whole-1])
		}
	}
	return y
}

// unwidenedEffects turn side against mid without being wideners.
var unwidenedEffects = []treatment{
	{"A tape, left 1 sample late", skewed(1, 0)},
	{"A tape, right 1 sample late", skewed(0, 1)},
	{"A tape, left 3 samples late", skewed(3, 0)},
	{"A tape, right 6 samples late", skewed(0, 6)},
	{"Microphones 17 cm apart", func(x signal.Audio) signal.Audio { return x.Plus(0.4, x.Pick(1, 0).Delayed(12)) }},
	{"Microphones 50 cm apart", func(x signal.Audio) signal.Audio { return x.Plus(0.8, skewed(35, 29)(x.Pick(1, 0))) }},
	{"One source, late in its louder channel", func(x signal.Audio) signal.Audio { return skewed(8, 0)(x.Spread(1, 0.5)) }},
	{"A dummy head", head(30).apply},
	{"Mono below 200 Hz", onSide(func(hz float64) complex128 { return 1 - dull(hz, 200) }).apply},
	{"Reverberation", func(x signal.Audio) signal.Audio { return x.Plus(0.7, x.Reverb()) }},
	{"Chorus", chorus},
}

// imageSDR is the ratio of x to its difference from y in dB, up to 60, allowing
// for one filter on both channels: that cannot be known blindly.
func imageSDR(x, y signal.Audio) float64 {
	const size = 4096
	a, window, frame := fft.New(size), stft.Hann(size), make([]float32, size)
	spectra := vec.NewSpectra(2, a.Bins())
	products, powers := make([]complex128, a.Bins()), make([]float64, a.Bins())
	var whole, explained float64
	for at := 0; at+size <= x.Frames(); at += size / 2 {
		for c := range x {
			for i, v := range [2]signal.Audio{x, y} {
				vec.Multiply(frame, v[c][at:], window)
				a.Forward(spectra[i], frame)
			}
			for k := range products {
				p := complex(float64(spectra[0].Re[k]), float64(spectra[0].Im[k]))
				q := complex(float64(spectra[1].Re[k]), float64(spectra[1].Im[k]))
				products[k], powers[k], whole = products[k]+p*cmplx.Conj(q), powers[k]+dsp.Power(q), whole+dsp.Power(p)
			}
		}
	}
	for k, product := range products {
		explained += dsp.Power(product) / (powers[k] + 1e-30)
	}
	return -signal.DB(max(1-explained/whole, 1e-6))
}
