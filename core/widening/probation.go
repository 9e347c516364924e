package widening

import "github.com/gst-soundstage/soundstage/core/internal/stft"

const (
	probationFrame = echoFrame / 2 // 0.37 s
	// The first tick of a programme still holds some of the one before.
	probationTicks = probationFrame/tickLength + 1
	// leastConfirmation is the misfit that a finding must take away in that time.
	leastConfirmation = 12
)

// probation judges whether the start of a programme confirms the finding of the
// one before. That takes less sound than a search, as there is one guess to test.
type probation struct {
	ticks int // that are left

	// These are nil where there is no such finding to test.
	survey   *survey
	profile  profile
	cepstrum *cepstrum
	depths   []float32
}

func (p *probation) testAngles(b *bands, rate int) {
	p.survey, p.profile = newSurvey(rate), newProfile(b)
}

func (p *probation) testEchoes(longestLag, rate int) {
	p.cepstrum = newCepstrum(stft.Scaled(probationFrame, rate), longestLag+1, rate)
	p.depths = make([]float32, longestLag+1)
}

func (p *probation) start() {
	p.ticks = probationTicks
	if p.survey != nil {
		p.survey.clear()
	}
}

// tick reports whether the time is up.
func (p *probation) tick(t *tape) bool {
	if p.ticks == 0 {
		return false
	}
	p.ticks--
	// Frames overlap by half, for all the evidence that there is.
	const frameTicks = surveyFrame / tickLength
	if p.survey != nil && probationTicks-p.ticks > frameTicks && p.ticks%(frameTicks/2) == 0 {
		p.survey.add(t)
	}
	return p.ticks == 0
}

func (p *probation) confirmsAngles(ratio ratioFunc) bool {
	p.profile.set(p.survey)
	return p.profile.explained(ratio) >= leastConfirmation
}

func (p *probation) confirmsEcho(t *tape, echo track) bool {
	if p.cepstrum.analyzer.analyze(p.cepstrum.spectrum, &t.lines[mid], 0) < quietest {
		return false
	}
	p.cepstrum.ripple()
	p.cepstrum.echoes(p.depths)
	return echo.showsIn(p.depths)
}
