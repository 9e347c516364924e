package control

import (
	"fmt"
	"math"
	"testing"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/tracker"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/osc"
)

func made(t *testing.T, r *Remote, parts []graph.Part) (row []*gst.Element) {
	t.Helper()
	parts, detach := r.attach(parts)
	t.Cleanup(detach)
	for _, part := range parts {
		element, err := part.Make()
		expect.NoError(t, err)
		row = append(row, element)
	}
	return row
}

func values(t *testing.T, element *gst.Element, names ...string) string {
	t.Helper()
	var all []any
	for _, name := range names {
		value, err := element.GetProperty(name)
		expect.NoError(t, err)
		all = append(all, value)
	}
	return fmt.Sprint(all)
}

func TestOSCSetsControllablePropertiesAndCountsBadPackets(t *testing.T) {
	warnings, port, parts := make(chan error, 10), tracker.New(t), effect.Array.Parts(nil, effect.Settings{"gain": "-3"})
	r, err := Listen(port.Port, parts, func(err error) { warnings <- err })
	expect.NoError(t, err)
	playing := made(t, r, parts)
	port.Send(tracker.Message("/headphones/ypr", 1, 2, 3), tracker.Message("/headphones/yaw", 22.5), tracker.Message("/wfsrender/source1/x", 4), "junk")
	expect.Error(t, <-warnings, "bad packet 1 is ignored")
	expect.Equal(t, "while playing", values(t, playing[1], "yaw", "pitch", "roll", "gain"), "[22.5 2 3 -3]")
	expect.Equal(t, "in a later element", values(t, made(t, r, parts)[1], "yaw", "pitch", "roll", "gain"), "[22.5 2 3 -3]")
	expect.Equal(t, "a child's", r.values[control{"wfsrender", "source1::x"}], "4")

	_, err = Listen(port.Port, parts, func(error) {})
	expect.Error(t, err, "osc: ", "127.0.0.1:"+port.Port, "in use")
	for range 9 {
		port.Send("junk")
	}
	expect.Error(t, <-warnings, "bad packet 10 is ignored")
	r.ignore(err)
	r.Close()
	expect.Error(t, <-warnings, "11 bad packets")
}

func TestOSCReachesNothingElse(t *testing.T) {
	parts := effect.Array.Parts(nil, effect.Settings{})
	r, err := Listen(tracker.New(t).Port, parts, func(error) {})
	expect.NoError(t, err)
	defer r.Close()
	obey := func(address string, arguments ...float64) error {
		return r.obey(osc.Message{Address: address, Arguments: arguments})
	}
	for _, address := range []string{
		"/headphones/sofa", "/headphones/response", "/headphones/array", "/wfsrender/array", "/headphones/name", "/headphones/limiter",
		"/wfsrender/source0/name", "/wfsrender/source999/x", "/upmix/center-gain", "/headphones",
	} {
		expect.Error(t, obey(address, 1), "not the address of a controllable property")
	}
	for _, arguments := range [][]float64{nil, {1, 2}, {math.NaN()}, {math.Inf(1)}, {361}} {
		expect.Error(t, obey("/headphones/yaw", arguments...), "yaw")
	}
	expect.Error(t, obey("/headphones/ypr", 1, 2, 999), "roll")
	expect.Equal(t, "values that were set", len(r.values), 0)
	expect.NoError(t, obey("/wfsrender/source0::mute", 1))
}
