package speech

// The network takes the first Bins of a spectrum, in Bands. With bins of 23 Hz, that is up to 12 kHz.
const (
	Bins  = 512
	Bands = 96
)

// singleBins is how many bands are one bin wide: they resolve the harmonics that hold most of a voice's power.
const singleBins = 48

// doublings are the counts of bands that are 2, 4, 8 and 16 bins wide. The bands after them have widestBand.
var doublings = [...]int{16, 12, 8, 8}

// widestBand is three of the widest sums.
const widestBand = 3 * 16

// edges has the first bin of each band, and then Bins.
var edges = func() (edges [Bands + 1]int) {
	band := 0
	add := func(count, width int) {
		for range count {
			edges[band+1] = edges[band] + width
			band++
		}
	}
	add(singleBins, 1)
	for i, count := range doublings {
		add(count, 2<<i)
	}
	add(Bands-band, widestBand)
	return edges
}()

// Gather sets dst to each band's sum of perBin, which ends where a band does. It overwrites perBin.
func Gather(dst, perBin []float32) {
	var spare [(Bins - singleBins) / 2]float32
	done := copy(dst, perBin[:singleBins])
	sums, next := perBin[singleBins:], spare[:]
	for _, count := range doublings {
		next = next[:len(sums)/2]
		addPairs(next, sums)
		copied := copy(dst[done:], next[:min(count, len(next))])
		done += copied
		sums, next = next[copied:], sums
	}
	for ; len(sums) > 0; sums = sums[3:] {
		dst[done] = sums[0] + sums[1] + sums[2]
		done++
	}
}

func addPairs(dst, src []float32) {
	for k := addPairsLanes(dst, src); k < len(dst); k++ {
		dst[k] = src[2*k] + src[2*k+1]
	}
}

// expand gives each bin the value of its band. The last band reaches to the end of dst.
func expand(dst, perBand []float32) {
	copy(dst, perBand[:singleBins])
	for band := singleBins; band < Bands && edges[band] < len(dst); band++ {
		bins := dst[edges[band]:]
		if band < Bands-1 {
			bins = bins[:min(len(bins), edges[band+1]-edges[band])]
		}
		fill(bins, perBand[band])
	}
}

func fill(dst []float32, value float32) {
	for k := fillLanes(dst, value); k < len(dst); k++ {
		dst[k] = value
	}
}
