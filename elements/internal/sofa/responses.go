package sofa

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// responses gives impulse responses, in whatever form the file has them.
type responses struct {
	rate      float64
	byEmitter bool
	at        func(i index) []float32
}

func (d dataset) responses() (r responses, err error) {
	name := impulseResponses
	if d.variables[name].values == nil && d.variables[realParts].values != nil {
		return d.fromSpectra()
	} else if d.variables[name].values == nil && d.variables[sections].values != nil {
		name = sections
	}
	t, err := d.responseTable(name)
	if err != nil {
		return r, err
	}
	r.rate, err = d.rate()
	if err != nil {
		return r, err
	}
	frames := d.size('N')
	r.byEmitter = t.e > 0
	r.at = func(i index) []float32 { return t.row(i, frames) }
	if name == sections {
		r.at = func(i index) []float32 { return fromSections(t.row(i, frames)) }
	}
	return r, nil
}

func (d dataset) responseTable(name string) (table, error) { return d.table(name, "RN", "MRN", "MREN") }

// row returns the values along N.
func (t table) row(i index, length int) []float32 {
	if t.last == 1 {
		return t.values[t.offset(i):][:length]
	}
	row := make([]float32, length)
	for n := range row {
		row[n] = t.values[t.offset(i)+n*t.last]
	}
	return row
}

func (d dataset) rate() (float64, error) {
	rates := d.variables[samplingRate].values
	if len(rates) == 0 {
		return 0, errors.New("the SOFA file has no " + samplingRate)
	}
	for _, rate := range rates[1:] {
		if rate != rates[0] {
			return 0, errors.New("its measurements have different sample rates")
		}
	}
	return float64(rates[0]), nil
}

// fromSections is the impulse response of second-order sections, each b0 b1 b2 a0 a1 a2.
func fromSections(coefficients []float32) []float32 {
	const frames = 512 // a head has rung out by then
	x := make([]float32, frames)
	x[0] = 1
	for c := coefficients; len(c) >= 6; c = c[6:] {
		var first, second float64
		for n, sample := range x {
			in := float64(sample) / float64(c[3])
			out := float64(c[0])*in + first
			first = float64(c[1])*in - float64(c[4]/c[3])*out + second
			second = float64(c[2])*in - float64(c[5]/c[3])*out
			x[n] = float32(out)
		}
	}
	return x
}

// fromSpectra takes transfer functions at evenly spaced frequencies.
func (d dataset) fromSpectra() (r responses, err error) {
	re, err := d.responseTable(realParts)
	if err != nil {
		return r, err
	}
	im, err := d.responseTable(imaginaryParts)
	if err != nil {
		return r, err
	}
	const widestStep, fewestBins = 400, 16 // Hz, beyond which a head's response wraps round
	const tolerance = 0.01                 // of a step, for frequencies that are rounded
	hz := d.variables[frequencies].values
	errUneven := errors.New("its transfer functions are not at even steps of up to 400 Hz from the bass up")
	if len(hz) != d.size('N') || len(hz) < fewestBins {
		return r, errUneven
	}
	step := float64(hz[len(hz)-1]-hz[0]) / float64(len(hz)-1)
	first := math.Round(float64(hz[0]) / step)
	for k, f := range hz {
		if !(step > 0 && step <= widestStep && first >= 0 && first < fewestBins && math.Abs(float64(f)/step-first-float64(k)) < tolerance) {
			return r, errUneven
		}
	}
	bins := make([]complex128, int(first)+len(hz))
	frame := make([]float64, 2*(len(bins)-1))
	transform := fourier.NewFFT(len(frame))
	// A simulation's phases count from the middle of the head, so the nearer ear begins before time zero.
	const early = 0.001 // s
	r.rate = step * float64(len(frame))
	r.byEmitter = re.e > 0
	lead := math.Round(early * r.rate)
	r.at = func(i index) []float32 {
		for k := range bins {
			n := max(k-int(first), 0)
			bins[k] = complex(re.at(i, n), im.at(i, n)) * cmplx.Rect(1/float64(len(frame)), -2*math.Pi*float64(k)*lead/float64(len(frame)))
		}
		response := make([]float32, len(frame))
		for n, x := range transform.Sequence(frame, bins) {
			response[n] = float32(x)
		}
		return response
	}
	return r, nil
}
