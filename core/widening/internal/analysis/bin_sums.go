package analysis

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const (
	// ShortFrame is in frames at 44.1 kHz: 46 ms, in which most bins hold one source.
	ShortFrame = 2048
	// BatchFrames is how many short frames of stereo are added to the profiles at a time: half a second.
	BatchFrames = 12
	firstBin    = 2 // the two below hold the leakage of 0 Hz
)

// binSums sums up the ratio of side to mid in each bin, over a batch of frames.
// Pan-potted sources have a real ratio. Doubling its phase makes left and right
// sources alike, so the sum of the doubled phasors in a bin points at twice the
// angle by which a widener has rotated it.
type binSums struct {
	transform Transform
	spectra   []vec.Spectrum
	binHz     float64
	ratios    []float32

	// The sums, from firstBin up.
	frames   int
	phasors  vec.Spectrum
	channels vec.Spectrum // the doubled phasors of left over right
	counts   []float32    // of the frames in which a bin was loud enough
	levels   []float32    // the logarithms of side over mid power in those
	powers   [2][]float32 // of mid and side
}

func newBinSums(rate int) *binSums {
	size := stft.Scaled(ShortFrame, rate)
	_, end := binRange(0, size, rate)
	sums, work := vec.NewSpectra(2, end-firstBin), vec.Planes(5, end-firstBin)
	return &binSums{
		transform: NewTransform(stft.Hann(size)), spectra: vec.NewSpectra(2, size/2+1), binHz: float64(rate) / float64(size),
		phasors: sums[0], channels: sums[1], ratios: work[0], counts: work[1], levels: work[2], powers: [2][]float32(work[3:]),
	}
}

func (s *binSums) clear() {
	s.phasors.Clear()
	s.channels.Clear()
	vec.Clear(s.counts, s.levels, s.powers[mid], s.powers[side])
	s.frames = 0
}

// tick takes each frame as it ends. The batch is full for one tick.
func (s *binSums) tick(input *InputHistory) {
	if s.full() {
		s.clear()
	}
	if input.TicksSince(ShortFrame) == 0 {
		s.add(input)
	}
}

func (s *binSums) full() bool { return s.frames == BatchFrames }

// add takes the latest frame, if it is stereo.
func (s *binSums) add(input *InputHistory) {
	stereo := s.transform.AnalyzeBoth(s.spectra, input)
	if !stereo {
		return
	}
	end := firstBin + len(s.counts)
	m, d := s.spectra[mid].Slice(firstBin, end), s.spectra[side].Slice(firstBin, end)
	power := s.spectra[mid].Dot(s.spectra[mid]) + s.spectra[side].Dot(s.spectra[side])
	floor := tuning.BinFloor * power
	addDoubled(s.phasors, m, d, floor)
	compareBins(s.ratios, s.counts, s.powers[mid], s.powers[side], m, d, floor)
	vec.Log(s.ratios, s.ratios, 0)
	vec.Mix(s.levels, s.levels, s.ratios, 1, 1)
	m.Mix(m, d, 1, 1)  // left
	d.Mix(m, d, 1, -2) // right
	addDoubled(s.channels, d, m, floor)
	s.frames++
}

// addDoubled adds z² / |z|² for z = s conj(m), wherever both powers exceed floor.
func addDoubled(sum, m, s vec.Spectrum, floor float32) {
	for k := addDoubledLanes(sum, m, s, floor); k < len(sum.Re); k++ {
		if powerM, powerS := m.At(k).Power(), s.At(k).Power(); vec.Min(powerM, powerS) > floor {
			z := s.At(k).TimesConjugate(m.At(k))
			sum.Set(k, sum.At(k).Plus(z.Times(z).Scaled(1/(powerM*powerS))))
		}
	}
}

// compareBins sets ratios to side over mid power and counts the bin wherever both
// powers exceed floor, and sets it to one elsewhere. It adds up the powers.
func compareBins(ratios, counts, midPowers, sidePowers []float32, m, s vec.Spectrum, floor float32) {
	for k := compareBinsLanes(ratios, counts, midPowers, sidePowers, m, s, floor); k < len(ratios); k++ {
		powerM, powerS := m.At(k).Power(), s.At(k).Power()
		var ratio, count float32 = 1, 0
		if vec.Min(powerM, powerS) > floor {
			ratio, count = powerS/powerM, 1
		}
		ratios[k] = ratio
		counts[k] += count
		midPowers[k] += powerM
		sidePowers[k] += powerS
	}
}
