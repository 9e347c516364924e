package binaural

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	largestRoomShare = 0.5 // the room's share of the power at Room = 1
	// More loudspeakers than this, and those of an array, sound in the room as one source ahead.
	maxRoomSources = 28
)

// reverb puts the direct sound into the built-in room, and takes as much power from it as the room adds.
type reverb struct {
	player   *roomPlayer
	merged   [][]float32 // the one source, or nil
	wet      [][]float32
	gain     ramp.Fader
	dry      ramp.Fader
	pole     float32 // of the low-pass that keeps the bass as it is
	previous [2]struct{ in, low float32 }
}

func newReverb(d *direct, s scene) (*reverb, error) {
	tan := math.Tan(math.Pi * roomCorner / d.rate)
	r := &reverb{
		wet:  vec.Planes(2, d.hop),
		gain: ramp.FaderOver(fadeHops),
		dry:  ramp.FaderOver(fadeHops),
		pole: float32((1 - tan) / (1 + tan)),
	}
	speakers := s.speakers
	if s.isArray || len(speakers) > maxRoomSources {
		speakers = []speaker{{gain: 1}}
		r.merged = vec.Planes(1, d.hop)
		d.arrived = r.merged[0]
	}
	var err error
	r.player, err = newRoomPlayer(builtInRoom(d.grid, d.rate), speakers, d.timing)
	return r, err
}

func (r *reverb) aim(amount float64) {
	r.gain.Aim(float32(math.Sqrt(largestRoomShare * amount)))
	r.dry.Aim(float32(math.Sqrt(1 - largestRoomShare*amount)))
}

func (r *reverb) settle(o orientation) {
	r.gain.Settle()
	r.dry.Settle()
	r.player.settle(o)
}

func (r *reverb) reset() {
	r.player.reset()
	clear(r.previous[:])
}

// add changes a hop of the direct sound in the ears.
func (r *reverb) add(ears, src [][]float32, o orientation) {
	if r.merged != nil {
		src = r.merged
	}
	r.player.follow(o)
	r.player.render(r.wet, src)
	from, to := r.gain.Next()
	dryFrom, dryTo := r.dry.Next()
	for ear, x := range ears {
		r.shelve(x, ear, dryFrom, dryTo)
		vec.Ramp(r.wet[ear], from, to)
		vec.Mix(x, x, r.wet[ear], 1, 1)
	}
}

// shelve scales what lies above roomCorner by a gain that moves in a line.
func (r *reverb) shelve(x []float32, ear int, from, to float32) {
	in, low := r.previous[ear].in, r.previous[ear].low
	inputGain := (1 - r.pole) / 2
	gain, step := from, (to-from)/float32(len(x))
	for i, sample := range x {
		low = r.pole*low + inputGain*(sample+in)
		in = sample
		gain += step
		x[i] = low + gain*(sample-low)
	}
	if vec.Abs(low) < vec.Floor {
		low = 0
	}
	r.previous[ear].in, r.previous[ear].low = in, low
}
