package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Each of these methods makes a layer in the mixer's mid and side.

// dialogue is two speakers talker take turns.
func (m *mixer) dialogue() {
	type speaker struct {
		source
		speed, angle      float64
		pitch, intonation float64 // ratios, or 0 for the voice as it is
	}
	var talkers [2]speaker
	panned := chance(0.17)
	for i := range talkers {
		talkers[i] = speaker{source: m.speech.draw(), speed: m.speed * math.Exp(0.1*random.NormFloat64()-0.02)}
		if m.deep {
			talkers[i].speed *= between(0.76, 1)
		}
		if panned {
			talkers[i].angle = anyAngle()
		}
		if chance(0.3) {
			talkers[i].pitch, talkers[i].intonation = logBetween(0.75, 1.45), logBetween(0.55, 1.3)
		}
	}
	m.inTurns(2, 14, func(turn []float32) float64 {
		talker := talkers[random.IntN(2)]
		talker.play(turn, 0, talker.excerpt(len(turn), talker.speed), talker.speed)
		if talker.pitch > 0 {
			original := m.words[:len(turn)]
			copy(original, turn)
			shiftPitch(turn, original, talker.pitch, talker.intonation)
		}
		if chance(0.04) {
			overdrive(turn)
		}
		return talker.angle
	})
	if chance(0.35) {
		m.reverb.reverberate(m.mid, m.side, -between(4, 22), chance(0.6))
	}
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

// crowd is so many speakers that none can be followed.
func (m *mixer) crowd() {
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
	copy(m.mid, m.noise[random.IntN(len(m.noise)-samples):])
	vec.Scale(m.side, m.noise[random.IntN(len(m.noise)-samples):], float32(min(1, between(0, 2))))
}
