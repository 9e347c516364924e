package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/internal/catalog"
)

var widenElement = element.Element[catalog.Widen]{
	Info: element.Info{
		Name: "widen", TypeName: "GstWiden", LongName: "Stereo widener",
		Description: "Widens the stereo base",
		MinInputs:   2, MaxInputs: 2, PassesOthers: true,
	},
	Validate: (*catalog.Widen).Validate,
	Build:    func(s *catalog.Widen, rate int, _, _ core.Layout) (core.Processor, error) { return s.Build(rate) },
	Update:   (*catalog.Widen).Update,
}
