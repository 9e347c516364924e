package es

// How many bits a mantissa has is not sent. It follows from the exponents by a model of hearing: A/52, 7.1.3 and 7.2.2.

const ac3Bins, ac3Bands = 253, 50

// ac3Model holds the parameters that the channels share.
type ac3Model struct {
	rateCode                                    int
	slowDecay, fastDecay, slowGain, knee, floor int
	fastLeak, slowLeak                          int // the coupling channel's, as sent
}

// newAC3Model starts with the values of an E-AC-3 frame that sends none.
func newAC3Model(rateCode int) ac3Model {
	m := ac3Model{rateCode: rateCode}
	m.set(2, 1, 1, 2, 7)
	return m
}

func (m *ac3Model) set(slowDecay, fastDecay, slowGain, knee, floor int) {
	m.slowDecay, m.fastDecay = 0x0f+2*slowDecay, 0x3f+0x14*fastDecay
	m.slowGain, m.knee = [...]int{0x540, 0x4d8, 0x478, 0x410}[slowGain], [...]int{0, 0x700, 0x900, 0xb00}[knee]
	m.floor = [...]int{0x2f0, 0x2b0, 0x270, 0x230, 0x1f0, 0x170, 0xf0, -0x800}[floor]
}

// allocator holds what is a channel's own.
type allocator struct {
	start, end       int // bins
	density          [ac3Bins + 12]int
	offset, fastGain int
	deltas           [ac3Bands]int
}

func (a *allocator) readExponents(r *bitReader, strategy int) bool {
	const highest = 24
	density := func(exponent int) int { return 128 * (highest - exponent) }
	exponent, bin, isCoupled := r.read(4), a.start, a.start > 0
	if isCoupled {
		exponent *= 2
	} else {
		a.density[0], bin = density(exponent), 1
	}
	for bin < a.end {
		group := r.read(7)
		for _, step := range [...]int{group / 25, group / 5 % 5, group % 5} {
			exponent += step - 2
			if step > 4 || exponent < 0 || exponent > highest {
				return false
			}
			for range 1 << (strategy - 1) {
				a.density[bin], bin = density(exponent), bin+1
			}
		}
	}
	if !isCoupled {
		r.skip(2) // gainrng
	}
	return true
}

func (a *allocator) readDeltas(r *bitReader) bool {
	band := 0
	for range r.read(3) + 1 {
		band += r.read(5)
		length, delta := r.read(4), r.read(3)-4
		if delta >= 0 {
			delta++
		}
		if band+length > ac3Bands {
			return false
		}
		for range length {
			a.deltas[band], band = 128*delta, band+1
		}
	}
	return true
}

// bandDensities adds up the bins of each band, and returns which bands the channel has.
func (a *allocator) bandDensities() (densities [ac3Bands + 1]int, first, end int) {
	for ac3BandStarts[first+1] <= a.start {
		first++
	}
	for end = first; ac3BandStarts[end] < a.end; end++ {
		bins := a.density[max(a.start, ac3BandStarts[end]):min(a.end, ac3BandStarts[end+1])]
		sum := bins[0]
		for _, density := range bins[1:] {
			sum = max(sum, density) + int(logAdditions[min(max(sum-density, density-sum)/2, len(logAdditions)-1)])
		}
		densities[end] = sum
	}
	return densities, first, end
}

// lowCompensation is calc_lowcomp.
func lowCompensation(previous, density, next, band int) int {
	switch {
	case band >= 20:
		return max(0, previous-128)
	case density+256 == next && band < 7:
		return 384
	case density+256 == next:
		return 320
	case density > next:
		return max(0, previous-64)
	}
	return previous
}

// appendMantissas appends one for each bin, with the masking curve there.
func (a *allocator) appendMantissas(all []mantissa, m *ac3Model) []mantissa {
	const compensatedBands, leaklessBands = 22, 7
	densities, first, end := a.bandDensities()
	fast, slow, compensation := 256*m.fastLeak+768, 256*m.slowLeak+768, 0
	leaking := first > 0 // in the bass, only from the first band that the next one does not fall below
	for band := first; band < end; band++ {
		density := densities[band]
		if first == 0 && band < compensatedBands {
			compensation = lowCompensation(compensation, density, densities[band+1], band)
		} else {
			compensation = 0
		}
		ownFast, ownSlow := density-128*(a.fastGain+1), density-m.slowGain
		excitation := ownFast - compensation
		if leaking {
			fast, slow = max(fast-m.fastDecay, ownFast), max(slow-m.slowDecay, ownSlow)
			excitation = max(fast-compensation, slow)
		} else {
			fast, slow, leaking = ownFast, ownSlow, band == leaklessBands-1 || band >= 2 && density <= densities[band+1]
		}
		mask := max(excitation+max(0, m.knee-density)/4, hearingThresholds[m.rateCode][band]) + a.deltas[band]
		for _, density := range a.density[max(a.start, ac3BandStarts[band]):min(a.end, ac3BandStarts[band+1])] {
			all = append(all, mantissa{density: int16(density - m.floor), mask: int16(mask - m.floor)})
		}
	}
	return all
}
