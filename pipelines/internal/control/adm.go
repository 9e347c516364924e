package control

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/osc"
)

// ADM-OSC addresses an object as /adm/obj/N/..., from N = 1. Its places are shares of the object's dmax, with x to the right,
// y to the front, and azimuth positive to the left. An array is flat, so height changes nothing.
const (
	admPrefix = "/adm/obj/"
	// defaultDMax is in metres. It lies beyond most arrays, so that an object can be inside or outside.
	defaultDMax = 5
)

// admArguments has the number of arguments of each message.
var admArguments = map[string]int{
	"xyz": 3, "xy": 2, "x": 1, "y": 1, "z": 1, "aed": 3, "azim": 1, "elev": 1, "dist": 1, "dmax": 1, "gain": 1, "mute": 1,
}

// admObject is what earlier messages have said, as one may change a single coordinate.
type admObject struct {
	azimuth  float64 // radians
	distance float64 // as a share of dmax
	dmax     float64 // m, or 0 for the default
	placed   bool
}

// admObjects are the sources of wfsrender.
type admObjects [wfs.MaxInputs]admObject

// handle turns a message into settings of wfsrender, and notes it if set takes those.
func (objects *admObjects) handle(m osc.Message, set func(effect.Settings) error) error {
	numberText, parameter, _ := strings.Cut(strings.TrimPrefix(m.Address, admPrefix), "/")
	number, err := strconv.Atoi(numberText)
	if err != nil || number < 1 || number > len(objects) {
		return fmt.Errorf("%.*q has no object from 1 to %d", maxAddressBytes, m.Address, len(objects))
	}
	count, isKnown := admArguments[parameter]
	if !isKnown {
		return fmt.Errorf("%.*q is none of ADM-OSC's messages for place, gain and mute", maxAddressBytes, m.Address)
	}
	values, err := m.Numbers(count)
	if err != nil {
		return err
	}
	object := objects[number-1]
	changes, err := object.change(parameter, values)
	if err != nil {
		return fmt.Errorf("%s: %w", m.Address, err)
	}
	settings := effect.Settings{}
	for name, value := range changes {
		settings[fmt.Sprint("source", number-1, "::", name)] = formatNumber(value)
	}
	if err := set(settings); err != nil {
		return err
	}
	objects[number-1] = object
	return nil
}

// change returns the source's settings that follow from a message.
func (o *admObject) change(parameter string, values []float64) (map[string]float64, error) {
	first := values[0]
	if math.IsNaN(first) || first < 0 && (parameter == "gain" || parameter == "dmax") {
		return nil, fmt.Errorf("%v is no %s", first, parameter)
	}
	right, front := -o.distance*math.Sin(o.azimuth), o.distance*math.Cos(o.azimuth)
	switch parameter {
	case "gain":
		return map[string]float64{"gain": min(max(20*math.Log10(first), core.MinGain), core.MaxGain)}, nil
	case "mute":
		return map[string]float64{"mute": first}, nil
	case "xyz", "xy":
		o.setCartesian(first, values[1])
	case "x":
		o.setCartesian(first, front)
	case "y":
		o.setCartesian(right, first)
	case "aed":
		o.setPolar(first*math.Pi/180, values[2])
	case "azim":
		o.setPolar(first*math.Pi/180, o.distanceOrOne())
	case "dist":
		o.setPolar(o.azimuth, first)
	case "dmax":
		o.dmax = first
	}
	if !o.placed {
		return nil, nil
	}
	metres := o.distance * defaultDMax
	if o.dmax > 0 {
		metres = o.distance * o.dmax
	}
	return map[string]float64{"x": metres * math.Cos(o.azimuth), "y": metres * math.Sin(o.azimuth)}, nil
}

func (o *admObject) distanceOrOne() float64 {
	if !o.placed {
		return 1
	}
	return o.distance
}

func (o *admObject) setCartesian(right, front float64) {
	right, front = min(max(right, -1), 1), min(max(front, -1), 1)
	o.azimuth, o.distance, o.placed = math.Atan2(-right, front), math.Hypot(right, front), true
}

func (o *admObject) setPolar(azimuth, distance float64) {
	o.azimuth, o.distance, o.placed = azimuth, min(max(distance, 0), math.Sqrt2), true
}
