package analysis

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Evidence is the misfit that a widener removes from that of the best explanation without one, weighted by
// how well the levels support it, and by how little misfit it leaves.
//
// Microphones in a room can rotate a whole spectrum a little, and a wide mix can have much side signal.
// But only a widener changes the phases and the levels in step, so neither is enough without the other.
func (p *Profiles) Evidence(widener Ratio, unwidenedMisfit float64) float64 {
	profile := &p.LongTerm
	left := profile.Misfit(widener)
	if left >= unwidenedMisfit || p.Young() {
		return 0
	}
	levels := profile.LevelEvidence(widener) + tuning.LevelOffset
	if profile.CodedBands > 0 {
		levels -= tuning.CodedLevelCost
	}
	if levels <= 0 || p.skews.explains(profile, widener) {
		return 0
	}
	return (unwidenedMisfit - left) * math.Sqrt(levels/(left+tuning.MisfitOffset))
}
