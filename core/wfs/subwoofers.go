package wfs

import "github.com/gst-soundstage/soundstage/core/internal/bass"

// isLFE reports whether an input channel is one for low-frequency effects.
func (r *Renderer) isLFE(channel int) bool { return r.channels != nil && r.channels[channel].Bass }

func (r *Renderer) countMains() (mains int) {
	for c := range r.layout.Channels {
		if !r.isLFE(c) {
			mains++
		}
	}
	return mains
}

// configureBass makes the subwoofers add channels by the same law as the array, so that the two match.
func (r *Renderer) configureBass(separating bool, passed float64) {
	law, level := bass.ByAmplitude, complex128(1)
	if separating {
		law = bass.ByPower
	}
	if r.cfg.Bass == BassOff {
		level = 0
	}
	r.bass.SetLaw(law)
	r.bass.Configure(r.cfg.cutoff(), r.cfg.Bass == BassRedirect)
	in := &r.back.inputs[r.layout.Channels]
	in.role = roleBass
	in.attenuation.Aim(1, passed)
	in.level.Aim(level, passed)
}

// gatherBass fills the last plane from the others.
func (r *Renderer) gatherBass() {
	last := r.layout.Channels
	r.mains = r.mains[:0]
	for c, plane := range r.planes[:last] {
		if !r.isLFE(c) {
			r.mains = append(r.mains, plane)
		}
	}
	r.bass.Gather(r.planes[last], r.mains)
	r.bass.Strip(r.mains)
	r.back.inputs[last].advance(r.back.step, r.planes[last])
}
