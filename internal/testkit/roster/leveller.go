package roster

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/leveller"
)

var levelling = Element{
	Name: "leveller", Page: "leveller", SettlesAnew: true,
	Conformance: []Variant{{"leveller range=0", "ceiling=-26 anchor=speech target=-14 ceiling=-1 anchor=programme"}},
	Soak:        []Variant{{"leveller", "target=-14 target=-31 range=0 range=30 ceiling=-20 ceiling=0 anchor=speech anchor=programme"}},
	Subjects: []Subject{
		levellerSubject("speech", core.Stereo, leveller.Speech),
		levellerSubject("surround", core.Surround51, leveller.Programme),
	},
}

func levellerSubject(name string, layout core.Layout, anchor leveller.Anchor) Subject {
	cfg := leveller.DefaultConfig()
	cfg.Anchor = anchor
	build := func(cfg leveller.Config, rate int) (*leveller.Leveller, error) {
		return leveller.New(cfg, rate, layout)
	}
	return newSubject("leveller/"+name, layout.Channels, layout.Channels, cfg, build, []change{
		{"Range", 0}, {"Target", -5}, {"Ceiling", -12},
	})
}
