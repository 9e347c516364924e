package elements

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/elements/internal/filter"
)

type widenSettings = widening.WidenConfig

var widenElement = filter.Element[widenSettings]{
	Info: filter.Info{
		Name: "widen", TypeName: "GstWiden", LongName: "Stereo widener",
		Description: "Widens the stereo base",
		MinInputs:   2, MaxInputs: 2, PassesOthers: true,
	},
	Defaults: widening.DefaultWidenConfig(),
	Properties: slices.Concat(
		[]filter.Property[widenSettings]{
			filter.Enum("model", "The kind of widener", wideningModels[widening.ModelFilter:], func(s *widenSettings) *widening.Model { return &s.Model }),
			filter.Float("amount", "Filter model: how much to widen", 0, 1, func(s *widenSettings) *float64 { return &s.Amount }).Controllable(),
			filter.Bool("limiter", limiterBlurb, func(s *widenSettings) *bool { return &s.Limiter }),
		},
		systemProperties(func(s *widenSettings) *widening.System { return &s.System }),
	),
	Validate: (*widenSettings).Validate,
	Build: func(s *widenSettings, rate int, _, _ core.Layout) (core.Processor, error) {
		return widening.NewWidener(*s, rate)
	},
	Update: func(s *widenSettings, p core.Processor) bool { return p.(*widening.Widener).Update(*s) },
}
