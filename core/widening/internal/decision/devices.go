package decision

import "github.com/gst-soundstage/soundstage/core/widening/internal/tuning"

// preferDevice returns a measured device that explains the sound about as well as the best estimate does, or else that one.
// A model with free settings can come near any device, and would take turns with it, each time with a jump in phase.
func (s *search) preferDevice() *candidate {
	preferred := s.best
	if preferred == nil || preferred.estimate.Measured {
		return preferred
	}
	score := func(c *candidate) float64 { return s.analysis.Total(c.meanScore(s.analysis)) }
	bestScore := score(s.best)
	toBeat := tuning.MinLead
	for i := range s.candidates {
		c := &s.candidates[i]
		if !c.valid || !c.estimate.Measured {
			continue
		}
		share := tuning.DeviceShare
		if c == s.chosen {
			share = tuning.HoldDeviceShare
		}
		if score(c) >= share*bestScore && score(c) > toBeat {
			preferred, toBeat = c, score(c)
		}
	}
	return preferred
}

// shareToHold is the share of a rival's score with which a finding stays.
func shareToHold(f *finding, rival *candidate) float64 {
	if f.estimate.Measured && !rival.estimate.Measured {
		return tuning.HoldDeviceShare
	}
	return 1
}
