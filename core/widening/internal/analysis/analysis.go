// Package analysis measures what a widener leaves in the mid and side signals. It knows no model.
//
// Pan-potted sources have a real ratio of side to mid, and a widener makes it complex. Two views show that:
// a Profile has the ratio's phase and level by band, averaged over many short frames, and a Scorer
// says how far from real the covariance of a long frame is, with and without an inverse.
package analysis

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const mid, side = dsp.Mid, dsp.Side

// FrameLateness is how many ticks after its end a long frame is transformed, when the other analyses have had their turn.
const FrameLateness = 9

// Frame is a long frame that is not silent.
type Frame struct {
	Tiles     Tiles
	PhaseCost Score
}

// Analysis is the work that the estimators of one layer share.
type Analysis struct {
	Input    *InputHistory
	Profiles *Profiles
	*Scorer
	// Latest is the long frame that this tick has brought, or nil.
	Latest *Frame
	// Stereo says whether the last long frame had a side signal to speak of.
	Stereo bool
	// NearMono says that its side signal may be no more than the noise of a codec that treats the channels apart.
	NearMono bool

	bins   *binSums
	frames [tuning.ScoredFrames]Frame // a ring
	count  int                        // of the frames; from twice the ring's length it goes back to once
}

// New returns an Analysis that works in a Scorer's buffers.
func New(s *Scorer) *Analysis {
	a := &Analysis{Input: newInputHistory(s.Rate), bins: newBinSums(s.Rate), Scorer: s}
	a.Profiles = newProfiles(newBands(a.bins))
	for i := range a.frames {
		a.frames[i].Tiles = s.NewTiles()
	}
	return a
}

// Tick does the share of the work that falls to one tick.
func (a *Analysis) Tick() {
	a.bins.tick(a.Input)
	if a.NewBatch() {
		a.Profiles.add(a.bins)
	}
	a.Latest = nil
	if a.Input.TicksSince(LongFrame) == FrameLateness {
		a.takeFrame()
	}
}

// NewBatch reports whether this tick has added a batch to the profiles.
func (a *Analysis) NewBatch() bool { return a.bins.full() }

func (a *Analysis) takeFrame() {
	next := &a.frames[a.count%len(a.frames)]
	audible := a.Transform(next, FrameLateness*dsp.TickAt(a.Rate))
	if !audible {
		return
	}
	a.Latest = next
	a.count++
	if a.count == 2*len(a.frames) {
		a.count = len(a.frames)
	}
}

// Transform analyses the long frame that ended some frames ago. It leaves dst alone if that is silent.
func (a *Analysis) Transform(dst *Frame, ago int) (audible bool) {
	var power [2]float32
	for signal, tiles := range a.undone {
		power[signal] = a.transform.Analyze(a.spectrum, a.Input, signal, ago)
		a.Gather(tiles, a.spectrum)
	}
	a.Stereo = IsStereo(power)
	a.NearMono = !a.Stereo || power[side] < tuning.CodedMonoSidePower*power[mid]
	if power[mid]+power[side] < tuning.SilencePower {
		return false
	}
	dst.Tiles, a.undone = a.undone, dst.Tiles
	dst.PhaseCost = a.phaseCost(dst.Tiles)
	return true
}

// CutOff reports whether silence has followed the latest long frame. Sound that is cut off ends in a click, which no widener has had.
func (a *Analysis) CutOff() bool {
	since := a.transform.frame[:FrameLateness*dsp.TickAt(a.Rate)]
	var energy float32
	for signal := range a.Input.lines {
		a.Input.lines[signal].Read(since, len(since))
		energy += vec.Dot(since, since)
	}
	return energy < tuning.SilencePower*float32(len(since))
}

// Frames returns the last long frames. Each keeps its slot until it is replaced.
func (a *Analysis) Frames() []Frame { return a.frames[:min(a.count, len(a.frames))] }

// LatestSlot is the place of the newest of them.
func (a *Analysis) LatestSlot() int { return (a.count - 1) % len(a.frames) }

// Forget drops all but the input history.
func (a *Analysis) Forget() {
	a.bins.clear()
	a.Profiles.reset()
	a.count, a.Latest = 0, nil
}
