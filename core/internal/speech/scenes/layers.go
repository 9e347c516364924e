package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Each of these methods makes a layer in the studio's mid and side.

// dialogue is two speakers who take turns.
func (s *studio) dialogue() {
	type speaker struct {
		source
		speed, angle      float64
		pitch, liveliness float64 // ratios, or 0 for the voice as it is
	}
	var cast [2]speaker
	panned := chance(0.17)
	for i := range cast {
		cast[i] = speaker{source: s.speech.draw(), speed: s.speed * math.Exp(0.1*random.NormFloat64()-0.02)}
		if s.deep {
			cast[i].speed *= between(0.76, 1)
		}
		if panned {
			cast[i].angle = anyAngle()
		}
		if chance(0.3) {
			cast[i].pitch, cast[i].liveliness = logBetween(0.75, 1.45), logBetween(0.55, 1.3)
		}
	}
	s.inTurns(2, 14, func(turn []float32) float64 {
		who := cast[random.IntN(2)]
		who.play(turn, 0, who.excerpt(len(turn), who.speed), who.speed)
		if who.pitch > 0 {
			respeak(turn, s.words[:copy(s.words, turn)], who.pitch, who.liveliness)
		}
		if chance(0.04) {
			overdrive(turn)
		}
		return who.angle
	})
	if chance(0.35) {
		s.rooms.reverberate(s.mid, s.side, -between(4, 22), chance(0.6))
	}
}

// events are effects, here and there.
func (s *studio) events() {
	s.inTurns(0.5, 10, func(turn []float32) float64 {
		effects, speed := s.effects.draw(), s.speed*logBetween(0.6, 1.3)
		effects.play(turn, random.IntN(2), effects.excerpt(len(turn), speed), speed)
		return anyAngle() * float64(random.IntN(2))
	})
	if chance(0.4) {
		s.rooms.reverberate(s.mid, s.side, between(-15, 5), true)
	}
}

// inTurns has play fill stretches of some seconds, with pauses between, and pans each to the angle returned.
func (s *studio) inTurns(shortest, longest float64, play func(turn []float32) float64) {
	const fade = rate / 100
	vec.Clear(s.mid, s.side)
	pause := func() int {
		if chance(0.25) {
			return int(between(1, 6) * rate)
		}
		return int(between(0, 0.7) * rate)
	}
	for at := pause() * min(random.IntN(5), 1); at < samples-rate/2; {
		turn := s.spare[:min(int(between(shortest, longest)*rate), samples-at)]
		angle := play(turn)
		vec.Ramp(turn[:fade], 0, 1)
		vec.Ramp(turn[len(turn)-fade:], 1, 0)
		s.place(at, turn, angle, vec.Decibels(2*random.NormFloat64()))
		at += len(turn) + pause()
	}
}

// place adds x at a level that does not depend on its own. An angle of ±π/4 is one channel alone.
func (s *studio) place(at int, x []float32, angle float64, gain float32) {
	gain /= vec.Sqrt(vec.Dot(x, x)/float32(len(x)) + 1)
	mid, side, pan := s.mid[at:at+len(x)], s.side[at:at+len(x)], vec.Unit(angle)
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

// piece is music, in another key and of another width.
func (s *studio) piece(from shelf) {
	music, speed := from.draw(), s.speed*logBetween(0.72, 1.45)
	start := music.excerpt(samples, speed)
	music.play(s.mid, 0, start, speed)
	if s.mono && chance(0.5) {
		return
	}
	music.play(s.spare, 1, start, speed)
	width := vec.Decibels(between(-6, 3))
	vec.Mix(s.side, s.mid, s.spare, width, -width)
	vec.Mix(s.mid, s.mid, s.spare, 1, 1)
}

// crowd is so many speakers that none can be followed.
func (s *studio) crowd() {
	vec.Clear(s.mid, s.side)
	for range 8 + random.IntN(8) {
		who, speed := s.speech.draw(), s.speed*logBetween(0.85, 1.2)
		who.play(s.spare, 0, who.excerpt(samples, speed), speed)
		s.place(0, s.spare, between(-1, 1)*math.Pi/4, 1)
	}
	s.rooms.reverberate(s.mid, s.side, between(0, 12), true)
}

// hiss is white noise, which a colour makes rain, wind or rumble.
func (s *studio) hiss() {
	copy(s.mid, s.noise[random.IntN(len(s.noise)-samples):])
	vec.Scale(s.side, s.noise[random.IntN(len(s.noise)-samples):], float32(min(1, between(0, 2))))
}
