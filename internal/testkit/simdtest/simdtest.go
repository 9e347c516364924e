// Package simdtest holds vector kernels against their Go loops.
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

// Range is the lowest and the highest input.
type Range [2]float32

// Kernel calls a function on both paths with the same random arguments, at many
// lengths and alignments. Every slice, the memory around it and every result
// must agree. The first slice and every int are of the length in question, and
// the other slices of stride times that plus reach.
//
// The paths round differently, so they may differ by ten times what the last
// bits of the inputs do to the Go loop. Where that gives no number, anything goes.
func Kernel(t *testing.T, function any, stride, reach int, ranges ...Range) {
	t.Helper()
	if !simd.Enabled {
		t.Skip("no vector kernels on this processor or in this build")
	}
	if ranges == nil {
		ranges = []Range{{-1, 1}, {0.05, 1}}
	}
	telling := false
	for _, inputs := range ranges {
		for i, length := range []int{0, 1, 7, 8, 9, 16, 23, 31, 33, 64, 67, 100, 129, 257} {
			c := trial{
				function: reflect.ValueOf(function),
				inputs:   inputs,
				length:   length,
				others:   stride*length + reach,
				offset:   i % simd.Width,
				coarse:   i%3 == 0,
			}
			want, slack := c.expected()
			vague := 0
			for j, got := range c.run() {
				if slack[j] < math.MaxFloat32 && !(math.Abs(got-want[j]) <= slack[j]) {
					t.Fatalf("length %d, inputs %v: value %d is %g, and %g from the Go loop", length, inputs, j, got, want[j])
				} else if !(slack[j] < 0.01*(0.1+math.Abs(got))) {
					vague++
				}
			}
			telling = telling || length > 50 && vague == 0
		}
	}
	if !telling {
		t.Error("the function gives NaN, or hangs on rounding, in every long trial: see //kernel:inputs in docs/kernels.md")
	}
}

// trial is one set of arguments.
type trial struct {
	function               reflect.Value
	inputs                 Range
	length, others, offset int
	coarse                 bool   // few values, so that some are equal
	nudge                  uint32 // if not 0, the seed for changing the inputs' last bits

	random *rand.Rand
	arrays []reflect.Value
}

func (c *trial) expected() (want, slack []float64) {
	Portable(func() {
		want = c.run()
		slack = make([]float64, len(want))
		for c.nudge = 4; c.nudge > 0; c.nudge-- {
			for j, nudged := range c.run() {
				slack[j] = max(slack[j], 10*math.Abs(nudged-want[j])+1e-5*(0.1+math.Abs(want[j])))
			}
		}
	})
	return want, slack
}

// run returns all that the function could have written or returned.
func (c *trial) run() (seen []float64) {
	c.random, c.arrays = rand.New(rand.NewPCG(uint64(c.length), 1)), nil
	arguments := make([]reflect.Value, c.function.Type().NumIn())
	for i := range arguments {
		arguments[i] = reflect.New(c.function.Type().In(i)).Elem()
		c.fill(arguments[i], 2)
	}
	for _, v := range append(c.function.Call(arguments), append(c.arrays, arguments...)...) {
		seen = appendNumbers(seen, v)
	}
	return seen
}

func (c *trial) draw() float64 {
	share := c.random.Float32()
	if c.coarse {
		share = float32(c.random.IntN(5)) / 4
	}
	x := c.inputs[0] + (c.inputs[1]-c.inputs[0])*share
	// Equal inputs stay equal.
	return float64(x * (1 + float32(int32(math.Float32bits(x)*2654435761>>8*c.nudge*2246822519)>>28)/(1<<23)))
}

// fill sets the numbers in v, also in unexported fields and behind some pointers.
func (c *trial) fill(v reflect.Value, pointers int) {
	v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			c.fill(v.Field(i), pointers)
		}
	case reflect.Array:
		for i := range v.Len() {
			c.fill(v.Index(i), pointers)
		}
	case reflect.Pointer:
		if pointers > 0 {
			v.Set(reflect.New(v.Type().Elem()))
			c.fill(v.Elem(), pointers-1)
		}
	case reflect.Slice:
		if !isNumber(reflect.Zero(v.Type().Elem())) {
			return
		}
		end := c.offset + c.others
		if c.arrays == nil {
			end = c.offset + c.length
		}
		array := reflect.New(reflect.ArrayOf(end+simd.Width, v.Type().Elem())).Elem()
		c.fill(array, 0)
		c.arrays = append(c.arrays, array)
		v.Set(array.Slice3(c.offset, end, end))
	case reflect.Float32, reflect.Float64:
		v.SetFloat(c.draw())
	case reflect.Bool:
		v.SetBool(c.random.IntN(2) == 0)
	case reflect.Int:
		v.SetInt(int64(c.length))
	case reflect.Int16, reflect.Int32:
		v.SetInt(int64(int32(c.random.Uint32())))
	case reflect.Uint32:
		v.SetUint(uint64(c.random.Uint32()))
	}
}

func isNumber(v reflect.Value) bool { return v.CanFloat() || v.CanInt() || v.CanUint() }

// appendNumbers leaves out slices, whose whole arrays are looked at.
func appendNumbers(seen []float64, v reflect.Value) []float64 {
	switch {
	case v.CanFloat():
		return append(seen, v.Float())
	case v.CanInt():
		return append(seen, float64(v.Int()))
	case v.CanUint(): // in halves, so that every bit counts
		return append(seen, float64(v.Uint()>>16), float64(v.Uint()&0xffff))
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return appendNumbers(seen, v.Elem())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			seen = appendNumbers(seen, v.Field(i))
		}
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			seen = appendNumbers(seen, v.Index(i))
		}
	}
	return seen
}
