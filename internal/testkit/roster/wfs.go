package roster

import (
	"fmt"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
)

var room = fromRoot("core/wfs/testdata/room.asd")

var arrayRenderer = Element{
	Name: "wfsrender", Page: "wfs",
	Conformance: []Variant{
		{"wfsrender speakers=8",
			"gain=-12 radius=3 separation=false positions=1,0;3,0.2 positions=4,-0.3;0.8,0 wave=plane distance=2.5 " +
				"speed-of-sound=330 separation=true sources=2 spacing=0.1"},
		{"wfsrender array=" + room + " separation=false low-latency=true",
			"source0::gain=-12 source0::x=3 source0::y=1.2 source1::mute=true source1::mute=false " +
				"attenuation=1 bass=redirect lfe-cutoff=80 bass=off bass=copy positions=1,0;3,0.2 low-latency=false"},
	},
	Soak: []Variant{
		{"wfsrender", "speakers=5 speakers=40 spacing=0.2 radius=0.5 radius=0 separation=false separation=true wave=plane " +
			"wave=point sources=8 post-messages=true array=" + room + " array= source0::x=0.7 source1::y=-3 " +
			"source0::mute=true source0::mute=false source1::gain=-6 attenuation=1 bass=redirect bass=off"},
		{"wfsrender separation=false", "low-latency=true low-latency=false source0::x=0.7 source0::x=0.9 source0::y=4 " +
			"wave=plane wave=point bass=redirect array=" + room + " array="},
	},
	Subjects: []Subject{
		wfsSubject("2to9", core.Stereo, 9, func(*wfs.Config) {}),
		wfsSubject("low-latency", core.Stereo, 9, func(c *wfs.Config) { c.LowLatency, c.Separation = true, false }),
		wfsSubject("subwoofer", core.Stereo, 9, func(c *wfs.Config) { c.Array = lineWithSubwoofer(9) }),
		SurroundOnLine(32),
	},
}

// SurroundOnLine plays 5.1 on a line of loudspeakers.
func SurroundOnLine(speakers int) Subject {
	return wfsSubject(fmt.Sprint("6to", speakers), core.Surround51, speakers, func(*wfs.Config) {})
}

func lineWithSubwoofer(channels int) wfs.Array {
	line := wfs.Config{Speakers: channels - 1, Spacing: 0.2, Distance: 2}.Loudspeakers()
	return append(line, wfs.Speaker{Kind: wfs.Subwoofer, Weight: 1})
}

func wfsSubject(name string, in core.Layout, speakers int, vary func(*wfs.Config)) Subject {
	cfg := wfs.DefaultConfig()
	cfg.Speakers = speakers
	vary(&cfg)
	positions := make([]wfs.Point, in.Channels)
	for c := range positions {
		positions[c] = wfs.Point{X: 3, Y: 1 - float64(c)}
	}
	build := func(cfg wfs.Config, rate int) (*wfs.Renderer, error) { return wfs.New(cfg, rate, in) }
	return newSubject("wfs/"+name, in.Channels, speakers, cfg, build, []change{
		{"Array", lineWithSubwoofer(speakers)}, {"Speakers", speakers}, {"Spacing", 0.1}, {"Distance", 2}, {"SpeedOfSound", 330},
		{"Radius", 4}, {"Separation", false}, {"LowLatency", false}, {"Positions", positions},
		{"Wave", wfs.PlaneWave}, {"Sources", 2}, {"Iterations", 1},
		{"Gain", 24}, {"Limiter", false}, {"Bass", wfs.BassRedirect}, {"Bass", wfs.BassOff}, {"LFECutoff", 200}, {"Attenuation", 1},
		{"Inputs", [wfs.MaxInputs]wfs.Input{{Point: wfs.Point{X: 4, Y: -1}, HasX: true, HasY: true, Gain: -6}}},
		{"Inputs", [wfs.MaxInputs]wfs.Input{1: {Mute: true}}},
	})
}
