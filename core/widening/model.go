package widening

import (
	"strings"

	"github.com/gst-soundstage/soundstage/core/widening/internal/estimate"
	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// modelSet has the models that a System includes, at one rate, and the name of each. Each device of a Response is a model.
type modelSet struct {
	models  []model.Model
	names   []Model
	devices []string // empty for the other models
	warning error    // names the devices that are left out
}

func (set *modelSet) add(m model.Model, name Model, device string) {
	set.models = append(set.models, m)
	set.names = append(set.names, name)
	set.devices = append(set.devices, device)
}

// indexOf is the model that a status speaks of, or -1.
func (set *modelSet) indexOf(s Status) int {
	for i, name := range set.names {
		if name == s.Model && set.devices[i] == s.Device {
			return i
		}
	}
	return -1
}

func (s System) models(rate int) (set modelSet) {
	for name := ModelFilter; name < ModelResponse; name++ {
		if s.includes(name) {
			set.add(s.newModel(name, rate), name, "")
		}
	}
	if s.includes(ModelResponse) {
		set.addDevices(s.Response.devices, rate, s.Amount)
	}
	return set
}

// addDevices leaves out those of several devices that can never be found, so that they do not stop the search for the others.
func (set *modelSet) addDevices(devices []namedResponse, rate int, amount float64) {
	var leftOut []string
	for _, d := range devices {
		m := model.NewMeasured(d.measured, rate, amount)
		if len(devices) == 1 || estimate.CanFind(m, rate) {
			set.add(m, ModelResponse, d.name)
		} else {
			leftOut = append(leftOut, d.title())
		}
	}
	if leftOut != nil {
		set.warning = setting.Errorf("response", "a device that hardly turns the side signal's phase against the mid signal's "+
			"cannot be found, and is left out: %s", strings.Join(leftOut, ", "))
	}
}

// includes reports whether a model may be the widener. With an amount given,
// ModelAuto means the response if there is one, and otherwise the filter model.
func (s System) includes(m Model) bool {
	switch {
	case s.Model != ModelAuto:
		return s.Model == m
	case m == ModelResponse:
		return s.Response != nil
	}
	return s.Amount == Blind || m == ModelFilter && s.Response == nil
}

func (s System) newModel(name Model, rate int) model.Model {
	switch name {
	case ModelDelay:
		return model.Delay{Rate: rate}
	case ModelCrosstalk:
		return model.Crossfeed{Rate: rate}
	case ModelVirtualizer:
		return model.NewVirtualizer(rate)
	default:
		return s.pair(rate)
	}
}

func (s System) pair(rate int) model.Pair {
	if !s.H1.given() {
		return model.BuiltInPair(rate)
	}
	return model.NewPair(model.Filter(s.H1), model.Filter(s.H2), s.FilterGain)
}

func (s System) echo() model.Echo {
	return model.Echo{Delay: s.Delay, Feedback: s.Feedback, Crossfeed: s.Crossfeed, DryMix: s.DryMix}
}

func (s System) settings() model.Settings {
	return model.Settings{Amount: s.Amount, Echo: s.echo(), Crosstalk: model.Crosstalk(s.Crosstalk)}
}
