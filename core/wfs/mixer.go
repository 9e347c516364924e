package wfs

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// mixer is the delay-and-sum. It plays one block of each delay line at a time.
type mixer struct {
	timing
	designer *designer
	// pool has the planes of all delay lines, with a tile of silence before, between and after them.
	pool          []float32
	playing, idle []*delayLine
	taps          []tapList // for each channel, of the lines that rest
	tapsOutdated  bool
	upsampled     []float32
	// For each channel, the sum from this block on. It slides along a buffer, so
	// that a long delay is not copied for each block.
	sums, buffers [][]float32
}

func newMixer(d *designer, t timing, lines int) *mixer {
	m := &mixer{
		timing:    t,
		designer:  d,
		pool:      make([]float32, phases*lines*(t.block+tile)+tile),
		playing:   make([]*delayLine, 0, lines),
		idle:      make([]*delayLine, lines),
		upsampled: make([]float32, 2*t.block+2),
	}
	for i := range m.idle {
		m.idle[i] = newDelayLine(lines-1-i, t, len(d.array), m.pool)
	}
	for channel := range d.array {
		m.taps = append(m.taps, tapList{taps: make([]tap, 0, 2*lines)})
		m.buffers = append(m.buffers, make([]float32, 2*(t.block+d.longestDelay(channel)+tile)))
	}
	m.sums = slices.Clone(m.buffers)
	return m
}

// prepare readies a source for the next hop, and reports whether its design has
// changed. Its delay line then glides there. If that cannot be, it gets another
// line, and the caller fades from one to the other.
func (m *mixer) prepare(s *virtualSource) (changed bool) {
	discrete, method := s.designedFor.discrete, s.placement.Method
	changed = m.designer.refresh(s)
	if changed && s.line != nil {
		glides := discrete == s.designedFor.discrete && method == s.placement.Method
		if glides {
			glides = s.line.planGlide(m.designer, m.step)
		}
		if !glides {
			s.line.detach()
		}
		m.tapsOutdated = true
	}
	if s.line == nil {
		m.start(s)
	}
	return changed
}

// start gives a source an idle delay line.
func (m *mixer) start(s *virtualSource) {
	line := m.idle[len(m.idle)-1]
	m.idle = m.idle[:len(m.idle)-1]
	m.playing = append(m.playing, line)
	line.attach(s)
	m.tapsOutdated = true
}

// stop takes a delay line that has fallen silent out of the mix.
func (m *mixer) stop(line *delayLine) {
	line.detach()
	i := slices.Index(m.playing, line)
	m.playing = slices.Delete(m.playing, i, i+1)
	m.idle = append(m.idle, line)
	m.tapsOutdated = true
}

// render plays the delay lines' planes, and writes the block that is complete with them.
func (m *mixer) render(dst [][]float32) {
	if m.tapsOutdated {
		m.listTaps()
	}
	for _, line := range m.playing {
		line.fillLastPlane()
		if line.gliding() {
			line.glide(m.sums, m.upsampled, m.step)
			m.tapsOutdated = m.tapsOutdated || !line.gliding()
		}
	}
	for first := 0; first < len(m.sums); first += groupSize {
		end := min(first+groupSize, len(m.sums))
		delayAndSum(m.sums[first:end], m.pool, m.taps[first:end], m.block)
		for channel := first; channel < end; channel++ {
			m.output(dst[channel], channel)
		}
	}
}

// output moves a block from a channel's sum to dst. Half way along its buffer, the sum goes back to the start.
func (m *mixer) output(dst []float32, channel int) {
	copy(dst, m.sums[channel])
	rest, buffer := m.sums[channel][len(dst):], m.buffers[channel]
	if 2*len(rest) < len(buffer) {
		copy(buffer, rest)
		clear(buffer[len(rest):])
		rest = buffer
	}
	m.sums[channel] = rest
}

func (m *mixer) listTaps() {
	m.tapsOutdated = false
	for c := range m.taps {
		m.taps[c].clear()
	}
	for _, line := range m.playing {
		line.interpolates = line.gliding()
		if line.gliding() {
			continue
		}
		for c, f := range line.feeds {
			if f.gain == 0 {
				continue
			}
			halfFrames, rest := splitHalfFrames(f.delay)
			delay, phase := halfFrames>>1, halfFrames&1
			m.taps[c].add(line.origins[phase], delay, f.gain*(1-rest))
			if rest > 0 {
				m.taps[c].add(line.origins[phase+1], delay, f.gain*rest)
				line.interpolates = true
			}
		}
	}
}

func (m *mixer) reset() {
	for len(m.playing) > 0 {
		m.stop(m.playing[0])
	}
	vec.Clear(m.buffers...)
	copy(m.sums, m.buffers)
	m.tapsOutdated = true
}
