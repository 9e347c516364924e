package remix

import (
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stereo"
)

// noInput marks the route of the gathered bass.
const noInput = -1

// route takes a signal to the outputs as it is.
type route struct {
	input int
	gains []float64 // for each output
	held  []float32 // the hop that plays next, after the fader
	fader ramp.Fader
	// The fader's gains at the start and at the end of held.
	from, to float32
}

func newRoute(ctx stereo.Context, input int, gains []float64) *route {
	hop := ctx.Transform.Hop
	return &route{input: input, gains: gains, held: make([]float32, hop), fader: ramp.NewFader(ctx.Rate, hop)}
}

func (r *route) reset() {
	clear(r.held)
	r.from, r.to = 0, 0
	r.fader.Settle()
}

// fadeHeld moves the fader on, and applies it to a new hop in held.
func (r *route) fadeHeld() {
	r.from, r.to = r.fader.Next()
	r.fadeLikeHeld(r.held)
}

func (r *route) fadeLikeHeld(x []float32) { vec.Ramp(x, r.from, r.to) }

// addChange adds to the held hop, as if before the fader. It overwrites change.
func (r *route) addChange(change []float32) {
	r.fadeLikeHeld(change)
	vec.Mix(r.held, r.held, change, 1, 1)
}

func (r *route) mixInto(dst [][]float32, x []float32) {
	for output, gain := range r.gains {
		if gain != 0 {
			vec.Mix(dst[output], dst[output], x, 1, float32(gain))
		}
	}
}
