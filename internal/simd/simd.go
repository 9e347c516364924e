// Package simd says whether the vector kernels may run, and has what their generated callers need.
package simd

// Enabled is true where the build has vector kernels and the processor can run
// them. Only tests change it, to compare the two paths.
var Enabled = supported()

// Width is the number of elements that a kernel takes at a time.
const Width = 8

// Counting holds each lane's number.
var Counting = [Width]int32{0, 1, 2, 3, 4, 5, 6, 7}

// Mask is a condition as a lane holds it.
func Mask(condition bool) int32 {
	if condition {
		return -1
	}
	return 0
}

// Lanes holds each lane's part of a total.
type Lanes [Width]float32

// Fill sets every lane to x.
func (l *Lanes) Fill(x float32) { *l = Lanes{x, x, x, x, x, x, x, x} }

// Sum adds up the lanes.
func (l *Lanes) Sum() float32 { return l[0] + l[1] + (l[2] + l[3]) + (l[4] + l[5] + (l[6] + l[7])) }

// Min is the least of the lanes.
func (l *Lanes) Min() float32 {
	least := l[0]
	for _, x := range l[1:] {
		if x < least {
			least = x
		}
	}
	return least
}

// Max is the greatest of the lanes.
func (l *Lanes) Max() float32 {
	most := l[0]
	for _, x := range l[1:] {
		if x > most {
			most = x
		}
	}
	return most
}
