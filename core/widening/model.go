package widening

import "github.com/gst-soundstage/soundstage/core/widening/internal/model"

// modelSet has the models that a System includes, at one rate, and the name of each.
type modelSet struct {
	models []model.Model
	names  []Model
}

func (s System) models(rate int) (set modelSet) {
	for name := ModelFilter; name <= ModelResponse; name++ {
		if s.includes(name) {
			set.models = append(set.models, s.newModel(name, rate))
			set.names = append(set.names, name)
		}
	}
	return set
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
	case ModelResponse:
		return model.NewMeasured(s.Response.measured, rate, s.Amount)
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
