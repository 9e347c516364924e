package model

import "github.com/gst-soundstage/soundstage/core/widening/internal/dsp"

// The limits of the crosstalk model's settings.
const (
	MaxPathGain  = 0.95
	MaxPathDelay = 1     // ms
	MaxLowPass   = 40000 // Hz
	MaxHighPass  = 2000  // Hz
	MaxHighPassQ = 0.71  // Butterworth's; more would give G a peak
)

// Crosstalk holds the crosstalk model's settings, which widening.Crosstalk describes.
type Crosstalk struct {
	Gain, Delay, LowPass, HighPass            float64
	PhantomGain, PhantomDelay, PhantomLowPass float64
	HighPassQ                                 float64
}

// Crossfeed is the crosstalk model: each channel gets an inverted, late and dull copy of the other.
type Crossfeed struct{ Rate int }

// NewEffect implements Model.
func (m Crossfeed) NewEffect(inverse bool) Effect { return newCrosstalkEffect(m.Rate, inverse) }

// Path is G, the way from a loudspeaker to the far ear. The opposite gain inverts its factor (1 + G) / (1 - G).
type Path struct{ gain, delay, lowPass, highPass, q float64 }

// Paths are the two whose factors make up the model: the real loudspeakers' and the phantom pair's.
func (c Crosstalk) Paths() [2]Path {
	return [2]Path{
		{gain: c.Gain, delay: c.Delay, lowPass: c.LowPass, highPass: c.HighPass, q: c.HighPassQ},
		{gain: -c.PhantomGain, delay: c.PhantomDelay, lowPass: c.PhantomLowPass},
	}
}

// At is the factor on side over mid at a frequency.
func (c Crosstalk) At(hz float64) complex128 {
	paths := c.Paths()
	return paths[0].At(hz).Ratio() * paths[1].At(hz).Ratio()
}

// PathValue is G at one frequency, and the derivatives of log G against the logarithms of its corners.
type PathValue struct{ G, ByLowPass, ByHighPass complex128 }

// At evaluates the analogue filters.
func (p Path) At(hz float64) PathValue {
	if p.gain == 0 {
		return PathValue{}
	}
	v := PathValue{G: dsp.Scale(dsp.Delay(hz, p.delay), p.gain)}
	if p.lowPass > 0 {
		lowPass := dsp.Reciprocal(complex(1, hz/p.lowPass))
		v.G *= lowPass
		v.ByLowPass = 1 - lowPass
	}
	r := p.highPass / hz
	switch {
	case r > 0 && p.q > 0:
		highPass := dsp.Reciprocal(complex(1-r*r, -r/p.q))
		v.G *= highPass
		v.ByHighPass = complex(2*r*r, r/p.q) * highPass
	case r > 0:
		highPass := dsp.Reciprocal(complex(1, -r))
		v.G *= highPass
		v.ByHighPass = highPass - 1
	}
	return v
}

// Ratio is (1 + G) / (1 - G).
func (v PathValue) Ratio() complex128 { return (1 + v.G) * dsp.Reciprocal(1-v.G) }
