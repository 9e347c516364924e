package sofa

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core/binaural"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// tidy has sources ahead, at the left and at the right, and the nearer ear is the louder.
func tidy() dataset {
	return dataset{"SimpleFreeFieldHRIR", map[rune]int{'M': 3, 'R': 2, 'E': 1, 'N': 2}, map[string]variable{
		sourcePosition:   {[]float32{0, 0, 2, 90, 0, 2, 270, 0, 2}, "MC", "spherical", "degree, degree, metre"},
		receiverPosition: {[]float32{0, 0.09, 0, 0, -0.09, 0}, "RCI", "cartesian", "metre"},
		impulseResponses: {values: []float32{2, 0, 2, 0, 3, 0, 0, 1, 0, 1, 3, 0}, dimensions: "MRN"},
		samplingRate:     {values: []float32{48000}, dimensions: "I"},
	}}
}

func azimuths(set []binaural.Measurement) string {
	var degrees []int
	for _, m := range set {
		degrees = append(degrees, int(math.Round(math.Atan2(m.Y, m.X)*180/math.Pi)))
	}
	return fmt.Sprint(degrees)
}

type variables = map[string]variable

func changed(changes variables) dataset {
	d := tidy()
	for name, v := range changes {
		d.variables[name] = v
	}
	return d
}

func TestAFileIsJudgedByItsData(t *testing.T) {
	angles, rightFirst := tidy().variables[sourcePosition].values, variable{values: []float32{0, -0.09, 0, 0, 0.09, 0}}
	radians := []float32{0, 0, 1, math.Pi / 2, 0, 1, -math.Pi / 2, 0, 1}
	exchanged := []float32{2, 0, 2, 0, 0, 1, 3, 0, 3, 0, 0, 1}
	for name, changes := range map[string]variables{
		"tidy":                     nil,
		"no attributes":            {sourcePosition: {values: angles}, receiverPosition: {}},
		"angles called cartesian":  {sourcePosition: {angles, "MC", "cartesian", "metre"}},
		"wrong dimensions":         {sourcePosition: {angles, "IC", " Spherical", ""}},
		"radians":                  {sourcePosition: {radians, "MC", "spherical", "radian"}},
		"no distances":             {sourcePosition: {[]float32{0, 0, 0, 90, 0, 0, 270, 0, 0}, "MC", "spherical", ""}},
		"centimetres":              {sourcePosition: {[]float32{150, 0, 0, 0, 150, 0, 0, -150, 0}, "MC", "cartesian", ""}},
		"transposed":               {sourcePosition: {[]float32{1, 0, 0, 0, 1, -1, 0, 0, 0}, "CM", "cartesian", ""}},
		"a view without length":    {listenerView: {[]float32{1, 0, 0}, "IC", "spherical", ""}},
		"a view straight up":       {listenerView: {[]float32{0, 0, 1}, "IC", "cartesian", ""}, listenerUp: {values: []float32{0, 0, 1}}},
		"a spherical view":         {listenerView: {[]float32{0, 0, 1}, "IC", "spherical", ""}, listenerUp: {values: []float32{0, 90, 1}}},
		"a stray listener":         {listenerPosition: {values: []float32{1, 1, 1}}, emitterPosition: {values: []float32{1, 1, 1}}},
		"a rate for each":          {samplingRate: {values: []float32{48000, 48000, 48000}}},
		"zero delays of any size":  {broadbandDelays: {values: make([]float32, 5)}},
		"receivers stated wrongly": {receiverPosition: rightFirst},
		"the right ear first":      {receiverPosition: rightFirst, impulseResponses: {values: exchanged}},
	} {
		rate, set, err := changed(changes).measurements()
		expect.NoError(t, err)
		expect.Equal(t, name, fmt.Sprint(rate, " ", azimuths(set), set[1].Responses), "48000 [0 90 -90][[3 0] [0 1]]")
	}
}

func TestDelaysAreCommonOrGivenForEachMeasurement(t *testing.T) {
	for want, delays := range map[[2]float64][]float32{{1, 2}: {1, 2}, {5, 6}: {1, 2, 3, 4, 5, 6}} {
		_, set, err := changed(variables{broadbandDelays: {values: delays}}).measurements()
		expect.NoError(t, err)
		expect.Equal(t, "delays", set[2].Delays, want)
	}
}

func TestSectionsAndSpectraBecomeImpulseResponses(t *testing.T) {
	// 2 / (2 - 1/z) and a delay of one frame
	expect.Equal(t, "sections", fmt.Sprint(fromSections([]float32{2, 0, 0, 2, -1, 0, 0, 1, 0, 1, 0, 0})[:4]), "[0 1 0.5 0.25]")

	const bins = 80
	var hz, re, im []float32
	for k := range 6 * bins {
		sin, cos := math.Sincos(2 * math.Pi * float64(k%bins) * 3 / (2 * (bins - 1))) // 3 frames early
		hz, re, im = append(hz, 100*float32(k)), append(re, float32(cos)), append(im, float32(sin))
	}
	d := changed(variables{impulseResponses: {}, frequencies: {values: hz[:bins]}, realParts: {values: re}, imaginaryParts: {values: im}})
	d.sizes['N'] = bins
	rate, set, err := d.measurements()
	expect.NoError(t, err)
	expect.Equal(t, "rate", rate, 15800)
	expect.Near(t, "the pulse, 1 ms later", float64(set[2].Responses[1][16-3]), 1, 1e-5)
	hz[7] += 50
	_, _, err = d.measurements()
	expect.Error(t, err, "even steps")
}

func TestWhatCannotBeUsedIsRefusedWithTheCause(t *testing.T) {
	for want, changes := range map[string]variables{
		"has no Data.IR":           {impulseResponses: {}},
		"has no SourcePosition":    {sourcePosition: {}},
		"has no Data.SamplingRate": {samplingRate: {}},
		"size of Data.IR":          {impulseResponses: {values: make([]float32, 7)}},
		"size of Data.Delay":       {broadbandDelays: {values: []float32{1, 2, 3}}},
		"different sample rates":   {samplingRate: {values: []float32{48000, 44100, 48000}}},
	} {
		_, _, err := changed(changes).measurements()
		expect.Error(t, err, want)
	}
	d := tidy()
	d.sizes['R'], d.sizes['N'] = 4, 1
	_, _, err := d.measurements()
	expect.Error(t, err, "receivers is 4")
}

// The libraries parse the file. This tries what they may make of a damaged one.
func FuzzMeasurements(f *testing.F) {
	f.Add(uint8(3), uint8(2), uint8(1), uint8(2), "MRN", "MC", []byte{12, 9, 6, 2, 3})
	f.Add(uint8(1), uint8(2), uint8(2), uint8(3), "MRNE", "IC", []byte{12, 3, 6, 4, 3})
	f.Fuzz(func(t *testing.T, m, r, e, n uint8, responses, places string, counts []byte) {
		d := tidy()
		d.sizes = map[rune]int{'M': int(m), 'R': int(r), 'E': int(e), 'N': int(n)}
		names := []string{impulseResponses, sourcePosition, emitterPosition, broadbandDelays, listenerView, receiverPosition, sections}
		for i, name := range names {
			if i < len(counts) {
				v := variable{dimensions: []string{responses, places, places}[i%3]}
				for k := range int(counts[i]) {
					v.values = append(v.values, float32(int8(counts[k%len(counts)])))
				}
				d.variables[name] = v
			}
		}
		if rate, set, err := d.measurements(); err == nil && len(set) < 100 {
			head, err := binaural.NewHead(rate, set)
			expect.Equal(t, "either a head or an error", head == nil, err != nil)
		}
	})
}
