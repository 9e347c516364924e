package upmix

import (
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// pair spreads two channels over some loudspeakers, one hop late.
type pair struct {
	transform *stft.Transform
	previous  [][]float32
	spectra   stereo
	method    method
	stage     *stage
	room      *room

	listener listener
	locks    bool // the dialogue's lock is for this pair
	spoken   vec.Spectrum
}

// newPair returns a pair that still needs a method.
func newPair(channels []channel, byAngles bool, d *dialogue, b *spokenBass, rate int, t *stft.Transform) *pair {
	s := newStage(channels, byAngles, t)
	return &pair{
		transform: t, previous: vec.Planes(2, t.Hop), spectra: newStereo(t.Bins()), stage: s, room: newRoom(channels, s, rate, t),
		listener: newListener(d, b, rate, t.Hop), spoken: vec.NewSpectrum(t.Bins()),
	}
}

func (p *pair) configure(cfg Config) {
	p.stage.configure(cfg)
	p.room.configure(cfg)
	p.method.configure(cfg, p.stage)
}

func (p *pair) reset() {
	vec.Clear(p.previous...)
	p.listener.reset()
	p.method.reset()
	p.stage.reset()
	p.room.reset()
}

// render writes every channel of dst but an LFE channel.
func (p *pair) render(dst [][]float32, left, right []float32) {
	p.transform.Analyze(p.spectra[0], p.previous[0], left)
	p.transform.Analyze(p.spectra[1], p.previous[1], right)
	locked := p.changeSpeech(left, right)
	rest := p.method.split(p.spectra, p.stage)
	if locked {
		p.stage.addUnspread(p.spoken)
	}
	p.room.fillCorners(rest)
	p.stage.render(dst)
	p.room.renderSurrounds(dst, rest)
}

// changeSpeech gives the speech in the spectra its gain, and says whether it has moved it to spoken.
func (p *pair) changeSpeech(left, right []float32) (locked bool) {
	l, x := &p.listener, p.spectra
	if !l.listen(x, left, right, 1) {
		return false
	}
	if l.maskGain != 1 {
		addSpeech(x[0], x[1], l.masks(), 1, l.maskGain-1)
	}
	if locked = p.locks && l.lock > 0; locked {
		takeSpeech(p.spoken, x[0], x[1], l.masks(), lockGains{l.maskGain, l.lock, vec.Sqrt(1 - p.stage.spread)})
	}
	return locked
}
