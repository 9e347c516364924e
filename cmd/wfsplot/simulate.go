package main

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/gst-soundstage/soundstage/core/wfs"
)

const rate = 48000

// scene is what the real renderer does with a tone.
type scene struct {
	options
	array   wfs.Array
	sources []source
	phasors []complex128 // of each loudspeaker
	nearest float64      // m to the nearest full-range loudspeaker
	latency int
	warning error
}

type source struct {
	wfs.Source
	channel int // counted from 1
}

func planes(channels, frames int) [][]float32 {
	audio := make([][]float32, channels)
	for c := range audio {
		audio[c] = make([]float32, frames)
	}
	return audio
}

func simulate(o options) (*scene, error) {
	r, err := wfs.New(o.cfg, rate, o.layout)
	if err != nil {
		return nil, err
	}
	s := &scene{options: o, array: o.cfg.Loudspeakers(), nearest: math.Inf(1), latency: r.Latency(), warning: r.Warning()}
	for _, speaker := range s.array {
		if speaker.Kind == wfs.FullRange {
			s.nearest = min(s.nearest, math.Hypot(speaker.X, speaker.Y))
		}
	}
	const block = rate / 4
	in, out := planes(o.layout.Channels, block), planes(len(s.array), block)
	for _, plane := range in {
		for i := 0; i < block; i += 100 {
			plane[i] = 1 // clicks, so that every source is listed
		}
	}
	r.Process(out, in)
	described, sources := o.layout.Describe(), r.Sources()
	for c := range in {
		if described == nil || !described[c].Bass {
			s.sources = append(s.sources, source{sources[len(s.sources)], c + 1})
		}
		clear(in[c])
	}

	r.Reset()
	step := 2 * math.Pi * o.frequency / rate
	const blocks = 6 // longer than any array's delays
	for b := range blocks {
		for i := range block {
			in[o.source-1][i] = float32(math.Cos(step * float64(b*block+i)))
		}
		r.Process(out, in)
	}
	s.phasors = make([]complex128, len(out))
	for i := range block {
		hann := 1 - math.Cos(2*math.Pi*float64(i)/block)
		probe := cmplx.Rect(2*hann/block, -step*float64(i))
		for c, plane := range out {
			s.phasors[c] += probe * complex(float64(plane[i]), 0)
		}
	}
	return s, nil
}

// pressure is the free field of the loudspeakers as monopoles.
func (s *scene) pressure(at wfs.Point) (sum complex128) {
	k := 2 * math.Pi * s.frequency / s.cfg.SpeedOfSound
	for c, speaker := range s.array {
		if s.phasors[c] != 0 {
			r, closest := math.Hypot(at.X-speaker.X, at.Y-speaker.Y), 0.01
			if speaker.Unplaced() {
				closest = s.nearest // or it would drown all else at the reference point
			}
			sum += s.phasors[c] * cmplx.Rect(1/max(r, closest), -k*r)
		}
	}
	return sum
}

func (s *scene) summary() string {
	var kinds [wfs.Skipped + 1]int
	for _, speaker := range s.array {
		kinds[speaker.Kind]++
	}
	text := fmt.Sprintf("channels: %d (full range %d, subwoofer %d, skipped %d)\naliasing frequency: %.0f Hz\n",
		len(s.array), kinds[wfs.FullRange], kinds[wfs.Subwoofer], kinds[wfs.Skipped], s.array.AliasingFrequency(s.cfg.SpeedOfSound))
	for _, source := range s.sources {
		text += fmt.Sprintf("source %d: x %.2f m, y %.2f m", source.channel, source.X, source.Y)
		if source.Focused {
			text += ", focused"
		}
		text += "\n"
	}
	// Against the nearest loudspeaker playing the tone alone.
	text += fmt.Sprintf("level at the reference point: %.1f dB\n", 20*math.Log10(cmplx.Abs(s.pressure(wfs.Point{}))*s.nearest))
	text += fmt.Sprintf("latency at 48 kHz: %.1f ms\n", 1000*float64(s.latency)/rate)
	if s.warning != nil {
		text += fmt.Sprintf("warning: %v\n", s.warning)
	}
	return text
}
