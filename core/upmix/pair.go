package upmix

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// stereo holds the left spectrum, then the right.
type stereo = [2]vec.Spectrum

func newStereo(bins int) stereo { return stereo(vec.NewSpectra(2, bins)) }

type method interface {
	// split puts the direct sound of x on the stage and returns what is left
	// for the room, or nil. It may overwrite x.
	split(x stereo, s *stage) *ambience
	// configure is called once the stage and the room have their settings.
	configure(cfg Config, s *stage)
	reset()
}

// pair spreads two channels over some loudspeakers, one hop late.
type pair struct {
	transform *stft.Transform
	previous  [][]float32
	spectra   stereo
	method    method
	stage     *stage
	room      *room
}

// newPair returns a pair that still needs a method.
func newPair(channels []channel, byAngles bool, rate int, t *stft.Transform) *pair {
	s := newStage(channels, byAngles, t)
	return &pair{transform: t, previous: vec.Planes(2, t.Hop), spectra: newStereo(t.Bins()), stage: s, room: newRoom(channels, s, rate, t)}
}

func (p *pair) configure(cfg Config) {
	p.stage.configure(cfg)
	p.room.configure(cfg)
	p.method.configure(cfg, p.stage)
}

func (p *pair) reset() {
	vec.Clear(p.previous...)
	p.method.reset()
	p.stage.reset()
	p.room.reset()
}

// render writes every channel of dst but an LFE channel.
func (p *pair) render(dst [][]float32, left, right []float32) {
	p.transform.Analyze(p.spectra[0], p.previous[0], left)
	p.transform.Analyze(p.spectra[1], p.previous[1], right)
	rest := p.method.split(p.spectra, p.stage)
	p.room.fillCorners(rest)
	p.stage.render(dst)
	p.room.renderSurrounds(dst, rest)
}
