package delivery

import (
	"errors"
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core/leveller"
)

// A file is on target within these, in LU and dB. Beyond twice as much, a warning says so.
const loudnessTolerance, peakTolerance = 0.1, 0.05

// Spec is what a user asks of the output. Its zero value asks nothing.
type Spec struct {
	// Leveller, unless nil, has the target and the ceiling. A range of 0 asks for the ceiling alone.
	Leveller *leveller.Config
	// Ride reaches the target by the leveller's moving gain, in place of one for the whole file.
	Ride bool
}

// Plan is how one sound is brought to a Spec.
type Plan struct {
	Gain float64 // dB
	// Leveller, unless nil, follows that.
	Leveller *leveller.Config
	// Loudness is what the output will have, in LUFS, or 0 if that is not known.
	Loudness float64
}

// SetsLoudness says that the level changes.
func (s Spec) SetsLoudness() bool { return s.Leveller != nil && s.Leveller.Range > 0 }

// NeedsOneGain says that there is no Plan without a measurement.
func (s Spec) NeedsOneGain() bool { return s.SetsLoudness() && !s.Ride }

// Unmeasured is the plan for a sound of which nothing is known.
func (s Spec) Unmeasured() Plan {
	if s.Leveller == nil {
		return Plan{}
	}
	cfg := *s.Leveller
	plan := Plan{Leveller: &cfg}
	if s.SetsLoudness() {
		plan.Loudness = cfg.Target
	}
	if !s.Ride {
		cfg.Range = 0
	}
	return plan
}

// Trial runs the whole sound through a plan and the codec, and measures it as a player would get it.
type Trial func(Plan) (Figures, error)

// Find tries plans until the output meets the spec. A limiter takes loudness away,
// and a lossy codec makes new peaks, and only a trial shows by how much.
func (s Spec) Find(try Trial) (Plan, error) {
	const codecMargin = 1 // dB by which a codec's peaks may differ at another level
	plan := s.Unmeasured()
	if s.NeedsOneGain() {
		raw, err := try(Plan{})
		if err != nil || raw.IsSilent() {
			return plan, err
		}
		plan.Gain = s.Leveller.Target - raw.Loudness
		if raw.TruePeak+plan.Gain+codecMargin <= s.Leveller.Ceiling {
			return plan, nil
		}
	}
	return s.refine(plan, try)
}

func (s Spec) refine(plan Plan, try Trial) (Plan, error) {
	// Making up for the limiter drives it harder, and might never end. So the last trials are for the ceiling alone.
	const trials, gainTrials = 8, 3
	for trial := range trials {
		figures, err := try(plan)
		if err != nil || figures.IsSilent() {
			return plan, err
		}
		plan.Loudness = figures.Loudness
		short, over := s.deviations(figures)
		correctsGain := math.Abs(short) > loudnessTolerance && trial < gainTrials
		if correctsGain {
			plan.Gain += short
		}
		if over > peakTolerance {
			plan.Leveller.Ceiling = max(plan.Leveller.Ceiling-over-2*peakTolerance, leveller.MinCeiling)
		} else if !correctsGain {
			break
		}
	}
	return plan, nil
}

// deviations are the LU by which a sound falls short of one gain's target, and the dB by which it exceeds the ceiling.
func (s Spec) deviations(f Figures) (short, over float64) {
	if s.NeedsOneGain() && !f.IsSilent() {
		short = s.Leveller.Target - f.Loudness
	}
	if s.Leveller != nil {
		over = f.TruePeak - s.Leveller.Ceiling
	}
	return short, over
}

// CheckPeak returns a warning if what was written exceeds the ceiling.
func (s Spec) CheckPeak(f Figures) error {
	if _, over := s.deviations(f); over > 2*peakTolerance {
		return fmt.Errorf("the output's true peak is %.1f dB once decoded, and not %v", f.TruePeak, s.Leveller.Ceiling)
	}
	return nil
}

// CheckLoudness returns a warning if what was written has missed the target.
func (s Spec) CheckLoudness(f Figures) error {
	switch short, _ := s.deviations(f); {
	case s.NeedsOneGain() && f.IsSilent():
		return errors.New("it is too quiet or too short to have a loudness, so it gets no gain")
	case math.Abs(short) > 2*loudnessTolerance:
		return fmt.Errorf("the output's loudness is %.1f LUFS, as %v cannot be reached below the true peak", f.Loudness, s.Leveller.Target)
	}
	return nil
}
