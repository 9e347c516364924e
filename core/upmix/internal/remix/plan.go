package remix

import (
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

// plan is a remix as data. It follows from the angles of the channels alone.
type plan struct {
	in, out []speakers.Channel
	gains   [][]float64 // for each input, the gain of each output; nil if a pair plays it
	pairs   []pairPlan
}

// pairPlan is a pair of input channels that also feeds loudspeakers which no channel is routed to.
type pairPlan struct {
	inputs  [2]int
	outputs []int // its own left and right, and then the others
	// view has the outputs as the pair's stage sees them, whose centre is straight behind for surrounds.
	view    []speakers.Channel
	azimuth float64 // of the left input
	// holdsCenter says that centred sound is in this pair, as the input has no channel for it.
	holdsCenter bool
}

func newPlan(in, out []speakers.Channel) plan {
	p := plan{in: in, out: out}
	for _, c := range in {
		p.gains = append(p.gains, speakers.Route(c.Channel, out))
	}
	p.findPairs()
	if len(p.pairs) == 0 && slices.Contains(p.idleOutputs(), true) {
		p.snapFrontPair()
		p.findPairs()
	}
	idle := p.idleOutputs()
	for i := range p.pairs {
		p.pairs[i].claimStage(out, idle)
	}
	for output, isIdle := range idle {
		if isIdle && len(p.pairs) > 0 {
			p.feedAmbience(output)
		}
	}
	p.pairs = slices.DeleteFunc(p.pairs, func(pair pairPlan) bool { return len(pair.outputs) == 2 && !pair.holdsCenter })
	for _, pair := range p.pairs {
		pair.assignRoles()
		p.gains[pair.inputs[0]], p.gains[pair.inputs[1]] = nil, nil
	}
	return p
}

// idleOutputs says which full-range outputs no full-range input is routed to.
func (p *plan) idleOutputs() []bool {
	idle := make([]bool, len(p.out))
	for o := range p.out {
		idle[o] = !p.out[o].Bass
		for i, c := range p.in {
			idle[o] = idle[o] && (c.Bass || p.gains[i][o] == 0)
		}
	}
	return idle
}

// feedAmbience gives an output to the nearer pair, off its stage.
func (p *plan) feedAmbience(output int) {
	c := p.out[output]
	distance := func(pair *pairPlan) float64 { return math.Abs(pair.azimuth - math.Abs(c.Azimuth)) }
	nearest, last := &p.pairs[0], &p.pairs[len(p.pairs)-1]
	if distance(last) < distance(nearest) {
		nearest = last
	}
	c.Role, c.Raised = speakers.Surround, true // a stage leaves out what is raised
	nearest.add(output, c)
}

// inputAt is the input channel at ear height with that azimuth, or -1.
func (p *plan) inputAt(azimuth float64) int {
	return slices.IndexFunc(p.in, func(c speakers.Channel) bool { return c.AtEarHeight() && c.Azimuth == azimuth })
}

// nearestOutput is the loudspeaker at ear height, other than taken, that is nearest to an azimuth, or -1.
func (p *plan) nearestOutput(azimuth float64, taken int) int {
	const outwards = 1.01 // of two that are as near, the outer one is taken
	nearest, smallestGap := -1, math.Inf(1)
	for o, c := range p.out {
		gap := math.Abs(c.Azimuth - outwards*azimuth)
		if c.AtEarHeight() && gap < smallestGap && o != taken {
			nearest, smallestGap = o, gap
		}
	}
	return nearest
}

// snapFrontPair gives each channel of the front pair a loudspeaker to itself, so that the pair can be
// upmixed: of the two nearest to its own places, the left channel takes the one further left.
func (p *plan) snapFrontPair() {
	inputs := []int{p.inputAt(speakers.FrontPair), p.inputAt(-speakers.FrontPair)}
	left := p.nearestOutput(speakers.FrontPair, -1)
	outputs := []int{left, p.nearestOutput(-speakers.FrontPair, left)}
	if slices.Contains(inputs, -1) || slices.Contains(outputs, -1) {
		return
	}
	if p.out[outputs[0]].Azimuth < p.out[outputs[1]].Azimuth {
		slices.Reverse(outputs)
	}
	for side, input := range inputs {
		clear(p.gains[input])
		p.gains[input][outputs[side]] = 1
	}
}

// findPairs finds the front pair and the rearmost one.
func (p *plan) findPairs() {
	p.addPair(speakers.FrontPair)
	rearmost := 0.0
	for _, c := range p.in {
		if c.AtEarHeight() && p.inputAt(-c.Azimuth) >= 0 {
			rearmost = max(rearmost, c.Azimuth)
		}
	}
	if rearmost > speakers.WidestFront {
		p.addPair(rearmost)
	}
}

// addPair adds the inputs at ±azimuth, if each has a loudspeaker to itself.
func (p *plan) addPair(azimuth float64) {
	left, right := p.inputAt(azimuth), p.inputAt(-azimuth)
	if left < 0 || right < 0 {
		return
	}
	outputs := []int{slices.Index(p.gains[left], 1), slices.Index(p.gains[right], 1)}
	if slices.Contains(outputs, -1) || outputs[0] == outputs[1] {
		return
	}
	pair := pairPlan{inputs: [2]int{left, right}, outputs: outputs, azimuth: azimuth}
	pair.holdsCenter = !pair.isBehind() && speakers.Count(p.in, speakers.Center) == 0
	p.pairs = append(p.pairs, pair)
}

func (p *pairPlan) isBehind() bool { return p.azimuth > speakers.WidestFront }

func (p *pairPlan) add(output int, viewed speakers.Channel) {
	p.outputs = append(p.outputs, output)
	p.view = append(p.view, viewed)
}

// claimStage takes the idle loudspeakers between the pair's own two. Behind, it takes none unless all are idle.
func (p *pairPlan) claimStage(out []speakers.Channel, idle []bool) {
	viewOf := func(output int) speakers.Channel {
		c := speakers.Channel{Channel: out[output].Channel}
		if p.isBehind() {
			c.Azimuth = math.Copysign(180-math.Abs(c.Azimuth), c.Azimuth)
		}
		return c
	}
	left, right := viewOf(p.outputs[0]), viewOf(p.outputs[1])
	p.view = []speakers.Channel{left, right}
	var claimed []int
	for o := range out {
		c := viewOf(o)
		between := c.AtEarHeight() && c.Azimuth < left.Azimuth && c.Azimuth > right.Azimuth
		if between && idle[o] {
			claimed = append(claimed, o)
		} else if between && p.isBehind() {
			return
		}
	}
	for _, o := range claimed {
		p.add(o, viewOf(o))
		idle[o] = false
	}
}

// assignRoles finds the centre. Rear loudspeakers take the ambience where no other does.
func (p *pairPlan) assignRoles() {
	speakers.MarkCenter(p.view, speakers.Middle(p.view))
	if !p.isBehind() || speakers.Count(p.view, speakers.Surround) > 0 {
		return
	}
	for i := 2; i < len(p.view); i++ {
		if p.view[i].Role == speakers.Front {
			p.view[i].Role = speakers.Surround
		}
	}
}
