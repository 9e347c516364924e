package model

import "math"

// Stable is the Schur-Cohn test: all roots lie inside the unit circle if every
// reflection coefficient does.
func Stable(polynomial []float64) bool {
	var buffer [2 * MaxCoefficients]float64
	p := buffer[:copy(buffer[:], polynomial)]
	for n := len(p) - 1; n > 0; n-- {
		k := p[n] / p[0]
		if !(math.Abs(k) < 1-1e-9) {
			return false
		}
		for i, j := 0, n; i <= j; i, j = i+1, j-1 {
			p[i], p[j] = (p[i]-k*p[j])/(1-k*k), (p[j]-k*p[i])/(1-k*k)
		}
	}
	return true
}

// weightedSum is a p + b q, of the given length.
func weightedSum(length int, a float64, p []float64, b float64, q []float64) []float64 {
	sum := make([]float64, length)
	for i, c := range p {
		sum[i] += a * c
	}
	for i, c := range q {
		sum[i] += b * c
	}
	return sum
}

// product multiplies two polynomials.
func product(p, q []float64) []float64 {
	result := make([]float64, len(p)+len(q)-1)
	for i, a := range p {
		for j, b := range q {
			result[i+j] += a * b
		}
	}
	return result
}
