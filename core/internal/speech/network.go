package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// The sizes in tools/train/network.py. Load fails if the weights have others.
const (
	// Of each band:
	convChannels       = 16
	bottleneckChannels = 4 // into the layers that take all bands together
	contextChannels    = 4 // out of those
	bandGRUSize        = 8
	maskChannels       = 2 // mid and side

	// Of all bands together:
	dense1Size = 128
	gru1Size   = 128
	gru2Size   = 64
	vadSize    = 2 // talk and song
	dense2Size = 128
	concatSize = dense1Size + gru1Size + gru2Size
)

// activity is the log odds that anyone is talking, and that anyone is singing.
type activity struct{ talk, song float32 }

// network is the state of one stream. Its steps are those of Network.forward in network.py.
type network struct {
	bandState planes
	concat    [concatSize]float32 // the output of dense1, then the states of gru1 and gru2

	// These are only used within a frame.
	wide                 [2]planes
	narrow               planes // the bottleneck, then the context, then the masks
	flat                 [max(bottleneckChannels, contextChannels) * Bands]float32
	fromInput, fromState [gruGates * max(gru1Size, gru2Size)]float32
	dense2Out            [dense2Size]float32
}

func newNetwork() *network {
	return &network{
		bandState: newPlanes(bandGRUSize),
		wide:      [2]planes{newPlanes(convChannels), newPlanes(convChannels)},
		narrow:    newPlanes(planeTile),
	}
}

func (n *network) reset() {
	clear(n.bandState)
	clear(n.concat[:])
}

// run sets the share of speech in each band of mid and side, and says what voices there are.
// The two wide buffers take turns, so each name is valid until the next but one is written.
func (n *network) run(mid, side, features []float32) activity {
	w := &weights
	input := n.wide[1].first(FeatureCount)
	for i := range FeatureCount {
		vec.Mix(input.at(i), features[i*Bands:], w.featureMeans[i*Bands:], 1, -1)
	}
	conv1Out := n.wide[0]
	w.conv1.apply(conv1Out, input)
	relu(conv1Out)

	w.conv2.apply(n.narrow, conv1Out)
	vad := n.runFullBand(n.narrow)

	conv3Out := n.wide[1]
	w.conv3Context.apply(conv3Out, n.narrow)
	w.conv3.add(conv3Out, conv1Out)
	relu(conv3Out)

	candidates, updates := n.wide[0].first(bandGRUSize), n.wide[0][bandGRUSize*stride:]
	w.bandGRUCandidate.apply(candidates, conv3Out)
	w.bandGRUUpdate.apply(updates, conv3Out)
	minimalGRUStep(n.bandState, candidates, updates)
	vec.Flush(n.bandState)

	conv4Out := n.wide[0]
	w.conv4.apply(conv4Out, conv3Out)
	w.conv4State.add(conv4Out, n.bandState)
	relu(conv4Out)

	w.output.apply(n.narrow, conv4Out)
	sigmoids(mid, n.narrow.at(0))
	sigmoids(side, n.narrow.at(1))
	return vad
}

// runFullBand runs the layers that take all bands together. It replaces each band's bottleneck with its context.
func (n *network) runFullBand(bands planes) activity {
	w := &weights
	dense1Out := n.concat[:dense1Size]
	gru1State := n.concat[dense1Size:][:gru1Size]
	gru2State := n.concat[dense1Size+gru1Size:]
	for i := range bottleneckChannels {
		copy(n.flat[i*Bands:], bands.at(i))
	}
	w.dense1.apply(dense1Out, n.flat[:])
	relu(dense1Out)
	n.runGRU(&w.gru1, gru1State, dense1Out)
	n.runGRU(&w.gru2, gru2State, gru1State)
	w.dense2.apply(n.dense2Out[:], n.concat[:])
	relu(n.dense2Out[:])
	w.dense3.apply(n.flat[:], n.dense2Out[:])
	for i := range contextChannels {
		copy(bands.at(i), n.flat[i*Bands:])
	}
	return activity{
		talk: vec.Dot(w.vad[:gru2Size], gru2State) + w.vadBias[0],
		song: vec.Dot(w.vad[gru2Size:], gru2State) + w.vadBias[1],
	}
}

type gru struct{ input, recurrent dense }

func (n *network) runGRU(g *gru, state, input []float32) {
	fromInput, fromState := n.fromInput[:gruGates*len(state)], n.fromState[:gruGates*len(state)]
	g.input.apply(fromInput, input)
	g.recurrent.apply(fromState, state)
	gruStep(state, gatesOf(fromInput), gatesOf(fromState))
}
