package binaural

import (
	"fmt"
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/convolve"
	"github.com/gst-soundstage/soundstage/core/internal/resample"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

const (
	followedTime = 0.015   // s after the sound arrives that follow the head, at least
	mostFollowed = 32      // blocks of the first tail, about a third of a second
	mostTaps     = 1 << 24 // of all loudspeakers together; each takes 24 bytes
	keptStarts   = 72      // responses whose start is kept at the stream's rate
)

// roomPlayer plays loudspeakers through a room's responses. Their starts follow the
// head. The reverberation after that tells no direction, and stays as it was at first.
type roomPlayer struct {
	timing
	room      *room
	kernel    *resample.Kernel
	speakers  []speaker
	convolver *convolve.Matrix
	tail      *convolve.Tail

	starts            []start   // by the response's index, modulo their number
	early, late       []panning // of each loudspeaker: what the convolver has, and the tails
	heading           orientation
	turn, unvisited   int // the next loudspeaker to follow the heading, and how many have yet to
	taps, oneResponse []float32
}

// start is the part of a response that follows the head.
type start struct {
	response int
	taps     [][]float32
}

func newRoomPlayer(r *room, speakers []speaker, t timing) (*roomPlayer, error) {
	p := &roomPlayer{timing: t, room: r, kernel: resample.New(r.rate, t.rate), speakers: speakers, early: make([]panning, len(speakers)), late: make([]panning, len(speakers))}
	length := t.lead() + p.kernel.Length(r.length)
	if length > mostTaps/len(speakers) {
		return nil, fmt.Errorf("%d loudspeakers with responses of %d frames are more than the limit of %d frames in all", len(speakers), length, mostTaps)
	}
	block := convolve.TailGrowth * t.hop
	blocks := int(math.Ceil((float64(r.arrival)/r.rate + followedTime) * t.rate / float64(block)))
	parts := min(convolve.TailGrowth*min(max(blocks, 2), mostFollowed), (length+t.hop-1)/t.hop)
	p.convolver = convolve.NewMatrix(t.hop, parts*t.hop, delays(speakers, t.rate), len(sides))
	p.tail = convolve.NewTail(t.hop, parts*t.hop, length, delays(speakers, t.rate), len(sides))
	for range min(len(r.responses), keptStarts) {
		p.starts = append(p.starts, start{-1, vec.Planes(2, parts*t.hop)})
	}
	p.taps, p.oneResponse = make([]float32, parts*t.hop), make([]float32, p.tail.LongestRead())
	return p, nil
}

// settle loads all of each loudspeaker's response for an orientation, without a fade.
func (p *roomPlayer) settle(o orientation) {
	p.heading, p.turn, p.unvisited = o, 0, 0
	for i, s := range p.speakers {
		pan := p.room.pan(o.see(s))
		p.loadStart(i, pan, false)
		if pan != p.late[i] {
			p.loadTails(i, pan)
		}
	}
}

// follow brings one loudspeaker up to date with the head, which bounds the work of a hop.
func (p *roomPlayer) follow(o orientation) {
	if o != p.heading {
		p.heading, p.unvisited = o, len(p.speakers)
	}
	if p.unvisited > 0 {
		p.loadStart(p.turn, p.room.pan(o.see(p.speakers[p.turn])), true)
		p.turn, p.unvisited = (p.turn+1)%len(p.speakers), p.unvisited-1
	}
}

// read fills dst with a response at the stream's rate, from a frame of the filter on.
func (p *roomPlayer) read(dst []float32, response, ear, first int) {
	p.kernel.Read(dst, p.room.responses[response][ear], first-p.lead())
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
	if pan == p.early[input] {
		return
	}
	p.early[input] = pan
	if fade {
		p.convolver.BeginFade(input)
	}
	taps := p.taps
	for ear := range sides {
		clear(taps)
		for _, share := range pan {
			if share.gain != 0 {
				vec.Mix(taps, taps, p.startOf(share.response)[ear], 1, float32(share.gain*p.speakers[input].gain))
			}
		}
		p.convolver.Load(input, ear, taps)
	}
}

func (p *roomPlayer) loadTails(input int, pan panning) {
	p.late[input] = pan
	for ear := range sides {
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
