package binaural

import (
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/resample"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	followedTime      = 0.015   // s after the sound arrives that follow the head, at least
	minFollowedBlocks = 2       // of the tail's first blocks, as it needs that head start
	maxFollowedBlocks = 32      // about a third of a second
	maxTaps           = 1 << 24 // of all loudspeakers together; each takes 24 bytes
	keptStarts        = 72      // responses whose start is kept at the stream's rate
)

// roomPlayer plays loudspeakers through a room's responses. Their starts follow the
// head. The reverberation after that tells no direction, and stays as it was at first.
type roomPlayer struct {
	timing
	room      *room
	resampler *resample.Kernel
	speakers  []speaker
	convolver *convolve.Matrix
	tail      *convolve.Tail

	starts              []start   // by the response's index, modulo their number
	startPans, tailPans []panning // of each loudspeaker: what the convolver has, and the tail
	heading             orientation
	nextSpeaker         int // to follow the heading
	outdated            int // loudspeakers that have yet to
	taps, oneResponse   []float32
}

// start is the part of a response that follows the head.
type start struct {
	response int
	taps     [][]float32
}

func newRoomPlayer(r *room, speakers []speaker, t timing) (*roomPlayer, error) {
	resampler := resample.New(r.rate, t.rate)
	length := t.lead() + resampler.Length(r.length)
	if length > maxTaps/len(speakers) {
		const format = "%d loudspeakers with responses of %d frames are more than the limit of %d frames in all"
		return nil, fmt.Errorf(format, len(speakers), length, maxTaps)
	}
	followed := followedFrames(r, t, length)
	p := &roomPlayer{
		timing:    t,
		room:      r,
		resampler: resampler,
		speakers:  speakers,
		convolver: convolve.NewMatrix(t.hop, followed, delays(speakers, t.rate), len(hrtf.EarSides)),
		tail:      convolve.NewTail(t.hop, followed, length, delays(speakers, t.rate), len(hrtf.EarSides)),
		startPans: make([]panning, len(speakers)),
		tailPans:  make([]panning, len(speakers)),
		taps:      make([]float32, followed),
	}
	p.oneResponse = make([]float32, p.tail.LongestRead())
	for range min(len(r.responses), keptStarts) {
		p.starts = append(p.starts, start{-1, vec.Planes(len(hrtf.EarSides), followed)})
	}
	return p, nil
}

// followedFrames is how much of filters of some length follows the head. It is a whole number of hops.
func followedFrames(r *room, t timing, length int) int {
	tailBlock := convolve.TailGrowth * t.hop
	blocks := int(math.Ceil((float64(r.arrival)/r.rate + followedTime) * t.rate / float64(tailBlock)))
	blocks = min(max(blocks, minFollowedBlocks), maxFollowedBlocks)
	hops := (length + t.hop - 1) / t.hop
	return min(blocks*tailBlock, hops*t.hop)
}

// settle loads all of each loudspeaker's response for an orientation, without a fade.
func (p *roomPlayer) settle(o orientation) {
	p.heading = o
	p.nextSpeaker, p.outdated = 0, 0
	for i, s := range p.speakers {
		pan := p.room.pan(o.relativeAngles(s))
		p.loadStart(i, pan, false)
		if pan != p.tailPans[i] {
			p.loadTail(i, pan)
		}
	}
}

// follow brings one loudspeaker up to date with the head, which bounds the work of a hop.
func (p *roomPlayer) follow(o orientation) {
	if o != p.heading {
		p.heading = o
		p.outdated = len(p.speakers)
	}
	if p.outdated == 0 {
		return
	}
	pan := p.room.pan(o.relativeAngles(p.speakers[p.nextSpeaker]))
	p.loadStart(p.nextSpeaker, pan, true)
	p.nextSpeaker = (p.nextSpeaker + 1) % len(p.speakers)
	p.outdated--
}

// read fills dst with a response at the stream's rate, from a frame of the filter on.
func (p *roomPlayer) read(dst []float32, response, ear, first int) {
	p.resampler.Read(dst, p.room.responses[response][ear], first-p.lead())
	vec.Scale(dst, dst, float32(p.room.gain))
	vec.Flush(dst)
}

func (p *roomPlayer) startOf(response int) [][]float32 {
	s := &p.starts[response%len(p.starts)]
	if s.response != response {
		s.response = response
		for ear, taps := range s.taps {
			p.read(taps, response, ear, 0)
		}
	}
	return s.taps
}

func (p *roomPlayer) loadStart(input int, pan panning, fade bool) {
	if pan == p.startPans[input] {
		return
	}
	p.startPans[input] = pan
	if fade {
		p.convolver.BeginFade(input)
	}
	taps := p.taps
	for ear := range hrtf.EarSides {
		clear(taps)
		for _, share := range pan {
			if share.gain != 0 {
				vec.Mix(taps, taps, p.startOf(share.response)[ear], 1, float32(share.gain*p.speakers[input].gain))
			}
		}
		p.convolver.Load(input, ear, taps)
	}
}

func (p *roomPlayer) loadTail(input int, pan panning) {
	p.tailPans[input] = pan
	for ear := range hrtf.EarSides {
		p.tail.Load(input, ear, func(taps []float32, first int) {
			clear(taps)
			one := p.oneResponse[:len(taps)]
			for _, share := range pan {
				if share.gain != 0 {
					p.read(one, share.response, ear, first)
					vec.Mix(taps, taps, one, 1, float32(share.gain*p.speakers[input].gain))
				}
			}
		})
	}
}

func (p *roomPlayer) render(ears, src [][]float32) {
	for i, s := range p.speakers {
		p.convolver.Feed(i, src[s.channel])
		p.tail.Feed(i, src[s.channel])
	}
	p.convolver.Render(ears)
	p.tail.Add(ears)
}

func (p *roomPlayer) reset() {
	p.convolver.Reset()
	p.tail.Reset()
}
