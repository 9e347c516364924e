package roster

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/upmix"
)

var upmixer = Element{
	Name: "upmix", Page: "upmix",
	Conformance: []Variant{
		{"upmix",
			"center-gain=-12 method=midside stage-width=200 rear-delay=40 bass=redirect lfe-cutoff=200 block-size=512 " +
				"method=beamform ambience-gain=9 block-size=8192 method=center-v lfe-gain=-20 surround-gain=6 " +
				"limiter=false bass=off method=adaptive center-spread=0.7 dialogue-gain=9 dialogue-lock=true " +
				"night-mode=0.3 dialogue-gain=0 night-mode=0 dialogue-lock=false speaker-delays=0,3,5,0,20,100 " +
				"speaker-gains=0,-3,2,0,-9,6 speaker-delays= speaker-gains= method=matrix multichannel=remix"},
	},
	Soak: []Variant{
		{"upmix",
			"layout=7.1.4 layout=mono layout=auto layout=stereo method=beamform method=adaptive method=center-u " +
				"block-size=256 block-size=4096 center-gain=12 center-gain=0 speaker-angles=80,0,-80 speaker-angles= " +
				"bass=redirect rear-delay=90 stage-width=300 center-spread=0.7 dialogue-gain=9 dialogue-lock=true " +
				"night-mode=1 dialogue-gain=0 method=matrix multichannel=remix multichannel=pass"},
		{"upmix multichannel=remix",
			"layout=7.1.4 layout=mono layout=auto layout=stereo method=matrix method=adaptive block-size=512 " +
				"block-size=2048 center-gain=6 dialogue-gain=-6 dialogue-gain=0 bass=redirect bass=copy"},
	},
	Subjects: []Subject{
		upmixWith("adaptive", upmix.Adaptive, core.Surround51),
		upmixWith("midside", upmix.MidSide, core.Surround714),
		upmixWith("beamform", upmix.Beamform, core.Surround51),
		upmixWith("center-u", upmix.CenterU, core.Stereo),
		upmixWith("center-v", upmix.CenterV, core.Surround31),
		upmixWith("mono", upmix.Adaptive, core.Mono),
		upmixWith("matrix", upmix.Matrix, core.Surround714),
		upmixFrom("remix-up", core.Surround51, core.Surround714, func(*upmix.Config) {}),
		upmixFrom("remix-down", core.Surround71, core.Stereo, func(*upmix.Config) {}),
		upmixFrom("dialogue", core.Stereo, core.Surround51, func(c *upmix.Config) { c.DialogueGain = 9 }),
		upmixFrom("night", core.Quad, core.Surround51, func(c *upmix.Config) {
			c.DialogueGain, c.DialogueLock, c.NightMode, c.BlockSize = 9, true, 1, 1024
		}),
	},
}

func upmixWith(name string, method upmix.Method, out core.Layout) Subject {
	return upmixFrom(name, core.Stereo, out, func(c *upmix.Config) { c.Method = method })
}

func upmixFrom(name string, in, out core.Layout, vary func(*upmix.Config)) Subject {
	cfg := upmix.DefaultConfig()
	vary(&cfg)
	if in.Channels > 2 {
		cfg.Multichannel = upmix.Remix
	}
	build := func(cfg upmix.Config, rate int) (*upmix.Upmixer, error) {
		if len(cfg.SpeakerAngles) > 0 {
			return upmix.New(cfg, rate, in, core.Layout{Channels: out.Channels})
		}
		return upmix.New(cfg, rate, in, out)
	}
	return newSubject("upmix/"+name, in.Channels, out.Channels, cfg, build, []change{
		{"Method", (cfg.Method + 1) % (upmix.Matrix + 1)}, {"StageWidth", 200}, {"CenterSpread", 0.7},
		{"CenterGain", 12}, {"AmbienceGain", 9}, {"SurroundGain", -6}, {"LFEGain", 10}, {"LFEMix", 0}, {"BassGain", -4},
		{"RearDelay", 30}, {"LFECutoff", 200}, {"Bass", upmix.BassRedirect}, {"Bass", upmix.BassOff},
		{"Phase", 0.9}, {"PanLaw", upmix.PanLinear}, {"Beta0", 20}, {"Beta1", 5}, {"BlockSize", 512}, {"Limiter", false},
		{"SpeakerAngles", steps(out.Channels, 80, -20)},
		{"SpeakerDelays", steps(out.Channels, 20, 3)}, {"SpeakerGains", steps(out.Channels, 6, -1)},
		{"Multichannel", upmix.Remix}, {"DialogueGain", 5}, {"DialogueGain", 0}, {"DialogueLock", !cfg.DialogueLock}, {"NightMode", 0.5},
	})
}
