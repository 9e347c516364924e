package upmix

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// Time constants, in seconds. The levels over the first two tell a decay from an onset.
const (
	levelTime = 0.047
	pastTime  = 0.078
	roomTime  = 2
)

// Looseness is the loose power over that across the axis. It is about 1 for diffuse
// sound, and less for dry sources that take turns. Its mean over time and over a
// range of bands, the room, says which of the two a programme has.
const (
	mostLooseness     = 1.2
	roomLow, roomHigh = 100, 6000 // Hz
	firstRoom         = 0.72
	// From the first to the second, the share comes to rest: there is little dry sound to keep out.
	mixedRoom, wetRoom = 0.77, 0.86
	// So it does in a band that is as loose as two independent noises.
	independent = 0.38 // their loose share of the power
)

const (
	ambienceOdds    = 0.24
	mostAmbience    = 0.92 // of the power across the axis
	restingAmbience = 0.45
	faintest        = 3e-5 // of a band's power; ambience below it is lost in rounding
	steepestDecay   = 4
)

// diffuse finds a band's ambience. It lies across the axis of the strongest
// source, which leaves that source out, and is the more of what lies there the
// looser its bins are and the faster the band decays.
type diffuse struct {
	across      row
	share       []float32 // of the power across the axis
	level, past []float32
	looseness   []float32
	credit      []float32 // 0 where too little lies across the axis to judge it, else 1
	keep        [2]float32
	low, high   int // bands
	room        float32
	roomKeep    float32
}

func newDiffuse(b *bands, hopSeconds float64) *diffuse {
	band := func(hz float64) int { return b.at(int(hz * 2 * hopSeconds)) }
	return &diffuse{
		across: newRow(b), share: b.plane(), level: b.plane(), past: b.plane(), looseness: b.plane(), credit: b.plane(),
		keep: [2]float32{keepFor(levelTime, hopSeconds), keepFor(pastTime, hopSeconds)},
		low:  band(roomLow), high: band(roomHigh) + 1, roomKeep: keepFor(roomTime, hopSeconds),
	}
}

func (d *diffuse) reset() {
	vec.Clear(d.level, d.past)
	d.room = firstRoom
}

func (d *diffuse) update(a *analysis) {
	findAcross(d.looseness, d.credit, d.across, a.recent, a.recentLoose)
	var change float32
	for k := d.low; k < d.high; k++ {
		change += d.credit[k] * (d.looseness[k] - d.room)
	}
	d.room += (1 - d.roomKeep) * change / float32(d.high-d.low)
	rest := min(max((d.room-mixedRoom)/(wetRoom-mixedRoom), 0), 1)
	weigh(d.share, d.level, d.past, d.looseness, a.now.covariance, a.means, d.room, rest, d.keep)
}

// findAcross also sets looseness and credit. The less coherent a band is, the more its axis leans to the centre.
//
//kernel:inputs 0.05 1
func findAcross(looseness, credit []float32, across row, recent covariance, loose []float32) {
	for k := findAcrossLanes(looseness, credit, across, recent, loose); k < len(looseness); k++ {
		m := recent.at(k)
		// The weaker principal component, if left and right are not in opposite phase.
		inPhase, gap := vec.Max(m.mid-m.side, 0)+m.side*(1-m.coherence()), 2*m.cross
		sum := inPhase + vec.Sqrt(inPhase*inPhase+gap*gap) + vec.Tiny
		scale := 1 / vec.Sqrt(sum*sum+gap*gap)
		w := weights{-gap * scale, sum * scale}
		across.set(k, w)
		power := m.through(w)
		floored := power + faintest*m.power()
		looseness[k], credit[k] = vec.Min(loose[k]/floored, mostLooseness), power*power/(floored*floored+vec.Tiny*vec.Tiny)
	}
}

//kernel:inputs 0.05 1
func weigh(share, level, past, looseness []float32, now covariance, m means, room, rest float32, keep [2]float32) {
	for k := weighLanes(share, level, past, looseness, now, m, room, rest, keep); k < len(share); k++ {
		power := now.mid[k] + now.side[k] + vec.Tiny
		present, before := follow(level[k], power, keep[0]), follow(past[k], power, keep[1])
		level[k], past[k] = present, before
		decay, loose := vec.Min(before/present, steepestDecay), looseness[k]*room
		evidence := loose*loose*decay*decay*decay + 1e-9
		// Ambience that is faint beside its band, and that chance moves little, is the safest to take.
		looseShare := m.recentLoose[k] / m.recent.at(k).power()
		safety := 1 / vec.Sqrt(looseShare*(m.chance[k]+calmChance))
		odds := ambienceOdds * evidence * evidence * safety
		noisy := vec.Min(looseShare/independent, 1) + 1e-4
		share[k] = follow(restingAmbience, mostAmbience*odds/(1+odds), vec.Max(rest, noisy*noisy*noisy*noisy))
	}
}
