package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// Phases are followed up to 4.5 kHz. Above that, a band holds too many partials for them to tell much.
const phaseBins = 192

// The features of a bin's phase. Each is the cosine or the sine of an angle.
const (
	// The change of the mid's phase advance from the last hop, which is that of its instantaneous frequency.
	chirpCos = iota // 1 for a steady note; voices glide
	chirpSin        // above 0 where the frequency rises
	// The mid's phase against that of the next bin.
	groupDelayCos // -1 within the peak of a partial, 1 on its flanks
	groupDelaySin // whether the sound is in the block's first half or its second
	// The change of the angle from mid to side since the last hop.
	interChannelCos // 1 for a panned source
	phaseFeatures
)

// phases holds spectra of unit magnitude.
type phases struct {
	mid        vec.Spectrum // with one bin more
	advance    vec.Spectrum // of the mid, in the last hop
	difference vec.Spectrum // the mid against the side

	// weighted has each feature times the mid's power.
	weighted [phaseFeatures][]float32
}

func newPhases() phases {
	return phases{
		mid: vec.NewSpectrum(phaseBins + 1), advance: vec.NewSpectrum(phaseBins), difference: vec.NewSpectrum(phaseBins),
		weighted: [phaseFeatures][]float32(vec.Planes(phaseFeatures, phaseBins)),
	}
}

func (p *phases) reset() {
	p.mid.Clear()
	p.advance.Clear()
	p.difference.Clear()
}

func (p *phases) update(mid, side vec.Spectrum) {
	compareHops(p.weighted, mid, side, p.mid, p.advance, p.difference)
	p.mid.Set(phaseBins, unit(mid.At(phaseBins)))
	compareBins(p.weighted[groupDelayCos], p.weighted[groupDelaySin], mid, p.mid)
}

func unit(x vec.Bin) vec.Bin { return x.Scaled(1 / vec.Sqrt(x.Power()+vec.Tiny)) }

// compareHops also moves the last three on to this frame.
func compareHops(dst [phaseFeatures][]float32, mid, side, phase, advance, difference vec.Spectrum) {
	for k := compareHopsLanes(dst, mid, side, phase, advance, difference); k < len(dst[0]); k++ {
		m := mid.At(k)
		power, now := m.Power(), unit(m)
		newAdvance := now.TimesConjugate(phase.At(k))
		newDifference := now.TimesConjugate(unit(side.At(k)))
		chirp := newAdvance.TimesConjugate(advance.At(k))
		dst[chirpCos][k], dst[chirpSin][k] = power*chirp.Re, power*chirp.Im
		dst[interChannelCos][k] = power * newDifference.Dot(difference.At(k))
		phase.Set(k, now)
		advance.Set(k, newAdvance)
		difference.Set(k, newDifference)
	}
}

func compareBins(cosine, sine []float32, mid, phase vec.Spectrum) {
	for k := compareBinsLanes(cosine, sine, mid, phase); k < len(cosine); k++ {
		step := phase.At(k).TimesConjugate(phase.At(k + 1)).Scaled(mid.At(k).Power())
		cosine[k], sine[k] = step.Re, step.Im
	}
}
