// Package layouts has the names that users give to channel layouts.
package layouts

import (
	"fmt"
	"strings"

	"github.com/gst-soundstage/soundstage/core"
)

// Named is a layout as a user knows it.
type Named struct {
	Name, Description string
	// Forms are the masks that go by that name, the usual one first.
	Forms []core.Layout
}

// All lists the names. Their order numbers the values of upmix's layout, so new ones go at the end.
var All = []Named{
	{"mono", "One loudspeaker, at equal power", []core.Layout{core.Mono}},
	{"stereo", "Left and right", []core.Layout{core.Stereo}},
	{"2.1", "Stereo and LFE", []core.Layout{core.Surround21}},
	{"3.0", "Left, right and centre", []core.Layout{core.Surround30}},
	{"3.1", "3.0 and LFE", []core.Layout{core.Surround31}},
	{"quad", "Front and rear pairs", []core.Layout{core.Quad}},
	{"5.0", "3.0 and a rear or side pair", []core.Layout{core.Surround50, core.Surround50Side}},
	{"5.1", "5.0 and LFE", []core.Layout{core.Surround51, core.Surround51Side}},
	{"7.1", "3.1 with rear and side pairs", []core.Layout{core.Surround71}},
	{"5.1.2", "5.1 and a front height pair", []core.Layout{core.Surround512, core.Surround512Side}},
	{"7.1.4", "7.1 with front and rear height pairs", []core.Layout{core.Surround714}},
	{"4.1", "2.1 and a rear or side pair", []core.Layout{core.Surround41, core.Surround41Side}},
	{"6.1", "5.1 and a rear centre", []core.Layout{core.Surround61Side, core.Surround61}},
	{"5.1.4", "5.1 with front and rear height pairs", []core.Layout{core.Surround514, core.Surround514Side}},
	{"7.1.2", "7.1 and a front height pair", []core.Layout{core.Surround712}},
}

// Parse returns the usual form of the layout with a name.
func Parse(name string) (core.Layout, error) {
	var names []string
	for _, l := range All {
		if l.Name == name {
			return l.Forms[0], nil
		}
		names = append(names, l.Name)
	}
	return core.Layout{}, fmt.Errorf("%q is no layout: choose from %s", name, strings.Join(names, ", "))
}

var positionNames = map[core.Position]string{
	core.FrontLeft: "front left", core.FrontRight: "front right", core.FrontCenter: "centre", core.LFE: "LFE",
	core.RearLeft: "rear left", core.RearRight: "rear right", core.RearCenter: "rear centre",
	core.SideLeft: "side left", core.SideRight: "side right",
	core.TopFrontLeft: "top front left", core.TopFrontRight: "top front right",
	core.TopRearLeft: "top rear left", core.TopRearRight: "top rear right",
}

// PositionName is what people call a position of the layouts in All. For any other it is empty.
func PositionName(p core.Position) string { return positionNames[p] }
