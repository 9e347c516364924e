package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// singer makes a layer of singing, to what the studio has as its accompaniment. The corpus has
// few singers, so speakers stand in: their syllables are drawn out to notes, and given their pitch.
func (s *studio) singer() {
	var periods []period
	words := s.words[:samples*3/4]
	var syllables [][]period
	for len(syllables) < 8 {
		who, speed := s.speech.draw(), s.speed*logBetween(0.9, 1.15)
		who.play(words, 0, who.excerpt(len(words), speed), speed)
		periods = periodsOf(words)
		syllables = syllablesOf(periods)
	}
	key := min(usualPitch(periods)+between(0.05, 1.15), math.Log2(560))
	script, notes := s.compose(syllables, key)

	vec.Clear(s.mid, s.side)
	s.sing(script, notes, 0, anyAngle()/4*float64(random.IntN(2)), 1)
	for range 2 {
		if chance(0.17) {
			interval := []float64{0, 0, 0, 3, 4, 7, -5, -12}[random.IntN(8)] / 12
			s.sing(script, notes, interval, anyAngle(), vec.Decibels(between(-9, 0)))
		}
	}
	if chance(0.2) {
		lag, angle := int(logBetween(0.08, 0.45)*rate), anyAngle()
		s.place(lag, s.spare[:copy(s.spare[:samples-lag], s.mid)], angle, vec.Decibels(between(-20, -8)))
	}
	if chance(0.85) {
		s.rooms.reverberate(s.mid, s.side, between(-20, -2), true)
	}
}

// sing adds one voice, an interval in octaves above the notes.
func (s *studio) sing(script []delivery, notes []note, interval, angle float64, gain float32) {
	pitches := contour(notes)
	revoice(s.spare, s.words, script, func(at float64) float64 { return interval + pitches[int(at)/contourStep] })
	if chance(0.1) {
		overdrive(s.spare)
	}
	late := random.IntN(rate / 30)
	s.place(late, s.spare[:samples-late], angle, gain)
}

// compose sets syllables to notes around a key, in phrases with rests between.
func (s *studio) compose(syllables [][]period, key float64) (script []delivery, notes []note) {
	beat, evenness, liveliness := logBetween(0.15, 0.5)*rate, between(0.3, 0.95), max(between(-0.3, 0.6), 0)
	at, pitch := float64(margin), key
	rest := func(seconds float64) {
		script, at = append(script, delivery{period{at: margin, length: unvoicedStep}, seconds * rate, 0, 0}), at+seconds*rate
	}
	if chance(0.5) {
		rest(between(0, 4))
	}
	for i, left := 0, 3+random.IntN(9); at < samples; i, left = i+1, left-1 {
		length := beat * []float64{1, 1, 1, 1, 1, 1.5, 2, 2, 3}[random.IntN(9)]
		if left == 0 {
			length = beat * between(2, 5)
		}
		length = onBeat(s.accompaniment, at+length, beat/4) - at
		for start := at; start == at || start < at+length-beat/2 && chance(0.3); start += beat * between(0.5, 1.5) {
			if chance(0.75) {
				wish := key + 0.7*(pitch-key) + 0.2*random.NormFloat64()
				pitch = s.ear.inTune(s.accompaniment, int(start), wish) + []float64{0, 0, 0, 0, 0, 2, -2, -5, 5}[random.IntN(9)]/12
			}
			notes = append(notes, note{start, pitch})
		}
		syllable := syllables[i%len(syllables)]
		script, at = append(script, drawnOut(asSpoken(syllable, usualPitch(syllable), liveliness), length, evenness)...), at+length
		if left == 0 {
			rest(logBetween(0.15, 2))
			left = 4 + random.IntN(9)
		}
	}
	return script, notes
}

// drawnOut makes a syllable last for a length. The time goes to its vowel, and pauses within it are closed.
// An evenness of 1 would make all vowels equally loud.
func drawnOut(syllable []delivery, length, evenness float64) (script []delivery) {
	const usualLevel, longestConsonant = 3000, rate / 10
	var peak float32 = 1
	for _, p := range syllable {
		if p.voiced {
			peak = max(peak, p.level)
		}
	}
	var spoken, vowel, unvoiced float64
	var weights []float64
	loudness := float32(math.Pow(usualLevel/float64(peak), evenness)) * vec.Decibels(1.5*random.NormFloat64())
	for _, d := range syllable {
		var weight float64
		d.gain, d.bend = loudness, max(-0.2, min(d.bend, 0.2))
		switch {
		case d.voiced:
			share := max(float64(d.level/peak), 0.2)
			d.gain *= float32(math.Pow(share, -0.6*evenness))
			weight = d.lasts * share * share * share
		case d.level < 0.03*peak || unvoiced > longestConsonant:
			continue
		default:
			d.gain, unvoiced = d.gain*min(1, 0.5*peak/d.level), unvoiced+d.lasts
		}
		script, weights, spoken, vowel = append(script, d), append(weights, weight), spoken+d.lasts, vowel+weight
	}
	for i := range script {
		if spoken > length {
			script[i].lasts *= length / spoken
		} else if vowel > 0 {
			script[i].lasts += (length - spoken) * weights[i] / vowel
		}
	}
	return script
}
