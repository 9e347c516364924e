package elements

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/leveller"
	"github.com/gst-soundstage/soundstage/elements/internal/element"
	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/catalog"
)

var levellerElement = element.Element[catalog.Leveller]{
	Info: element.Info{
		Name: "leveller", TypeName: "GstLeveller", LongName: "Loudness leveller",
		Description: "Brings programmes to one loudness, below a true-peak ceiling",
		MinInputs:   1, MaxInputs: element.MaxChannels,
	},
	Results: []element.Result{
		element.FloatResult("loudness", "That of the input's programme or dialogue, in LUFS",
			stream.SilentLevel, -core.MinGain, inputLoudness),
		element.FloatResult("gain", "The gain before the limiter, in dB", -leveller.MaxRange, leveller.MaxRange,
			func(p core.Processor) float64 { return p.(*leveller.Leveller).Gain() }),
		gainReduction,
	},
	Validate: (*catalog.Leveller).Validate,
	Build: func(s *catalog.Leveller, rate int, in, _ core.Layout) (core.Processor, error) {
		return leveller.New(s.Config, rate, in)
	},
	Update: func(s *catalog.Leveller, p core.Processor) bool { return p.(*leveller.Leveller).Update(s.Config) },
	Report: func(p core.Processor, m element.Message) {
		l := p.(*leveller.Leveller)
		m.Float("loudness", inputLoudness(l))
		m.Float("gain", l.Gain())
		m.Float("peak", max(l.TakePeak(), stream.SilentLevel))
	},
}

func inputLoudness(p core.Processor) float64 {
	return max(p.(*leveller.Leveller).Loudness(), stream.SilentLevel)
}
