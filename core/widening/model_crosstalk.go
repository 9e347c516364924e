package widening

import "math"

// The limits of the crosstalk model's settings.
const (
	maxPathGain  = 0.95
	maxPathDelay = 1     // ms
	maxLowPass   = 40000 // Hz
	maxHighPass  = 2000  // Hz
	maxHighPassQ = 0.71  // Butterworth's; more would give G a peak
)

// Crosstalk holds the crosstalk model's settings. The model multiplies side over
// mid by (1 + G) / (1 - G), where G is the way from a loudspeaker to the far
// ear: a gain, a delay, and a low-pass and a high-pass of the first order.
// Delays are in ms and corners in Hz. A corner of zero leaves its filter out.
type Crosstalk struct {
	Gain, Delay, LowPass, HighPass float64
	// A phantom pair also adds the crosstalk P of loudspeakers that stand further
	// apart, which is a factor of (1 - P) / (1 + P). A gain of zero means none.
	PhantomGain, PhantomDelay, PhantomLowPass float64
	// HighPassQ, if above zero, makes the high-pass one of the second order.
	HighPassQ float64
}

func (c Crosstalk) status(confidence float64) Status {
	return Status{Detected: true, Model: ModelCrosstalk, Amount: c.Gain, Confidence: confidence, Crosstalk: c}
}

// crosstalkModel is a late, dull copy of the other channel.
type crosstalkModel struct {
	rate   int
	search *search // that has not begun
}

func newCrosstalkModel(_ *System, rate int) model { return &crosstalkModel{rate: rate} }

func (*crosstalkModel) describe(s *System) Status { return s.Crosstalk.status(1) }

func (m *crosstalkModel) newEffect(inverse bool) effect { return newCrossFader(m.rate, inverse) }

func (m *crosstalkModel) newFinder(e *ears, _ *CancelConfig) (finder, error) {
	if m.search == nil {
		m.search = newSearch(e.history.settled.bands)
	}
	return newCrossFinder(e, *m.search), nil
}

// path is one G. The opposite gain inverts its factor (1 + G) / (1 - G).
type path struct{ gain, delay, lowPass, highPass, q float64 }

// paths are the two whose factors make up the model.
func (c Crosstalk) paths() [2]path {
	return [2]path{{c.Gain, c.Delay, c.LowPass, c.HighPass, c.HighPassQ}, {-c.PhantomGain, c.PhantomDelay, c.PhantomLowPass, 0, 0}}
}

func (c Crosstalk) ratio(b band) complex128 { return c.at(b.hz) }

// at is the factor on side over mid at a frequency.
func (c Crosstalk) at(hz float64) complex128 {
	paths := c.paths()
	return paths[0].at(hz).ratio() * paths[1].at(hz).ratio()
}

// pathValue is G at one frequency, and the derivatives of log G against the logarithms of its corners.
type pathValue struct{ g, byLowPass, byHighPass complex128 }

func (p path) at(hz float64) pathValue {
	if p.gain == 0 {
		return pathValue{}
	}
	v := pathValue{g: scaled(late(hz, p.delay), p.gain)}
	if p.lowPass > 0 {
		lowPass := reciprocal(complex(1, hz/p.lowPass))
		v.g, v.byLowPass = v.g*lowPass, 1-lowPass
	}
	if r := p.highPass / hz; r > 0 && p.q > 0 {
		highPass := reciprocal(complex(1-r*r, -r/p.q))
		v.g, v.byHighPass = v.g*highPass, complex(2*r*r, r/p.q)*highPass
	} else if r > 0 {
		highPass := reciprocal(complex(1, -r))
		v.g, v.byHighPass = v.g*highPass, highPass-1
	}
	return v
}

func (v pathValue) ratio() complex128 { return (1 + v.g) * reciprocal(1-v.g) }

// late is the response of a delay in ms.
func late(hz, delay float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi / 1000 * hz * delay)
	return complex(cos, -sin)
}
