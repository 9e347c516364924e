package wfs

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// How long a change takes, in seconds.
const (
	moveTime = 0.043 // twice the longest usual buffer, as an application may move a source once for each
	fadeTime = 0.011 // twice the interval at which control sources are read
)

// role says how an input is played.
type role int

const (
	virtual  role = iota // as a virtual source
	effects              // the LFE channel, which has no place
	gathered             // the bass of the others, for the subwoofers
)

// fader is a gain that changes smoothly.
type fader struct {
	glide
	gain float32 // at the end of the last step
}

func (f *fader) settle() {
	f.glide.settle()
	f.gain = float32(real(f.target))
}

// apply scales planes of whole steps.
func (f *fader) apply(step int, planes ...[]float32) {
	for at := 0; at < len(planes[0]); at += step {
		from := f.gain
		if f.gain = float32(real(f.next())); from == 1 && f.gain == 1 {
			continue
		}
		for _, plane := range planes {
			vec.Ramp(plane[at:at+step], from, f.gain)
		}
	}
}

// input is where one input channel is and how loud, on its way to where it was last sent.
type input struct {
	role  role
	place glide
	trail []complex128 // its places at the ends of the last hop's steps
	leaps int          // moves so far that were too long to travel
	// The attenuation is a fader of its own, as it changes at the pace of the place.
	attenuation, level fader
}

func newInputs(count int, c cadence) []input {
	inputs := make([]input, count)
	for i := range inputs {
		inputs[i] = input{
			place: newGlide(moveTime, c), trail: make([]complex128, c.steps()),
			attenuation: fader{glide: newGlide(moveTime, c)}, level: fader{glide: newGlide(fadeTime, c)},
		}
	}
	return inputs
}

// moveTo takes the steps of the block that have already passed.
func (in *input) moveTo(place complex128, passed float64) {
	const longestMove, longestShare = 0.4, 0.25 // m, and of its distance
	from := in.place.target
	in.place.aim(place, passed)
	if length(place-from) > max(longestMove, longestShare*min(length(from), length(place))) {
		in.arrive()
		in.leaps++
	}
}

func (in *input) arrive() {
	in.place.settle()
	for i := range in.trail {
		in.trail[i] = in.place.target
	}
}

func (in *input) settle() {
	in.arrive()
	in.attenuation.settle()
	in.level.settle()
}

// advance moves on by a block, and scales it.
func (in *input) advance(step int, x []float32) {
	for i := copy(in.trail, in.trail[len(x)/step:]); i < len(in.trail); i++ {
		in.trail[i] = in.place.next()
	}
	in.attenuation.apply(step, x)
	if in.level.apply(step, x); in.level.gain*in.attenuation.gain < 1 {
		vec.Flush(x)
	}
}
