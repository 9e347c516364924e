package control

import (
	"math"
	"strconv"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

func TestADMMovesTheSources(t *testing.T) {
	j := newJob(t, effect.Array, nil, Plan{})
	for _, c := range []struct {
		address   string
		arguments []any
		want      map[string]float64
	}{
		{"2/xyz", []any{0.2, 0.6, 0.9}, map[string]float64{"source1::x": 3, "source1::y": -1}},
		{"2/dmax", []any{10.0}, map[string]float64{"source1::x": 6, "source1::y": -2}},
		{"2/x", []any{-3.0}, map[string]float64{"source1::x": 6, "source1::y": 10}},
		{"1/aed", []any{30.0, 45.0, 0.4}, map[string]float64{"source0::x": math.Sqrt(3), "source0::y": 1}},
		{"1/azim", []any{-90.0}, map[string]float64{"source0::x": 0, "source0::y": -2}},
		{"1/xy", []any{0.0, -1.0}, map[string]float64{"source0::x": -5, "source0::y": 0}},
		{"1/gain", []any{0.1}, map[string]float64{"source0::gain": -20}},
		{"1/gain", []any{0.0}, map[string]float64{"source0::gain": -96}},
	} {
		expect.NoError(t, j.send(admPrefix+c.address, c.arguments...))
		current, _ := j.current()
		for name, want := range c.want {
			got, err := strconv.ParseFloat(current["wfsrender"][name], 64)
			expect.NoError(t, err)
			expect.Near(t, c.address+": "+name, got, want, 1e-9)
		}
	}
	expect.NoError(t, j.send("/adm/obj/64/mute", 1.0))
	current, _ := j.current()
	expect.Equal(t, "mute", current["wfsrender"]["source63::mute"], "true")

	expect.Error(t, j.send("/adm/obj/0/gain", 1.0), "no object from 1 to 64")
	expect.Error(t, j.send("/adm/obj/1/xyz", 1.0), "exactly 3 numbers")
	expect.Error(t, j.send("/adm/obj/1/w", 1.0), "none of ADM-OSC's messages")
	expect.Error(t, j.send("/adm/obj/1/xy", 0.0, math.NaN()), "is not a number")
	expect.NoError(t, j.send("/adm/obj/1/dist", 0.5))
}
