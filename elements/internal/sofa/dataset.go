package sofa

import (
	"fmt"
	"strings"
)

// The variables that are read.
const (
	listenerPosition, listenerView, listenerUp        = "ListenerPosition", "ListenerView", "ListenerUp"
	receiverPosition, sourcePosition, emitterPosition = "ReceiverPosition", "SourcePosition", "EmitterPosition"
	impulseResponses, samplingRate, broadbandDelays   = "Data.IR", "Data.SamplingRate", "Data.Delay"
	realParts, imaginaryParts, frequencies, sections  = "Data.Real", "Data.Imag", "N", "Data.SOS"
)

var variableNames = []string{
	listenerPosition, listenerView, listenerUp, receiverPosition, sourcePosition, emitterPosition,
	impulseResponses, samplingRate, broadbandDelays, realParts, imaginaryParts, frequencies, sections,
}

// dataset is what a library has read. The dimensions are M for measurements, R for
// receivers, E for emitters, N for samples, C for three coordinates and I for one.
type dataset struct {
	convention string
	sizes      map[rune]int
	variables  map[string]variable
}

type variable struct {
	values        []float32
	dimensions    string // a letter for each, such as "MRN"
	system, units string // of coordinates
}

func (d dataset) size(dimension rune) int {
	switch dimension {
	case 'C':
		return 3
	case 'I':
		return 1
	}
	return max(d.sizes[dimension], 1)
}

// table is a variable whose values can be found. One without a dimension is the same all along it.
type table struct {
	variable
	m, r, e, last int // strides; the last is that of N or C
}

// index is a place along M, R and E.
type index struct{ m, r, e int }

func (t table) at(i index, last int) float64 { return float64(t.values[t.offset(i)+last*t.last]) }

func (t table) offset(i index) int { return i.m*t.m + i.r*t.r + i.e*t.e }

// table takes a variable by the dimensions that it states, or else by the first usual ones that
// its size fits. All of those have some in common, such as N or C, which it must have too.
func (d dataset) table(name, needed string, usual ...string) (table, error) {
	v := d.variables[name]
	if len(v.values) == 0 {
		return table{}, fmt.Errorf("the SOFA file has no %s", name)
	}
	for _, dimensions := range append([]string{v.dimensions}, usual...) {
		strides, count, letters := map[rune]int{}, 1, []rune(dimensions)
		for i := len(letters) - 1; i >= 0 && count > 0; i-- {
			size := d.size(letters[i])
			if size <= len(v.values)/count {
				strides[letters[i]] = count
				count *= size
			} else {
				count = 0
			}
		}
		if count == len(v.values) && strings.Trim(needed, dimensions) == "" && (strides['N'] == 0 || strides['C'] == 0) {
			return table{v, strides['M'], strides['R'], strides['E'], strides['N'] + strides['C']}, nil
		}
	}
	return table{}, fmt.Errorf("the size of %s and the file's dimensions do not agree", name)
}
