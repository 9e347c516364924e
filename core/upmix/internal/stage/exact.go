package stage

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

// ExactDownmix makes the downmix of ITU-R BS.775 equal to the input. It plays the ambience without
// delay or decorrelation, and gives the two corners whatever all the loudspeakers together leave over.
type ExactDownmix struct {
	stage     *Stage
	diffuser  *Diffuser
	inputGain float32      // of each input in its side of the downmix
	gains     [][2]float32 // of each channel, in both sides of the downmix
	sends     []send
	// correction is how much of each side's shortfall each corner plays, as [corner][side].
	correction [2][2]float32

	shortfall [2]vec.Spectrum // the input's downmix less the output's
	overlaps  [][]float32
	signal    []float32
	ringing   bool // the overlaps are not silent
}

// send is the gain with which a surround channel plays one side's ambience.
type send struct {
	channel, side int
	gain          float32
}

// NewExactDownmix takes the loudspeakers where they really stand, and the left one of the two inputs.
func NewExactDownmix(s *Stage, d *Diffuser, channels []speakers.Channel, leftInput core.Channel) *ExactDownmix {
	t := s.transform
	e := &ExactDownmix{
		stage: s, diffuser: d, inputGain: float32(speakers.DownmixGains(leftInput)[Left]),
		shortfall: [2]vec.Spectrum(vec.NewSpectra(2, t.Bins())), overlaps: vec.Planes(2, t.Hop), signal: make([]float32, t.Hop),
	}
	for _, c := range channels {
		gains := speakers.DownmixGains(c.Channel)
		e.gains = append(e.gains, [2]float32{float32(gains[Left]), float32(gains[Right])})
	}
	for _, surround := range d.surrounds {
		gains := surround.gains
		if gains[Left] != 0 { // the sides are mostly in opposite phase, and would cancel in one that takes both
			gains[Right] = -gains[Right]
		}
		for side, gain := range gains {
			if gain != 0 {
				e.sends = append(e.sends, send{surround.channel, side, gain})
			}
		}
	}
	e.correction = pseudoInverse(e.gains[s.corners[Left].Channel], e.gains[s.corners[Right].Channel])
	return e
}

// pseudoInverse is that of the matrix with two columns: Aᵀ (A Aᵀ + εI)⁻¹. Corners that
// cannot make both sides, such as a single loudspeaker, then come as near as they can.
func pseudoInverse(first, second [2]float32) (inverse [2][2]float32) {
	const epsilon = 1e-9
	a, b, c, d := float64(first[0]), float64(second[0]), float64(first[1]), float64(second[1])
	top, cross, bottom := a*a+b*b+epsilon, a*c+b*d, c*c+d*d+epsilon
	determinant := top*bottom - cross*cross
	for corner, column := range [2][2]float64{{a, c}, {b, d}} {
		inverse[corner][Left] = float32((column[0]*bottom - column[1]*cross) / determinant)
		inverse[corner][Right] = float32((column[1]*top - column[0]*cross) / determinant)
	}
	return inverse
}

// Reset forgets all audio.
func (e *ExactDownmix) Reset() {
	vec.Clear(e.overlaps...)
	e.ringing = false
}

// TakeInput comes before a method overwrites the spectra.
func (e *ExactDownmix) TakeInput(x [2]vec.Spectrum) {
	for side, shortfall := range e.shortfall {
		shortfall.Scale(x[side], e.inputGain)
	}
}

// CorrectCorners follows all else that is put on the Stage. The ambience may be nil.
func (e *ExactDownmix) CorrectCorners(a *Ambience) {
	for i := range e.stage.Speakers {
		if speaker := &e.stage.Speakers[i]; speaker.sounding {
			e.subtract(speaker.feed, speaker.Channel, 1)
		}
	}
	if a != nil {
		for _, s := range e.sends {
			e.subtract(a.Rear[s.side], s.channel, s.gain*e.diffuser.gain)
		}
	}
	for corner, gains := range e.correction {
		for side, gain := range gains {
			if gain != 0 {
				e.stage.corners[corner].add(e.shortfall[side], gain)
			}
		}
	}
}

// subtract takes off the shortfall what x adds to the downmix, if a channel plays it with some gain.
func (e *ExactDownmix) subtract(x vec.Spectrum, channel int, gain float32) {
	for side, shortfall := range e.shortfall {
		if downmixGain := e.gains[channel][side]; downmixGain != 0 {
			shortfall.Mix(shortfall, x, 1, -gain*downmixGain)
		}
	}
}

// RenderSurrounds follows that of the Diffuser, and adds the ambience. Without one, it ends what it has begun.
func (e *ExactDownmix) RenderSurrounds(dst [][]float32, a *Ambience) {
	if len(e.sends) == 0 || a == nil && !e.ringing {
		return
	}
	e.ringing = a != nil
	for side, overlap := range e.overlaps {
		if a == nil {
			copy(e.signal, overlap)
			clear(overlap)
		} else {
			a.Rear[side].Scale(a.Rear[side], e.diffuser.gain)
			e.stage.transform.Synthesize(e.signal, overlap, a.Rear[side])
		}
		for _, s := range e.sends {
			if s.side == side {
				vec.Mix(dst[s.channel], dst[s.channel], e.signal, 1, s.gain)
			}
		}
	}
}
