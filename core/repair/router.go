package repair

import (
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// route is where an output comes from.
type route struct {
	channel int
	delay   int // frames
	gain    float32
}

// routing has the route of each output. Every correction is one.
type routing [2]route

var straight = routing{{left, 0, 1}, {right, 0, 1}}

// fromOne plays one channel on both.
func fromOne(channel int) routing { return routing{{channel, 0, 1}, {channel, 0, 1}} }

// correction delays the early channel, as the late one cannot be hurried.
func (a alignment) correction() routing {
	r := routing{{left, max(a.lag, 0), 1}, {right, max(-a.lag, 0), 1}}
	if a.inverted {
		r[right].gain = -1
	}
	return r
}

// router plays the channels' history through a routing, and cross-fades to the next.
type router struct {
	history           *[2]filter.Delay
	current, previous routing
	fadeLeft          int       // frames
	fadeOut           []float32 // as long as a fade
}

// jumpTo takes a routing at once.
func (r *router) jumpTo(target routing) {
	r.current = target
	r.fadeLeft = 0
}

// fadeTo starts a fade, unless one is running.
func (r *router) fadeTo(target routing) {
	if target != r.current && r.fadeLeft == 0 {
		r.previous, r.current = r.current, target
		r.fadeLeft = len(r.fadeOut)
	}
}

// limit shortens a number of frames so that they do not run past the end of a fade.
func (r *router) limit(frames int) int {
	if r.fadeLeft > 0 {
		return min(frames, r.fadeLeft)
	}
	return frames
}

// apply changes the frames that were last written to the history, and reports whether it did.
func (r *router) apply(planes [2][]float32) bool {
	if r.current == straight && r.fadeLeft == 0 {
		return false
	}
	for output, plane := range planes {
		r.read(plane, r.current[output])
	}
	if r.fadeLeft == 0 {
		return true
	}
	frames, length := len(planes[left]), float32(len(r.fadeOut))
	for output, plane := range planes {
		if r.previous[output] != r.current[output] {
			r.read(r.fadeOut[:frames], r.previous[output])
			vec.Blend(plane, r.fadeOut[:frames], float32(r.fadeLeft)/length, float32(r.fadeLeft-frames)/length)
		}
	}
	r.fadeLeft -= frames
	return true
}

func (r *router) read(dst []float32, from route) {
	r.history[from.channel].Read(dst, len(dst)+from.delay)
	if from.gain != 1 {
		vec.Scale(dst, dst, from.gain)
	}
}
