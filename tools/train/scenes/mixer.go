package main

import (
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// frame holds the spectrum of the mid, then that of the side.
type frame [2]vec.Spectrum

// Whether anyone sings in a frame.
const (
	unknown = -1 // in a song whose voice is not apart from its band
	unsung  = 0
	sung    = 1
)

// mixer makes scenes, one layer of sound at a time.
type mixer struct {
	corpus
	mix, voices []frame
	singing     [frames]float32

	mid, side []float32 // the layer being made
	scratch   []float32
	words     []float32 // speech that is to be resynthesised
	// accompaniment is the mid of the scene's music.
	accompaniment []float32
	pitchPicker   *pitchPicker
	layer         []frame
	transform     *stft.Transform
	reverb        *reverb
	noise         []float32

	deep      bool // the voices are low, and near to the microphone
	whispered bool
	mono      bool
	speed     float64 // of everything: at other rates, the bins stand for other frequencies
}

func newMixer(c corpus) *mixer {
	newFrames := func() []frame {
		all := make([]frame, frames)
		for t := range all {
			all[t] = frame(vec.NewSpectra(2, hop+1))
		}
		return all
	}
	planes := vec.Planes(5, samples)
	m := &mixer{
		corpus: c, mix: newFrames(), voices: newFrames(), layer: newFrames(), mid: planes[0], side: planes[1], scratch: planes[2],
		words: planes[3], accompaniment: planes[4], pitchPicker: newPitchPicker(), transform: stft.New(2 * hop),
		reverb: newReverb(), noise: make([]float32, 8*samples),
	}
	for i := range m.noise {
		m.noise[i] = float32(random.NormFloat64())
	}
	return m
}

// nextScene fills mix and voices. Levels are in dBFS.
func (m *mixer) nextScene() {
	m.mono, m.speed = chance(0.3), 1
	if chance(0.25) {
		m.speed = 48000.0 / 44100
	} else if chance(0.12) {
		m.speed = 48000.0 / 64000 // 8, 16 and 32 kHz
	}
	for t := range frames {
		vec.Clear(m.voices[t][0].Re, m.voices[t][0].Im, m.voices[t][1].Re, m.voices[t][1].Im)
	}
	level := between(-50, -10)
	spoken := chance(0.7)
	m.whispered = chance(0.11)
	m.deep = chance(0.25)
	m.markSinging(unsung)
	if spoken {
		m.dialogue()
		m.add(m.voices, voiceEQ(m.deep), level)
	}
	for t := range frames {
		m.mix[t][0].Scale(m.voices[t][0], 1)
		m.mix[t][1].Scale(m.voices[t][1], 1)
	}
	if !spoken {
		m.background(level, 0.6)
	} else if chance(0.88) && (!m.whispered || chance(0.8)) {
		m.background(level-1+5.5*random.NormFloat64(), 0.18)
	}
	if chance(0.25) {
		m.hiss()
		m.add(m.mix, randomEQ(4, between(-4, 0)), level-between(25, 55))
	}
	m.degrade()
}

func (m *mixer) markSinging(state float32) {
	for t := range m.singing {
		m.singing[t] = state
	}
}

// kind is a kind of background: how often it plays, how it is made, and its equaliser.
type kind struct {
	odds         float64
	make         func()
	spread, tilt float64
}

// background adds one layer or more. With the odds given, there is a singer among them.
func (m *mixer) background(level, singing float64) {
	recorded := m.music
	if chance(singing / 6) {
		recorded, singing = m.songs, 0
		m.markSinging(unknown)
	} else if chance(0.45) {
		recorded = m.tunes
	}
	clear(m.accompaniment)
	music := m.layers([]kind{{0.72, func() { m.recordedMusic(recorded) }, 4, 0.3}, {0.12, m.synthesizers, 4, 0}}, level)
	if music > 0 {
		copy(m.accompaniment, m.mid)
	}
	if chance(singing) && (music > 0 || chance(0.2)) {
		m.singer()
		m.add(m.mix, singerEQ(), level+between(-6, 8))
		music++
	}
	noises := []kind{{0.12, m.events, 4, 0}, {0.055, m.crowd, 3, 0}, {0.015, m.babble, 3, -1}, {0.03, m.hiss, 7, -3}}
	for {
		added := m.layers(noises, level-float64(music)*between(0, 6))
		if music+added > 0 {
			return
		}
	}
}

// layers adds each kind by its odds, each softer than the last, and counts them.
func (m *mixer) layers(kinds []kind, level float64) (count int) {
	for _, k := range kinds {
		if chance(k.odds) {
			k.make()
			m.add(m.mix, randomEQ(k.spread, k.tilt), level)
			count++
			level -= between(0, 6)
		}
	}
	return count
}

// add equalises the layer and adds it to dst, at a level in dBFS.
func (m *mixer) add(dst []frame, gains []float32, level float64) {
	var energy, loudest float32
	var energies [frames]float32
	channels := [][]float32{m.mid, m.side}
	if m.mono || vec.Peak(m.side) == 0 {
		channels = channels[:1]
	}
	for i, x := range channels {
		previous := make([]float32, hop)
		for t, f := range m.layer {
			m.transform.Analyze(f[i], previous, x[t*hop:(t+1)*hop])
			f[i].Weight(f[i], gains)
			energies[t] += f[i].Dot(f[i])
		}
	}
	for _, e := range energies {
		energy += e
		loudest = max(loudest, e)
	}
	sounding := 0
	for _, e := range energies {
		if e > 1e-6*loudest {
			sounding++
		}
	}
	gain := vec.Decibels(level) * hop * vec.Sqrt(float32(sounding)/(energy+vec.Tiny))
	for i := range channels {
		for t, f := range m.layer {
			dst[t][i].Mix(dst[t][i], f[i], 1, gain)
		}
	}
}

// degrade does to the whole scene what low rates and codecs do.
func (m *mixer) degrade() {
	top, sideTop, holes := hop+1, hop+1, 0.0
	if chance(0.1) || m.speed < 1 && chance(0.6) {
		top = []int{128, 171, 256, 341}[random.IntN(4)] // 3, 4, 6 and 8 kHz
	}
	if chance(0.12) {
		sideTop, holes = int(logBetween(100, hop)), logBetween(0.03, 0.5)
	}
	for t := range frames {
		for i, top := range []int{top, min(top, sideTop)} {
			mix, voices := m.mix[t][i], m.voices[t][i]
			mix.Slice(top, hop+1).Clear()
			voices.Slice(top, hop+1).Clear()
			// A codec leaves out what its neighbours mask.
			for low := 64; holes > 0 && low < speech.Bins; low += 16 {
				band := mix.Slice(low, low+16)
				least := float32(holes) * band.Dot(band) / 16
				for k := low; k < low+16; k++ {
					if mix.At(k).Power() < least {
						mix.Set(k, vec.Bin{})
						voices.Set(k, vec.Bin{})
					}
				}
			}
		}
	}
}
