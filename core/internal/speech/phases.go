package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// Phases are followed up to 4.5 kHz. Above that, a band holds too many partials for them to tell much.
const phaseBins = 192

// What the phases say of a bin. Each is the cosine or the sine of an angle.
const (
	steadiness = iota // 1 where the mid's phase turns as in the last hop: notes do, voices glide
	glide             // above 0 where its frequency rises
	focus             // against the next bin: -1 within the peak of a partial, 1 on its flanks
	lateness          // likewise: whether the sound is in the block's first half or its second
	bearing           // 1 where the angle from mid to side stays as it was
	phaseCues
)

// phases holds spectra of unit size.
type phases struct {
	mid     vec.Spectrum // with one bin more
	advance vec.Spectrum // of the mid, in the last hop
	apart   vec.Spectrum // the mid against the side

	// weighted has each cue times the mid's power.
	weighted [phaseCues][]float32
}

func newPhases() phases {
	return phases{vec.NewSpectrum(phaseBins + 1), vec.NewSpectrum(phaseBins), vec.NewSpectrum(phaseBins), [phaseCues][]float32(vec.Planes(phaseCues, phaseBins))}
}

func (p *phases) reset() {
	p.mid.Clear()
	p.advance.Clear()
	p.apart.Clear()
}

func (p *phases) update(mid, side vec.Spectrum) {
	compareHops(p.weighted, mid, side, p.mid, p.advance, p.apart)
	p.mid.Set(phaseBins, unit(mid.At(phaseBins)))
	compareBins(p.weighted[focus], p.weighted[lateness], mid, p.mid)
}

func unit(x vec.Bin) vec.Bin { return x.Scaled(1 / vec.Sqrt(x.Power()+vec.Tiny)) }

// compareHops also moves the last three on to this frame.
func compareHops(dst [phaseCues][]float32, mid, side, phase, advance, apart vec.Spectrum) {
	for k := compareHopsLanes(dst, mid, side, phase, advance, apart); k < len(dst[0]); k++ {
		m := mid.At(k)
		power, now := m.Power(), unit(m)
		turned, between := now.TimesConjugate(phase.At(k)), now.TimesConjugate(unit(side.At(k)))
		bend := turned.TimesConjugate(advance.At(k))
		dst[steadiness][k], dst[glide][k], dst[bearing][k] = power*bend.Re, power*bend.Im, power*between.Dot(apart.At(k))
		phase.Set(k, now)
		advance.Set(k, turned)
		apart.Set(k, between)
	}
}

func compareBins(cosine, sine []float32, mid, phase vec.Spectrum) {
	for k := compareBinsLanes(cosine, sine, mid, phase); k < len(cosine); k++ {
		step := phase.At(k).TimesConjugate(phase.At(k + 1)).Scaled(mid.At(k).Power())
		cosine[k], sine[k] = step.Re, step.Im
	}
}
