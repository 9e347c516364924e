package main

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// singer makes a layer of singing, and marks the frames in which it sounds.
func (m *mixer) singer() {
	vec.Clear(m.mid, m.side)
	if m.singers.drawnWith(0.4) {
		m.recordedSinger()
	} else {
		m.synthesisedSinger()
	}
	mean := vec.Dot(m.mid, m.mid) / frames
	for t := range frames {
		x := m.mid[t*hop:][:hop]
		if vec.Dot(x, x) > 0.1*mean {
			m.singing[t] = sung
		}
	}
	if chance(0.2) {
		lag, angle := int(logBetween(0.08, 0.45)*rate), anyAngle()
		echo := m.scratch[:samples-lag]
		copy(echo, m.mid)
		m.place(lag, echo, angle, vec.Decibels(between(-20, -8)))
	}
	if chance(0.65) {
		m.reverb.reverberate(m.mid, m.side, between(-22, -3), true)
	}
}

// recordedSinger is at another pitch and pace. Some keep their formants, which makes more voices of the few.
func (m *mixer) recordedSinger() {
	singer, speed := m.singers.draw(), m.speed*logBetween(0.78, 1.35)
	singer.play(m.scratch, 0, singer.excerpt(samples, speed), speed)
	if chance(0.35) {
		m.repitch(m.scratch, logBetween(0.6, 1.3), 1)
	}
	if chance(0.1) {
		overdrive(m.scratch)
	}
	m.place(0, m.scratch, anyAngle()/4*float64(random.IntN(2)), 1)
}

// synthesisedSinger sings to what the mixer has as its accompaniment. The corpus has few singers,
// so speakers stand in: their syllables are stretched to notes, and given their pitch.
func (m *mixer) synthesisedSinger() {
	var periods []period
	words := m.words[:samples*3/4]
	var syllables [][]period
	for len(syllables) < 8 {
		talker, speed := m.speech.draw(), m.speed*logBetween(0.9, 1.15)
		talker.play(words, 0, talker.excerpt(len(words), speed), speed)
		periods = periodsOf(words)
		syllables = syllablesOf(periods)
	}
	key := min(medianPitch(periods)+between(0, 1.1), math.Log2(560))
	segments, notes := m.compose(syllables, key)
	m.sing(segments, notes, 0, anyAngle()/4*float64(random.IntN(2)), 1)
	for range 2 {
		if chance(0.17) {
			interval := []float64{0, 0, 0, 3, 4, 7, -5, -12}[random.IntN(8)] / 12
			m.sing(segments, notes, interval, anyAngle(), vec.Decibels(between(-9, 0)))
		}
	}
}

// sing adds one voice, an interval in octaves above the notes.
func (m *mixer) sing(segments []segment, notes []note, interval, angle float64, gain float32) {
	pitches := contour(notes)
	psola(m.scratch, m.words, segments, func(at float64) float64 { return interval + pitches[int(at)/contourStep] })
	if chance(0.1) {
		overdrive(m.scratch)
	}
	late := random.IntN(rate / 30)
	m.place(late, m.scratch[:samples-late], angle, gain)
}

// compose sets syllables to notes around a key, in phrases with rests between.
func (m *mixer) compose(syllables [][]period, key float64) (segments []segment, notes []note) {
	beat, evenness, intonation := logBetween(0.14, 0.45)*rate, between(0.3, 0.95), max(between(-0.3, 0.6), 0)
	at, pitch := float64(margin), key
	rest := func(seconds float64) {
		segments = append(segments, segment{period: period{at: margin, length: unvoicedStep}, duration: seconds * rate})
		at += seconds * rate
	}
	if chance(0.5) {
		rest(between(0, 4))
	}
	for i, left := 0, 3+random.IntN(9); at < samples; i, left = i+1, left-1 {
		length := beat * []float64{1, 1, 1, 1, 1, 1.5, 2, 2, 3}[random.IntN(9)]
		if left == 0 {
			length = beat * between(2, 5)
		}
		length = onBeat(m.accompaniment, at+length, beat/4) - at
		for start := at; start == at || start < at+length-beat/2 && chance(0.3); start += beat * between(0.5, 1.5) {
			if chance(0.75) {
				target := key + 0.7*(pitch-key) + 0.2*random.NormFloat64()
				pitch = m.pitchPicker.inTune(m.accompaniment, int(start), target)
				pitch += []float64{0, 0, 0, 0, 0, 2, -2, -5, 5}[random.IntN(9)] / 12 // semitones
			}
			notes = append(notes, note{start, pitch})
		}
		syllable := syllables[i%len(syllables)]
		spoken := asSpoken(syllable, medianPitch(syllable), intonation)
		segments = append(segments, stretched(spoken, length, evenness)...)
		at += length
		if left == 0 {
			rest(logBetween(0.15, 2))
			left = 4 + random.IntN(9)
		}
	}
	return segments, notes
}

// stretched makes a syllable last for a length. The time goes to its vowel, and pauses within it are closed.
// An evenness of 1 would make all vowels equally loud.
func stretched(syllable []segment, length, evenness float64) (segments []segment) {
	const targetLevel, longestConsonant = 3000, rate / 10
	var peak float32 = 1
	for _, p := range syllable {
		if p.voiced {
			peak = max(peak, p.level)
		}
	}
	var spoken, vowel, unvoiced float64
	var weights []float64
	loudness := float32(math.Pow(targetLevel/float64(peak), evenness)) * vec.Decibels(1.5*random.NormFloat64())
	for _, d := range syllable {
		var weight float64
		d.gain, d.bend = loudness, max(-0.2, min(d.bend, 0.2))
		switch {
		case d.voiced:
			share := max(float64(d.level/peak), 0.2)
			d.gain *= float32(math.Pow(share, -0.6*evenness))
			weight = d.duration * share * share * share
		case d.level < 0.03*peak || unvoiced > longestConsonant:
			continue
		default:
			d.gain *= min(1, 0.5*peak/d.level)
			unvoiced += d.duration
		}
		segments = append(segments, d)
		weights = append(weights, weight)
		spoken += d.duration
		vowel += weight
	}
	for i := range segments {
		if spoken > length {
			segments[i].duration *= length / spoken
		} else if vowel > 0 {
			segments[i].duration += (length - spoken) * weights[i] / vowel
		}
	}
	return segments
}
