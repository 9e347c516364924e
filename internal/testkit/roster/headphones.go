package roster

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/binaural"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var headphones = Element{
	Name: "headphones", Page: "headphones",
	Conformance: []Variant{
		{"headphones",
			"yaw=70 gain=-12 speaker-angles=60,-100 yaw=-170 limiter=false speaker-angles= distance=3 yaw=20 " +
				"lfe-gain=6 pitch=20 roll=-30 room=0.5"},
	},
	Soak: []Variant{
		{"headphones",
			"yaw=90 yaw=-170 yaw=0 gain=12 gain=0 lfe-gain=-10 spacing=0.5 distance=3 limiter=false limiter=true " +
				"pitch=30 roll=-70 room=0.5 room=0"},
	},
	Subjects: []Subject{
		binauralSubject("6", core.Surround51, func(*binaural.Config) {}),
		binauralSubject("room", core.Stereo, func(c *binaural.Config) { c.Room = 1 }),
		binauralSubject("10", core.Layout{Channels: 10}, func(c *binaural.Config) { c.Spacing = 0.3 }),
	},
}

// measuredHead hears a click from each side, louder at the nearer ear.
func measuredHead() *binaural.Head {
	near, far := []float32{8: 1, 63: 0}, []float32{30: 0.4, 63: 0}
	head, _ := binaural.NewHead(signal.Rate, []binaural.Measurement{
		{X: 1, Responses: [2][]float32{near, near}},
		{Y: 1, Responses: [2][]float32{near, far}}, {Y: -1, Responses: [2][]float32{far, near}},
	})
	return head
}

func measuredResponse() *binaural.Response {
	response, _ := binaural.NewResponse(signal.Rate, signal.Noise(7, 3000, 1).Times(0.2))
	return response
}

func binauralSubject(name string, in core.Layout, vary func(*binaural.Config)) Subject {
	cfg := binaural.DefaultConfig()
	vary(&cfg)
	build := func(cfg binaural.Config, rate int) (*binaural.Renderer, error) { return binaural.New(cfg, rate, in) }
	return newSubject("binaural/"+name, in.Channels, 2, cfg, build, []change{
		{"Yaw", 70}, {"Pitch", 20}, {"Roll", -30}, {"Gain", 12}, {"LFEGain", 6}, {"Limiter", false}, {"Room", 0.5}, {"Mirror", true},
		{"Array", lineWithSubwoofer(in.Channels)}, {"SpeakerAngles", steps(in.Channels, 80, -20)}, {"Spacing", 0.2}, {"Distance", 3},
		{"Head", measuredHead()}, {"Response", measuredResponse()},
	})
}
