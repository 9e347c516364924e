package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Each of these methods makes a layer in the mixer's mid and side.

// talker is a speaker in a scene.
type talker struct {
	source
	speed, angle      float64
	pitch, intonation float64    // ratios, or 0 for the voice as it is
	whisperer         *whisperer // nil for one who talks aloud, or whose recording is a whisper
}

func (m *mixer) newTalker(panned bool) talker {
	t := talker{source: m.speech.draw(), speed: m.speed * math.Exp(0.1*random.NormFloat64()-0.02)}
	if m.deep {
		t.speed *= between(0.76, 1)
	}
	if panned {
		t.angle = anyAngle()
	}
	switch {
	case m.whispered && m.whispers.drawnWith(0.04):
		t.source = m.whispers.draw()
	case m.whispered && chance(0.9):
		t.whisperer = newWhisperer()
	case chance(0.3):
		t.pitch, t.intonation = logBetween(0.75, 1.45), logBetween(0.55, 1.3)
	}
	return t
}

// dialogue is two speakers who take turns.
func (m *mixer) dialogue() {
	panned := chance(0.17)
	talkers := [2]talker{m.newTalker(panned), m.newTalker(panned)}
	m.inTurns(2, 14, func(turn []float32) float64 {
		talker := talkers[random.IntN(2)]
		talker.play(turn, 0, talker.excerpt(len(turn), talker.speed), talker.speed)
		if talker.pitch > 0 {
			m.repitch(turn, talker.pitch, talker.intonation)
		}
		if talker.whisperer != nil {
			talker.whisperer.whisper(turn, m.anyNoise())
		}
		if chance(0.04) {
			overdrive(turn)
		}
		return talker.angle
	})
	if chance(0.4) {
		m.reverb.reverberate(m.mid, m.side, between(-22, 4), chance(0.6))
	}
}

// repitch is shiftPitch in place.
func (m *mixer) repitch(x []float32, ratio, intonation float64) {
	original := m.words[:len(x)]
	copy(original, x)
	shiftPitch(x, original, ratio, intonation)
}

// events are effects, here and there.
func (m *mixer) events() {
	m.inTurns(0.5, 10, func(turn []float32) float64 {
		effects, speed := m.effects.draw(), m.speed*logBetween(0.6, 1.3)
		effects.play(turn, random.IntN(2), effects.excerpt(len(turn), speed), speed)
		return anyAngle() * float64(random.IntN(2))
	})
	if chance(0.4) {
		m.reverb.reverberate(m.mid, m.side, between(-15, 5), true)
	}
}

// inTurns has play fill stretches of some seconds, with pauses between, and pans each to the angle returned.
func (m *mixer) inTurns(shortest, longest float64, play func(turn []float32) float64) {
	const fade = rate / 100
	vec.Clear(m.mid, m.side)
	pause := func() int {
		if chance(0.25) {
			return int(between(1, 6) * rate)
		}
		return int(between(0, 0.7) * rate)
	}
	for at := pause() * min(random.IntN(5), 1); at < samples-rate/2; {
		turn := m.scratch[:min(int(between(shortest, longest)*rate), samples-at)]
		angle := play(turn)
		vec.Ramp(turn[:fade], 0, 1)
		vec.Ramp(turn[len(turn)-fade:], 1, 0)
		m.place(at, turn, angle, vec.Decibels(2*random.NormFloat64()))
		at += len(turn) + pause()
	}
}

// place adds x at a level that does not depend on its own. An angle of ±π/4 is one channel alone.
func (m *mixer) place(at int, x []float32, angle float64, gain float32) {
	gain /= vec.Sqrt(vec.Dot(x, x)/float32(len(x)) + 1)
	mid, side, pan := m.mid[at:at+len(x)], m.side[at:at+len(x)], vec.Unit(angle)
	vec.Mix(mid, mid, x, 1, gain*pan.Re)
	vec.Mix(side, side, x, 1, gain*pan.Im)
}

func anyAngle() float64 { return max(-1, min(0.6*random.NormFloat64(), 1)) * math.Pi / 4 }

func overdrive(x []float32) {
	knee := vec.Peak(x)*float32(between(0.1, 0.5)) + 1
	for i, v := range x {
		x[i] = v / (1 + vec.Abs(v)/knee)
	}
}

// recordedMusic is a piece, in another key and of another width.
func (m *mixer) recordedMusic(from pool) {
	music, speed := from.draw(), m.speed*logBetween(0.72, 1.45)
	start := music.excerpt(samples, speed)
	music.play(m.mid, 0, start, speed)
	if m.mono && chance(0.5) {
		return
	}
	music.play(m.scratch, 1, start, speed)
	width := vec.Decibels(between(-6, 3))
	vec.Mix(m.side, m.mid, m.scratch, width, -width)
	vec.Mix(m.mid, m.mid, m.scratch, 1, 1)
}

// crowd is a recorded one. Most are mono, so another excerpt gives it width.
func (m *mixer) crowd() {
	crowd, speed := m.crowds.draw(), m.speed*logBetween(0.75, 1.3)
	for i, x := range [][]float32{m.mid, m.side} {
		crowd.play(x, i, crowd.excerpt(samples/4, speed), speed)
	}
	vec.Scale(m.side, m.side, float32(min(1, max(between(-0.3, 1.7), 0))))
	if chance(0.3) {
		m.reverb.reverberate(m.mid, m.side, between(-10, 8), true)
	}
}

// babble is so many speakers that none can be followed.
func (m *mixer) babble() {
	vec.Clear(m.mid, m.side)
	for range 8 + random.IntN(8) {
		talker, speed := m.speech.draw(), m.speed*logBetween(0.85, 1.2)
		talker.play(m.scratch, 0, talker.excerpt(samples, speed), speed)
		m.place(0, m.scratch, between(-1, 1)*math.Pi/4, 1)
	}
	m.reverb.reverberate(m.mid, m.side, between(0, 12), true)
}

// hiss is white noise, which an equaliser makes rain, wind or rumble.
func (m *mixer) hiss() {
	copy(m.mid, m.anyNoise())
	vec.Scale(m.side, m.anyNoise(), float32(min(1, between(0, 2))))
}

// anyNoise is white, and as long as a scene or longer.
func (m *mixer) anyNoise() []float32 { return m.noise[random.IntN(len(m.noise)-samples):] }
