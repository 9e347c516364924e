// Package separate finds the sources that are panned between neighbouring channels.
package separate

import (
	"cmp"
	"math"
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// correlationTime is the memory of eq. 9, in seconds: λ = 0.7 at 48 kHz.
const correlationTime = 0.018

// pair is two channels that a source may be panned between: an element signal of table 1.
type pair struct {
	channels    [2]int
	correlation vec.Spectrum
	sources     laplacians
}

// adjacentPairs lists the neighbours around the listener, and left with right
// even where there is a centre. For 5.1 those are the paper's six.
func adjacentPairs(channels []core.Channel) [][2]int {
	var ring []int
	for i, c := range channels {
		if !c.Bass && !c.Raised {
			ring = append(ring, i)
		}
	}
	slices.SortStableFunc(ring, func(a, b int) int { return cmp.Compare(channels[a].Azimuth, channels[b].Azimuth) })
	var pairs [][2]int
	add := func(a, b int) {
		p := [2]int{min(a, b), max(a, b)}
		if a != b && !slices.Contains(pairs, p) {
			pairs = append(pairs, p)
		}
	}
	if len(channels) > 1 && channels[0].Position == core.FrontLeft && channels[1].Position == core.FrontRight {
		add(0, 1)
	}
	for i, channel := range ring {
		add(channel, ring[(i+1)%len(ring)])
	}
	return pairs
}

// Separator is the analysis of Choi et al. Each bin of each channel goes to one
// pair, and each bin of a pair to one source, so no power is lost.
type Separator struct {
	Iterations int // the most EM steps for a frame

	pairs  []pair
	paired []bool  // for each channel
	keep   float32 // λ of eq. 9

	similarity   []float32
	best, owners [][]float32 // for each channel: the highest similarity, and that pair's index
	joined       vec.Spectrum
	magnitudes   []float32
	labels       []int32 // each bin's cell
	source       vec.Spectrum
}

// New returns a Separator, which needs a Reset before use.
func New(channels []core.Channel, bins int, hopSeconds float64) *Separator {
	s := &Separator{
		paired:     make([]bool, len(channels)),
		keep:       float32(math.Exp(-hopSeconds / correlationTime)),
		similarity: make([]float32, bins),
		best:       vec.Planes(len(channels), bins),
		owners:     vec.Planes(len(channels), bins),
		joined:     vec.NewSpectrum(bins),
		magnitudes: make([]float32, bins),
		labels:     make([]int32, bins),
		source:     vec.NewSpectrum(bins),
	}
	for _, p := range adjacentPairs(channels) {
		s.pairs = append(s.pairs, pair{channels: p, correlation: vec.NewSpectrum(bins)})
		s.paired[p[0]], s.paired[p[1]] = true, true
	}
	return s
}

// Pairs is their number.
func (s *Separator) Pairs() int { return len(s.pairs) }

// Channels are the two of a pair.
func (s *Separator) Channels(pair int) [2]int { return s.pairs[pair].channels }

// Paired reports whether a channel is in any pair.
func (s *Separator) Paired(channel int) bool { return s.paired[channel] }

// Reset forgets all sound, and sets how many sources each pair has.
func (s *Separator) Reset(sources int) {
	for i := range s.pairs {
		s.pairs[i].correlation.Clear()
		s.pairs[i].sources.reset(sources)
	}
}

// Separate calls emit with each source's pair, cell and spectrum, which emit may overwrite.
func (s *Separator) Separate(spectra []vec.Spectrum, emit func(pair, cell int, source vec.Spectrum)) {
	vec.Clear(s.best...)
	for i := range s.pairs {
		p := &s.pairs[i]
		correlate(s.similarity, p.correlation, spectra[p.channels[0]], spectra[p.channels[1]], s.keep)
		for _, c := range p.channels {
			assignBins(s.best[c], s.owners[c], s.similarity, float32(i))
		}
	}
	for i := range s.pairs {
		p := &s.pairs[i]
		a, b := p.channels[0], p.channels[1]
		join(s.magnitudes, s.labels, s.joined, spectra[a], spectra[b], s.owners[a], s.owners[b], float32(i))
		counts, total := s.count()
		if total == 0 {
			continue
		}
		vec.Scale(counts[:], counts[:], 1/total)
		p.sources.fit(&counts, s.Iterations)
		var sources histogram
		p.sources.assign(&sources)
		var emitted [cells]bool
		for cell, count := range counts {
			source := int(sources[cell])
			if count > 0 && !emitted[source] {
				emitted[source] = true
				s.extract(&sources, cell)
				emit(i, source, s.source)
			}
		}
	}
}

// extract sets s.source to the bins of one source, from its first cell that has
// any. Its cells lie in one run, unless a sharper source splits them.
func (s *Separator) extract(sources *histogram, first int) {
	for cell := first; cell < cells; cell++ {
		if sources[cell] != sources[first] {
			continue
		}
		start := cell
		for cell+1 < cells && sources[cell+1] == sources[first] {
			cell++
		}
		mask(s.source, s.joined, s.labels, int32(start), int32(cell), start > first)
	}
}

// count is the histogram of pan positions, weighted by magnitude.
func (s *Separator) count() (counts histogram, total float32) {
	// Neighbouring bins often share a cell; with one table, each would wait for the last.
	const tableCount, tableSize = 8, 64 // powers of two, so that masks spare the bounds checks
	var tables [tableCount][tableSize]float32
	magnitudes := s.magnitudes[:len(s.labels)]
	for k, cell := range s.labels {
		tables[k&(tableCount-1)][cell&(tableSize-1)] += magnitudes[k]
	}
	for i := range tables {
		vec.Mix(counts[:], counts[:], tables[i][:], 1, 1)
	}
	for _, count := range &counts {
		total += count
	}
	return counts, total
}

// correlate advances eq. 9, and sets similarity to its squared magnitude, which is never zero.
func correlate(similarity []float32, mean, a, b vec.Spectrum, keep float32) {
	for k := correlateLanes(similarity, mean, a, b, keep); k < len(similarity); k++ {
		z := a.At(k).TimesConjugate(b.At(k)).Plus(vec.Bin{Re: vec.Tiny, Im: vec.Tiny})
		z = z.Plus(mean.At(k).Minus(z).Scaled(keep))
		mean.Set(k, z)
		similarity[k] = z.Power() + vec.Tiny*vec.Tiny
	}
}

// assignBins is eq. 10: a pair takes the bins in which it is likelier than any before it.
func assignBins(best, owners, similarity []float32, index float32) {
	for k := assignBinsLanes(best, owners, similarity, index); k < len(best); k++ {
		if similarity[k] > best[k] {
			best[k], owners[k] = similarity[k], index
		}
	}
}

// join masks a pair's channels (eq. 11), finds each bin's cell, and adds the two
// at equal power. A plain sum would boost what they share, the bass above all.
func join(magnitudes []float32, labels []int32, joined, first, second vec.Spectrum, firstOwners, secondOwners []float32, index float32) {
	const cancelled = 0.05 // of their power, -13 dB: the phase of so weak a sum is noise
	for k := joinLanes(magnitudes, labels, joined, first, second, firstOwners, secondOwners, index); k < len(magnitudes); k++ {
		var a, b vec.Bin
		if firstOwners[k] == index {
			a = first.At(k)
		}
		if secondOwners[k] == index {
			b = second.At(k)
		}
		magnitudeA, magnitudeB := vec.Sqrt(a.Power()), vec.Sqrt(b.Power())
		power := a.Power() + b.Power()
		magnitudes[k] = vec.Sqrt(power)
		labels[k] = int32(LastCell*magnitudeB/(magnitudeA+magnitudeB+vec.Tiny) + 0.5)
		sum := a.Plus(b)
		if sum.Power() < cancelled*power { // they cancel, so the first gives the phase
			sum = a
		}
		joined.Set(k, sum.Scaled(vec.Sqrt(power/(sum.Power()+vec.Tiny))))
	}
}

// mask copies the bins with labels from low to high, and keeps or clears the others.
func mask(dst, src vec.Spectrum, labels []int32, low, high int32, keep bool) {
	for k := maskLanes(dst, src, labels, low, high, keep); k < len(dst.Re); k++ {
		var kept vec.Bin
		if keep {
			kept = dst.At(k)
		}
		label := labels[k]
		if label >= low && label <= high {
			kept = src.At(k)
		}
		dst.Set(k, kept)
	}
}
