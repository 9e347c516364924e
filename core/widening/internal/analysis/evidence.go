package analysis

import (
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

// Evidence is the misfit that a widener removes from that of the best explanation without one, less a multiple of what it leaves.
//
// A widener changes the levels of side against mid too. Microphones in a room, or before broadband noise,
// can rotate a whole spectrum a little without that. So where the levels are no likelier undone, the
// phases must fit closely. Where they are, that is evidence too.
func (p *Profiles) Evidence(widener Ratio, unwidenedMisfit float64) float64 {
	profile := &p.LongTerm
	left := profile.Misfit(widener)
	if left >= unwidenedMisfit || profile.Frames <= tuning.MinBatches*BatchFrames {
		return 0
	}
	levels := profile.LevelEvidence(widener)
	levelSupport := dsp.Rise(levels, 0, tuning.ClearLevels)
	strictness := tuning.StrictFit + levelSupport*(tuning.LooseFit-tuning.StrictFit)
	goodFit := dsp.Rise(1-left/unwidenedMisfit, tuning.PoorFitShare, tuning.GoodFitShare)

	evidence := unwidenedMisfit - strictness*left
	evidence += min(levels, tuning.MaxLevelEvidence*(unwidenedMisfit-left)*goodFit)
	evidence *= tuning.NoLevelsShare + (1-tuning.NoLevelsShare)*dsp.Rise(levels, 0, tuning.FaintLevels)
	switch {
	case evidence <= 0:
	case levelSupport < 1 && profile.supportedHz(widener) < tuning.MinBandwidthHz:
	case p.skews.explains(profile, widener):
	default:
		return evidence
	}
	return 0
}

// supportedHz is the width, in all, of the bands that clearly support a widener.
func (p *Phases) supportedHz(widener Ratio) (hz float64) {
	for b := range p.Hz {
		if real(Unrotate(p.Phasor(b), widener(p.band(b)))) > tuning.BandSupport {
			hz += p.width(b) * p.binHz
		}
	}
	return hz
}

// StillFits reports whether a widener removes enough misfit to go on undoing it.
func (p *Phases) StillFits(widener Ratio) bool {
	all := p.Misfit(Unwidened)
	return all-p.Misfit(widener) >= max(tuning.HoldMisfit, tuning.HoldShare*all)
}
