package main

import (
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// frame holds the spectrum of the mid, then that of the side.
type frame [2]vec.Spectrum

// studio makes scenes, one layer of sound at a time.
type studio struct {
	corpus
	mix, voices []frame

	mid, side []float32 // the layer being made
	spare     []float32
	words     []float32 // speech that is to be voiced anew
	// accompaniment is the mid of the scene's music.
	accompaniment []float32
	ear           *ear
	layer         []frame
	transform     *stft.Transform
	rooms         *rooms
	noise         []float32

	deep  bool // the voices are low, and near to the microphone
	mono  bool
	speed float64 // of everything: at other rates, the bins stand for other frequencies
}

func newStudio(c corpus) *studio {
	newFrames := func() []frame {
		all := make([]frame, frames)
		for t := range all {
			all[t] = frame(vec.NewSpectra(2, hop+1))
		}
		return all
	}
	planes := vec.Planes(5, samples)
	s := &studio{
		corpus: c, mix: newFrames(), voices: newFrames(), layer: newFrames(), mid: planes[0], side: planes[1], spare: planes[2],
		words: planes[3], accompaniment: planes[4], ear: newEar(), transform: stft.New(2 * hop), rooms: newRooms(), noise: make([]float32, 8*samples),
	}
	for i := range s.noise {
		s.noise[i] = float32(random.NormFloat64())
	}
	return s
}

// record makes the next scene.
func (s *studio) record() {
	s.mono, s.speed = chance(0.3), 1
	if chance(0.25) {
		s.speed = 48000.0 / 44100
	} else if chance(0.12) {
		s.speed = 48000.0 / 64000 // 8, 16 and 32 kHz
	}
	for t := range frames {
		vec.Clear(s.voices[t][0].Re, s.voices[t][0].Im, s.voices[t][1].Re, s.voices[t][1].Im)
	}
	level, spoken := between(-50, -10), chance(0.72)
	s.deep = chance(0.25)
	if spoken {
		s.dialogue()
		s.add(s.voices, voiceColour(s.deep), level)
	}
	for t := range frames {
		s.mix[t][0].Scale(s.voices[t][0], 1)
		s.mix[t][1].Scale(s.voices[t][1], 1)
	}
	if !spoken {
		s.background(level, 0.4)
	} else if chance(0.9) {
		s.background(level-1+5.5*random.NormFloat64(), 0.08)
	}
	if chance(0.25) {
		s.hiss()
		s.add(s.mix, colour(4, between(-4, 0)), level-between(25, 55))
	}
	s.transmit()
}

// kind is a kind of background: how often it plays, how it is made, and its colour.
type kind struct {
	odds         float64
	make         func()
	spread, tilt float64
}

// background adds one layer or more. With the odds given, there is a singer among them.
func (s *studio) background(level, singing float64) {
	recorded := s.music
	if chance(singing / 5) {
		recorded, singing = s.songs, 0
	} else if chance(0.45) {
		recorded = s.tunes
	}
	clear(s.accompaniment)
	music := s.layers([]kind{{0.8, func() { s.piece(recorded) }, 4, 0.3}, {0.14, s.band, 4, 0}}, level)
	if music > 0 {
		copy(s.accompaniment, s.mid)
	}
	if music > 0 && chance(singing) {
		s.singer()
		s.add(s.mix, singerColour(), level+between(-7, 6))
	}
	noises := []kind{{0.1, s.events, 4, 0}, {0.03, s.crowd, 3, -1}, {0.04, s.hiss, 7, -3}}
	for sounds := false; !sounds; {
		sounds = music+s.layers(noises, level-float64(music)*between(0, 6)) > 0
	}
}

// layers adds each kind by its odds, each softer than the last, and counts them.
func (s *studio) layers(kinds []kind, level float64) (count int) {
	for _, k := range kinds {
		if chance(k.odds) {
			k.make()
			s.add(s.mix, colour(k.spread, k.tilt), level)
			count, level = count+1, level-between(0, 6)
		}
	}
	return count
}

// add colours the layer and adds it to dst, at a level in dBFS.
func (s *studio) add(dst []frame, gains []float32, level float64) {
	var energy, loudest float32
	var energies [frames]float32
	channels := [][]float32{s.mid, s.side}
	if s.mono || vec.Peak(s.side) == 0 {
		channels = channels[:1]
	}
	for i, x := range channels {
		previous := make([]float32, hop)
		for t, f := range s.layer {
			s.transform.Analyze(f[i], previous, x[t*hop:(t+1)*hop])
			f[i].Weight(f[i], gains)
			energies[t] += f[i].Dot(f[i])
		}
	}
	for _, e := range energies {
		energy, loudest = energy+e, max(loudest, e)
	}
	sounding := 0
	for _, e := range energies {
		if e > 1e-6*loudest {
			sounding++
		}
	}
	gain := vec.Decibels(level) * hop * vec.Sqrt(float32(sounding)/(energy+vec.Tiny))
	for i := range channels {
		for t, f := range s.layer {
			dst[t][i].Mix(dst[t][i], f[i], 1, gain)
		}
	}
}

// transmit does to the whole scene what low rates and codecs do.
func (s *studio) transmit() {
	top, sideTop, holes := hop+1, hop+1, 0.0
	if chance(0.1) || s.speed < 1 && chance(0.6) {
		top = []int{128, 171, 256, 341}[random.IntN(4)]
	}
	if chance(0.12) {
		sideTop, holes = int(logBetween(100, hop)), logBetween(0.03, 0.5)
	}
	for t := range frames {
		for i, top := range []int{top, min(top, sideTop)} {
			mix, voices := s.mix[t][i], s.voices[t][i]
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
