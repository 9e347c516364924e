package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// postFilter stretches the network's masks by what the last seconds held. Where nobody was surely
// talking, a middling mask is most likely a mistake, and so it is where there was nothing else.
// So music alone and speech alone keep their sound. Its numbers are in thresholds.go.
type postFilter struct {
	longMean  powers // by sharePole
	shortMean powers // by shortSharePole
	gate      gate
	floor     float32      // the lowest recent power
	startup   float32      // 1 at a stream's start, and fading
	talking   speechPowers // means, over the frames in which someone surely talks
}

// powers are those of all sound, and of what the masks give to speech.
type powers struct{ all, speech float32 }

// smooth moves a running mean towards a frame. The tiny offsets give silence a share of speech of one hundredth.
func (p *powers) smooth(frame powers, pole float32) {
	p.speech += (1 - pole) * (frame.speech + vec.Tiny - p.speech)
	p.all += (1 - pole) * (frame.all + 100*vec.Tiny - p.all)
}

func (p *powers) share() float32 { return p.speech / (p.all + vec.Tiny) }

// addPowers adds some bands to the sums.
//
//kernel:inputs 0 1
func addPowers(bands, masks []float32, before powers) (sum powers) {
	sum = before
	for k := addPowersLanes(bands, masks, &sum); k < len(bands); k++ {
		sum = powers{sum.all + bands[k], sum.speech + masks[k]*bands[k]}
	}
	return sum
}

// update takes a frame's powers, and its voice activity. It returns the edges of the stretch.
func (p *postFilter) update(frame powers, vad activity) (low, high float32) {
	if p.longMean.all == 0 {
		p.floor = frame.all
		p.startup = 1
	}
	p.longMean.smooth(frame, sharePole)
	p.shortMean.smooth(frame, shortSharePole)
	p.gate.update(vad)
	p.floor = max(min(floorRise*p.floor, frame.all), minFloor*p.longMean.all)
	share := p.longMean.share()

	// Each of these runs from 0 to 1.
	clean := linearStep(share, cleanLow, cleanHigh) * (1 - linearStep(p.floor/p.longMean.all, roomFloor, musicFloor))
	solo := linearStep(share, soloLow, soloHigh)
	alone := max(solo, clean)
	absent := (1 - p.gate.opening()) * (1 - linearStep(p.shortMean.share(), dominantLow, dominantHigh))
	absent *= 1 - p.startup*linearStep(frame.share(), startupLow, startupHigh)
	p.startup = startupPole*p.startup + vec.Tiny

	// A lower edge below 0 lets even the bands without speech go with a voice that is both clean and solo.
	low = (talkingLowEdge+(1-talkingLowEdge)*absent)*(1-alone) - clean*solo
	high = max(1-soloEdgeDrop*alone, low+minEdgeGap)
	return low, high
}

// linearStep is how far x is on the way from low to high, from 0 to 1.
func linearStep(x, low, high float32) float32 { return vec.Max(vec.Min((x-low)/(high-low), 1), 0) }

// speechPowers are the power of speech that the network expects, and the part of it that the stretched masks let through.
type speechPowers struct{ expected, passed float32 }

// stretch also adds the bands to the sums.
//
//kernel:inputs 0.05 1
func stretch(masks, bands []float32, low, high float32, before speechPowers) (sum speechPowers) {
	sum = before
	for k := stretchLanes(masks, bands, low, high, &sum); k < len(masks); k++ {
		speech := masks[k] * bands[k]
		stretched := linearStep(masks[k], low, high)
		masks[k] = stretched
		sum = speechPowers{sum.expected + speech, sum.passed + stretched*speech}
	}
	return sum
}

// updateMakeup takes a frame's sums. Where speech shares a bin, a mask lets only part of it through,
// so a change of that part must be greater by the factor returned, to move all the speech as far as asked.
func (p *postFilter) updateMakeup(frame speechPowers) float32 {
	if p.gate.opening() == 1 {
		p.talking.expected += (1 - sharePole) * (frame.expected + vec.Tiny - p.talking.expected)
		p.talking.passed += (1 - sharePole) * (frame.passed + vec.Tiny - p.talking.passed)
	}
	return min((p.talking.expected+vec.Tiny)/(p.talking.passed+vec.Tiny), maxMakeup)
}
