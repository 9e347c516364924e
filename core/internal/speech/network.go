package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// The sizes in tools/train/network.py.
const (
	channels, summaries, hints, means    = 16, 4, 4, 8       // of each band
	embedding, memory, context, decision = 128, 128, 64, 128 // of all bands together
)

// network is the state of one stream. Its steps are those of Network.forward in network.py.
type network struct {
	means  planes
	joined [embedding + memory + context]float32 // the embedding, then the states of the GRUs

	// These are only used within a frame.
	wide             [2]planes
	few              planes // the summaries, then the hints, then the masks
	flat             [max(summaries, hints) * Bands]float32
	fromNew, fromOld [3 * memory]float32
	decided          [decision]float32
}

func newNetwork() *network {
	return &network{means: newPlanes(means), wide: [2]planes{newPlanes(channels), newPlanes(channels)}, few: newPlanes(planeTile)}
}

func (n *network) reset() {
	clear(n.means)
	clear(n.joined[:])
}

// run sets the share of speech in each band of mid and side, and returns the log odds that anyone is talking.
func (n *network) run(mid, side, features []float32) (odds float32) {
	w, described, judged := &weights, n.wide[0], n.wide[1]
	centred := judged.first(FeatureCount)
	for i := range FeatureCount {
		vec.Mix(centred.at(i), features[i*Bands:], w.usual[i*Bands:], 1, -1)
	}
	w.describe.apply(described, centred)
	rectify(described)

	w.summarise.apply(n.few, described)
	odds = n.survey(n.few)
	w.takeHints.apply(judged, n.few)
	w.judge.add(judged, described)
	rectify(judged)

	targets, paces := described.first(means), described[means*stride:]
	w.target.apply(targets, judged)
	w.pace.apply(paces, judged)
	follow(n.means, targets, paces)
	vec.Flush(n.means)

	refined := described
	w.refine.apply(refined, judged)
	w.takeMeans.add(refined, n.means)
	rectify(refined)
	w.mask.apply(n.few, refined)
	squash(mid, n.few.at(0))
	squash(side, n.few.at(1))
	return odds
}

// survey is the part that hears all bands together. It replaces their summaries with hints.
func (n *network) survey(bands planes) (odds float32) {
	w := &weights
	embedded, remembered, heard := n.joined[:embedding], n.joined[embedding:][:memory], n.joined[embedding+memory:]
	for i := range summaries {
		copy(n.flat[i*Bands:], bands.at(i))
	}
	w.embed.apply(embedded, n.flat[:])
	rectify(embedded)
	n.step(&w.memory, remembered, embedded)
	n.step(&w.context, heard, remembered)
	w.decide.apply(n.decided[:], n.joined[:])
	rectify(n.decided[:])
	w.hint.apply(n.flat[:], n.decided[:])
	for i := range hints {
		copy(bands.at(i), n.flat[i*Bands:])
	}
	return vec.Dot(w.talk[:], heard) + w.talkBias[0]
}

type gru struct{ fromNew, fromOld dense }

func (n *network) step(g *gru, state, input []float32) {
	fromNew, fromOld := n.fromNew[:3*len(state)], n.fromOld[:3*len(state)]
	g.fromNew.apply(fromNew, input)
	g.fromOld.apply(fromOld, state)
	remember(state, gatesOf(fromNew), gatesOf(fromOld))
}
