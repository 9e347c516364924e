package wfs

import (
	"github.com/gst-soundstage/soundstage/core/internal/geometry"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// How long a change takes, in seconds.
const (
	moveTime = 0.043 // twice the longest usual buffer, as an application may move a source once for each
	fadeTime = 0.011 // twice the interval at which control sources are read
)

// role says how an input is played.
type role int

const (
	roleSource role = iota // as a virtual source
	roleLFE                // the LFE channel, which has no place
	roleBass               // the bass of the others, for the subwoofers
)

// input is where one input channel is and how loud, on its way to where it was last sent.
type input struct {
	role         role
	wave         Wave
	place        ramp.Smooth
	recentPlaces []complex128 // its places at the ends of the last hop's steps
	jumps        int          // moves so far that were too long to glide
	// The attenuation is a gain of its own, as it changes at the pace of the place.
	attenuation, level ramp.SmoothGain
}

func newInputs(count int, t timing) []input {
	inputs := make([]input, count)
	for i := range inputs {
		inputs[i] = input{
			place:        t.smooth(moveTime),
			recentPlaces: make([]complex128, t.steps()),
			attenuation:  ramp.SmoothGain{Smooth: t.smooth(moveTime)},
			level:        ramp.SmoothGain{Smooth: t.smooth(fadeTime)},
		}
	}
	return inputs
}

// moveTo takes the steps of the block that have already passed.
func (in *input) moveTo(place complex128, passed float64) {
	const longestMove, longestShare = 0.4, 0.25 // m, and of its distance; a longer move is a jump, and is cross-faded
	from := in.place.Target()
	in.place.Aim(place, passed)
	if geometry.Length(place-from) > max(longestMove, longestShare*min(geometry.Length(from), geometry.Length(place))) {
		in.jumpToTarget()
		in.jumps++
	}
}

func (in *input) jumpToTarget() {
	in.place.Settle()
	for i := range in.recentPlaces {
		in.recentPlaces[i] = in.place.Target()
	}
}

func (in *input) settle() {
	in.jumpToTarget()
	in.attenuation.Settle()
	in.level.Settle()
}

// advance moves on by a block, and scales it.
func (in *input) advance(step int, x []float32) {
	kept := copy(in.recentPlaces, in.recentPlaces[len(x)/step:])
	for i := kept; i < len(in.recentPlaces); i++ {
		in.recentPlaces[i] = in.place.Next()
	}
	in.attenuation.Apply(step, x)
	in.level.Apply(step, x)
	if in.level.Gain()*in.attenuation.Gain() < 1 {
		vec.Flush(x)
	}
}
