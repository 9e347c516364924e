package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

const (
	contrastKeep       = 0.98 // in a hop: a second
	talkKeep           = 0.99 // 2 s
	freshKeep          = 0.95 // 0.4 s
	someTalk, sureTalk = 2, 5 // log odds
	floorRise          = 1.05 // in a hop: 10 dB a second
	mostMakeup         = 1.3  // 2.3 dB
	rumbleBands        = 3    // below any voice, and so no evidence either way
)

// contrast stretches the network's masks by what the last seconds held. Where nobody was
// surely talking, a middling mask is most likely a mistake, and so it is where there was nothing else.
// So music alone and speech alone keep their sound. The bounds are from held-out scenes.
type contrast struct {
	speech, all float32 // mean powers
	talk        float32 // the highest recent log odds of it
	floor       float32 // the lowest recent power
	fresh       float32 // 1 at a stream's start, and fading
	talking     yield   // means, over the frames in which someone surely talks
}

// powers are those of all sound, and of what the masks give to speech.
type powers struct{ all, speech float32 }

// weigh adds some bands to the sums.
//
//kernel:inputs 0 1
func weigh(bands, masks []float32, before powers) (sum powers) {
	sum = before
	for k := weighLanes(bands, masks, &sum); k < len(bands); k++ {
		sum = powers{sum.all + bands[k], sum.speech + masks[k]*bands[k]}
	}
	return sum
}

// follow takes a frame's powers, and the log odds that anyone is talking. It returns the masks that are to become 0 and 1.
func (c *contrast) follow(now powers, odds float32) (low, high float32) {
	if c.all == 0 {
		c.floor, c.fresh = now.all, 1
	}
	c.speech += (1 - contrastKeep) * (now.speech + vec.Tiny - c.speech)
	c.all += (1 - contrastKeep) * (now.all + 100*vec.Tiny - c.all)
	c.talk = max(odds, talkKeep*c.talk, vec.Tiny)
	c.floor = max(min(floorRise*c.floor, now.all), 2e-4*c.all)
	share := c.speech / c.all
	// What lies 25 dB down between the words is the voice's own room and hiss, which would flutter if left behind.
	dry := within(share, 0.65, 0.85) * (1 - within(c.floor/c.all, 0.002, 0.008))
	nearlyAll := within(share, 0.95, 0.985)
	alone := max(nearlyAll, dry)
	absent := (1 - within(c.talk, someTalk, sureTalk)) * (1 - within(share, 0.87, 0.95))
	// A new stream has no past to judge by, so a frame that is mostly speech speaks for itself.
	absent *= 1 - c.fresh*within(now.speech/(now.all+vec.Tiny), 0.7, 0.9)
	c.fresh = freshKeep*c.fresh + vec.Tiny
	low = (0.25+0.75*absent)*(1-alone) - dry*nearlyAll
	return low, max(1-0.9*alone, low+0.05)
}

// within is how far x is on the way from low to high, from 0 to 1.
func within(x, low, high float32) float32 { return vec.Max(vec.Min((x-low)/(high-low), 1), 0) }

// yield is the power of speech that the network expects, and the part of it that the stretched masks let through.
type yield struct{ expected, kept float32 }

// stretch also adds the bands to the sums.
//
//kernel:inputs 0.05 1
func stretch(masks, bands []float32, low, high float32, before yield) (sum yield) {
	sum = before
	for k := stretchLanes(masks, bands, low, high, &sum); k < len(masks); k++ {
		speech, stretched := masks[k]*bands[k], within(masks[k], low, high)
		masks[k], sum = stretched, yield{sum.expected + speech, sum.kept + stretched*speech}
	}
	return sum
}

// makeup takes a frame's yield. Where speech shares a bin, a mask lets only part of it through,
// so a change of that part must be greater by this factor to move all the speech as far as asked.
func (c *contrast) makeup(now yield) float32 {
	if c.talk >= sureTalk {
		c.talking.expected += (1 - contrastKeep) * (now.expected + vec.Tiny - c.talking.expected)
		c.talking.kept += (1 - contrastKeep) * (now.kept + vec.Tiny - c.talking.kept)
	}
	return min((c.talking.expected+vec.Tiny)/(c.talking.kept+vec.Tiny), mostMakeup)
}
