package model

import (
	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
)

// allPassFadeTime is the longest fade, in seconds, to or from an inverse that leaves an all-pass.
// While its output is mixed with the input, the two cancel wherever their phases are opposed.
const allPassFadeTime = 0.06

// Measured is eq. 3-5 with a measured response as H.
type Measured struct {
	paths       paths
	undelayed   paths // without the delay and the all-pass that all paths have
	delays      bool  // there is either
	shiftsPhase bool  // the inverse may leave an all-pass
	lead, rate  int
	amount      float64 // at first
	designer    *designer
}

// NewMeasured carries a response to a rate. Effects are designed at once for an amount above zero.
func NewMeasured(r *Response, rate int, amount float64) *Measured {
	m := &Measured{rate: rate, amount: amount}
	m.paths, m.lead = r.at(rate)
	m.undelayed = m.paths
	if r.divided != nil {
		m.undelayed, _ = r.divided.at(rate)
	}
	m.delays = m.lead > 0 || r.divided != nil
	m.shiftsPhase = m.delays || !r.minimumPhase
	return m
}

// Path returns the impulse response from one signal to another, and the frames of silence before it.
func (m *Measured) Path(out, in int) (taps []float32, lead int) { return m.paths[out][in], m.lead }

// Delays reports whether all paths have a delay or an all-pass in common. The inverse for the amount 1 adds neither.
// That for any other amount, however near, adds both again.
func (m *Measured) Delays() bool { return m.delays }

// mix writes one path of (1 - α) I + α H. For an inverse, what delays all four alike is left out.
func (m *Measured) mix(dst []float32, out, in int, amount float64, forInverse bool) {
	path, lead := m.paths[out][in], m.lead
	if forInverse && amount == 1 {
		path, lead = m.undelayed[out][in], 0
	}
	clear(dst)
	vec.Scale(dst[lead:][:len(path)], path, float32(amount))
	if out == in {
		dst[0] += float32(1 - amount)
	}
}

func (m *Measured) frames() int { return m.lead + m.paths.frames() }

// Crosses reports whether mid reaches side, or side mid.
func (m *Measured) Crosses() bool {
	return vec.Peak(m.paths[mid][side]) > 0 || vec.Peak(m.paths[side][mid]) > 0
}

// DirectLength is the number of frames that hold all but a share of the energy from mid to mid and from side to side.
func (m *Measured) DirectLength(share float64) int {
	_, end, _ := extent(share, m.paths[mid][mid], m.paths[side][side])
	return end
}

// NewEffect implements Model. The effects of one model share a designer, and so must run on one goroutine.
func (m *Measured) NewEffect(inverse bool) Effect {
	if m.designer == nil {
		m.designer = newDesigner(m, inverse)
	}
	tick := dsp.TickAt(m.rate)
	s := &responseEffect{designer: m.designer, inputs: vec.Planes(2, tick), sums: vec.Planes(2, tick)}
	hasPath := func(in, out int) bool { return in == out || m.Crosses() }
	for i := range s.branches {
		s.branches[i].convolver = convolve.NewZeroLatency(s.length, 2, 2, hasPath)
	}
	if m.amount > 0 {
		s.StartTick(&Settings{Amount: m.amount}, 1, true)
	}
	return s
}

// branch is a convolver with its share of the input. Fading that, and letting it
// ring out, makes no click however long the filters are.
type branch struct {
	convolver *convolve.ZeroLatency
	amount    float64 // that it is designed for, or zero
	share     ramp.Line
	ringing   int // frames
}

// responseEffect designs one branch while the other plays. What neither gets passes dry.
type responseEffect struct {
	*designer
	branches     [2]branch
	playing      int
	inputs, sums [][]float32
}

func (s *responseEffect) StartTick(target *Settings, step float64, jump bool) {
	amount := amountOf(target)
	if s.model.shiftsPhase {
		step = max(step, float64(len(s.sums[mid]))/float64(s.model.rate)/allPassFadeTime)
	}
	if jump && (amount == 0 || amount != s.branches[s.playing].amount) {
		s.Reset()
	}
	if amount > 0 && amount != s.branches[s.playing].amount {
		s.design(amount, jump)
	} else {
		s.cancelDesign()
	}
	for i := range s.branches {
		b, share := &s.branches[i], 0.0
		if i == s.playing && amount > 0 && b.amount > 0 {
			share = 1
		}
		b.share.Towards(share, step, jump)
	}
}

// design takes a step towards a new branch, or all steps with jump. The designer serves one layer at a time.
func (s *responseEffect) design(amount float64, jump bool) {
	standby := &s.branches[1-s.playing]
	switch {
	case jump || !s.busy() && standby.ringing == 0:
		standby.amount = amount
		s.start(standby.convolver, amount)
	case !s.busy() || s.target != standby.convolver:
		return
	}
	s.step()
	for jump && s.busy() {
		s.step()
	}
	if !s.busy() {
		s.playing = 1 - s.playing
	}
}

func (s *responseEffect) cancelDesign() {
	if s.target == s.branches[1-s.playing].convolver {
		s.cancel()
	}
}

func (s *responseEffect) Idle() bool {
	return s.branches[0].ringing == 0 && s.branches[1].ringing == 0 && s.branches[s.playing].share.RestsAt(0)
}

func (s *responseEffect) Apply(signals [2][]float32, part ramp.Span) {
	if s.Idle() {
		return
	}
	frames := len(signals[mid])
	inputs := [2][]float32{s.inputs[mid][:frames], s.inputs[side][:frames]}
	sums := [2][]float32{s.sums[mid][:frames], s.sums[side][:frames]}
	vec.Clear(sums[mid], sums[side])
	dry := ramp.Line{From: 1, To: 1}
	for i := range s.branches {
		b := &s.branches[i]
		if !b.share.RestsAt(0) {
			b.ringing = s.length + frames
		} else if b.ringing == 0 {
			continue
		}
		for signal, x := range signals {
			copy(inputs[signal], x)
			b.share.Scale(inputs[signal], part)
		}
		b.convolver.Add(sums[:], inputs[:])
		dry = ramp.Line{From: dry.From - b.share.From, To: dry.To - b.share.To}
		b.ringing -= frames
		if part.First+frames == part.Tick && b.ringing <= 0 {
			b.ringing = 0
			b.convolver.Reset()
		} else {
			b.ringing = max(b.ringing, 1) // it ends with a tick, whatever the buffers' sizes
		}
	}
	for signal, x := range signals {
		dry.Scale(x, part)
		vec.Mix(x, x, sums[signal], 1, 1)
	}
}

// Reset keeps the design that plays.
func (s *responseEffect) Reset() {
	s.cancelDesign()
	for i := range s.branches {
		b := &s.branches[i]
		if b.ringing > 0 {
			b.convolver.Reset()
		}
		b.share, b.ringing = ramp.Line{}, 0
	}
}
