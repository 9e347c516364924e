// Package simdtest holds vector kernels against their portable loops.
package simdtest

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/simd"
)

// Portable runs f with the vector kernels switched off.
func Portable(f func()) {
	defer func(was bool) { simd.Enabled = was }(simd.Enabled)
	simd.Enabled = false
	f()
}

// Compare calls kernel on both paths with the same random arguments from low
// to high, at many lengths and alignments. Every slice, the memory around it
// and every result must agree. The kernel may take float32, []float32 and
// structs of them with exported fields.
func Compare(t *testing.T, kernel any, low, high float32) {
	t.Helper()
	if !simd.Enabled {
		t.Skip("no vector kernels on this processor or in this build")
	}
	for _, length := range []int{0, 1, 7, 8, 9, 31, 64, 257} {
		for offset := range 8 {
			var want []float32
			Portable(func() { want = call(kernel, length, offset, low, high) })
			for i, got := range call(kernel, length, offset, low, high) {
				if !(math.Abs(float64(got-want[i])) <= 2e-4*(0.1+math.Abs(float64(want[i])))) {
					t.Fatalf("length %d, offset %d: value %d is %g, and %g on the portable path", length, offset, i, got, want[i])
				}
			}
		}
	}
}

// call returns all that the kernel could have written or returned.
func call(kernel any, length, offset int, low, high float32) []float32 {
	random := rand.New(rand.NewPCG(uint64(length), uint64(offset)))
	draw := func() float32 { return low + (high-low)*random.Float32() }
	var arrays [][]float32
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for i := range v.NumField() {
				fill(v.Field(i))
			}
		case reflect.Slice:
			array := make([]float32, offset+length+8)
			for i := range array {
				array[i] = draw()
			}
			arrays = append(arrays, array)
			v.Set(reflect.ValueOf(array[offset : offset+length]))
		default:
			v.SetFloat(float64(draw()))
		}
	}
	function := reflect.ValueOf(kernel)
	arguments := make([]reflect.Value, function.Type().NumIn())
	for i := range arguments {
		arguments[i] = reflect.New(function.Type().In(i)).Elem()
		fill(arguments[i])
	}
	var seen []float32
	for _, result := range function.Call(arguments) {
		seen = append(seen, float32(result.Float()))
	}
	for _, array := range arrays {
		seen = append(seen, array...)
	}
	return seen
}
