package es

import "slices"

// The channels of AAC-LC: ISO/IEC 14496-3, 4.4.2.7.

// aacBands holds the edges of the scale factor bands, for both lengths of window.
type aacBands struct{ long, short []int }

// eightShort is a window sequence. The one after it, which leads back to long windows, also begins short.
const eightShort = 2

// aacWindow is an ics_info.
type aacWindow struct {
	sequence, shape, grouping int
	bands                     int   // max_sfb
	edges                     []int // of all bands
	groups                    []int // the number of windows in each
}

func readAACWindow(r *bitReader, bands *aacBands) *aacWindow {
	w := &aacWindow{sequence: r.skip(1).read(2), shape: r.read(1), edges: bands.long, groups: []int{1}}
	if w.short() {
		w.bands, w.grouping, w.edges = r.read(4), r.read(7), bands.short
		for bit := 6; bit >= 0; bit-- {
			if w.grouping>>bit&1 == 0 {
				w.groups = append(w.groups, 0)
			}
			w.groups[len(w.groups)-1]++
		}
	} else {
		w.bands = r.read(6)
		if r.flag() { // prediction is no part of LC
			return nil
		}
	}
	if w.bands >= len(w.edges) {
		return nil
	}
	return w
}

func (w *aacWindow) short() bool { return w.sequence == eightShort }

// pick returns one value for long windows and another for short ones.
func (w *aacWindow) pick(long, short int) int {
	if w.short() {
		return short
	}
	return long
}

func (w *aacWindow) write(to *bitWriter) {
	to.write(0, 1).write(w.sequence, 2).write(w.shape, 1).write(w.bands, w.pick(6, 4)).write(w.grouping, w.pick(1, 7))
}

// Codebooks beyond those of the spectrum.
const escapeBook, reservedBook, noiseBook = 11, 12, 13

// scaleBias is the index in the scale factors' codebook that stands for no change.
const scaleBias = 60

type aacBand struct {
	book     int
	scale    int // of a band with a spectrum, against the global gain
	spectrum span
}

// aacChannel is an individual_channel_stream.
type aacChannel struct {
	window *aacWindow
	gain   int
	groups [][]aacBand
	tools  span // pulses, temporal noise shaping and gain control
}

// read takes the pair's window, or nil if the channel has its own.
func (c *aacChannel) read(r *bitReader, bands *aacBands, common *aacWindow) bool {
	c.gain, c.window = r.read(8), common
	if common == nil {
		c.window = readAACWindow(r, bands)
	}
	if c.window == nil || !c.readSections(r) {
		return false
	}
	c.readScales(r)
	c.tools.from = r.at
	if r.flag() {
		r.skip(6 + 9*(r.read(2)+1))
	}
	if r.flag() {
		c.skipNoiseShaping(r)
	}
	if r.flag() { // gain control is no part of LC
		return false
	}
	c.tools.to = r.at
	for g, group := range c.groups {
		for b := range group {
			group[b].spectrum.from = r.at
			skipSpectrum(r, group[b].book, c.window.groups[g]*(c.window.edges[b+1]-c.window.edges[b]))
			group[b].spectrum.to = r.at
		}
	}
	return !r.overrun()
}

func (c *aacChannel) readSections(r *bitReader) bool {
	bits := c.window.pick(5, 3)
	for range c.window.groups {
		group := make([]aacBand, 0, c.window.bands)
		for len(group) < c.window.bands {
			book, length := r.read(4), 0
			for step := 1<<bits - 1; step == 1<<bits-1; length += step {
				step = r.read(bits)
			}
			if book == reservedBook || len(group)+length > c.window.bands || r.overrun() {
				return false
			}
			for range length {
				group = append(group, aacBand{book: book})
			}
		}
		c.groups = append(c.groups, group)
	}
	return true
}

func (c *aacChannel) readScales(r *bitReader) {
	scale, noisy := 0, false
	for _, group := range c.groups {
		for b := range group {
			switch book := group[b].book; {
			case book == 0:
			case book <= escapeBook:
				scale += aacCodebooks[0].read(r) - scaleBias
				group[b].scale = scale
			case book == noiseBook && !noisy:
				r.skip(9)
				noisy = true
			default:
				aacCodebooks[0].read(r)
			}
		}
	}
}

func (c *aacChannel) skipNoiseShaping(r *bitReader) {
	w := c.window
	for range w.pick(1, 8) {
		filters := r.read(w.pick(2, 1))
		resolution := 3 + r.read(min(filters, 1))
		for range filters {
			if order := r.skip(w.pick(6, 4)).read(w.pick(5, 3)); order > 0 {
				r.skip(order * (resolution - r.skip(1).read(1)))
			}
		}
	}
}

// spectrumBooks says how many lines a word has, and for a book without signs how many values each has.
var spectrumBooks = [...]struct{ lines, values int }{
	1: {4, 0}, {4, 0}, {4, 3}, {4, 3}, {2, 0}, {2, 0}, {2, 8}, {2, 8}, {2, 13}, {2, 13}, {2, 17},
}

func skipSpectrum(r *bitReader, book, lines int) {
	const escape = 16
	if book == 0 || book > escapeBook {
		return
	}
	shape := spectrumBooks[book]
	for range lines / shape.lines {
		escapes := 0
		for word := aacCodebooks[book].read(r); shape.values > 0 && word > 0; word /= shape.values {
			r.skip(min(word%shape.values, 1)) // a sign
			escapes += word % shape.values / escape
		}
		for range escapes {
			bits := 4
			for r.flag() {
				bits++
			}
			r.skip(bits)
		}
	}
}

// write writes the bands that the window still has. It cannot write noise or intensity bands, which the encoder is told to do without.
func (c *aacChannel) write(w *bitWriter, data []byte, ownWindow bool) bool {
	w.write(c.gain, 8)
	if ownWindow {
		c.window.write(w)
	}
	bits, scale := c.window.pick(5, 3), 0
	for _, group := range c.groups {
		for rest := group[:c.window.bands]; len(rest) > 0; {
			length := 1
			for length < len(rest) && rest[length].book == rest[0].book {
				length++
			}
			w.write(rest[0].book, 4)
			for left := length; left >= 0; left -= 1<<bits - 1 {
				w.write(min(left, 1<<bits-1), bits)
			}
			rest = rest[length:]
		}
	}
	for _, group := range c.groups {
		for _, band := range group[:c.window.bands] {
			if band.book == 0 {
				continue
			}
			if band.book > escapeBook || !aacCodebooks[0].write(w, band.scale-scale+scaleBias) {
				return false
			}
			scale = band.scale
		}
	}
	if c.window.bands == 0 {
		w.write(0, 3)
		return true
	}
	w.copy(data, c.tools)
	for _, group := range c.groups {
		w.copy(data, span{group[0].spectrum.from, group[c.window.bands-1].spectrum.to})
	}
	return true
}

// aacPair is a channel_pair_element.
type aacPair struct {
	common   *aacWindow
	midSide  int   // ms_mask_present
	masks    []int // where each group's mask begins
	channels [2]aacChannel
	secondAt int
}

func readAACPair(r *bitReader, bands *aacBands) *aacPair {
	const byBand = 1
	p := new(aacPair)
	if r.skip(tagBits).flag() {
		p.common = readAACWindow(r, bands)
		if p.common == nil {
			return nil
		}
		p.midSide = r.read(2)
		if p.midSide == byBand {
			for range p.common.groups {
				p.masks = append(p.masks, r.at)
				r.skip(p.common.bands)
			}
		}
	}
	for c := range p.channels {
		p.secondAt = r.at
		ok := p.channels[c].read(r, bands, p.common)
		if !ok {
			return nil
		}
	}
	return p
}

// write leaves out the tag.
func (p *aacPair) write(w *bitWriter, data []byte) bool {
	if p.common == nil {
		w.write(0, 1)
	} else {
		p.common.write(w.write(1, 1))
		w.write(p.midSide, 2)
		for _, at := range p.masks {
			w.copy(data, span{at, at + p.common.bands})
		}
	}
	return p.channels[0].write(w, data, p.common == nil) && p.channels[1].write(w, data, p.common == nil)
}

// dropBand takes away the highest band, if one is left.
func (p *aacPair) dropBand() bool {
	top := func(w *aacWindow) int { return w.edges[w.bands] * w.pick(1, 8) }
	w := p.channels[0].window
	if other := p.channels[1].window; top(other) > top(w) {
		w = other
	}
	if w.bands == 0 {
		return false
	}
	w.bands--
	return true
}

// codebook is a complete canonical Huffman code.
type codebook struct {
	counts  []int // of the words of 1, 2, 3... bits
	indices []uint16
}

func (c *codebook) read(r *bitReader) int {
	longest := len(c.counts)
	ahead, first, passed := r.peek(longest), 0, 0
	for length, count := range c.counts {
		if rank := ahead>>(longest-1-length) - first; rank < count {
			r.skip(length + 1)
			return int(c.indices[passed+rank])
		}
		first, passed = 2*(first+count), passed+count
	}
	return 0
}

func (c *codebook) write(w *bitWriter, index int) bool {
	rank, first := slices.Index(c.indices, uint16(index)), 0
	for length, count := range c.counts {
		if rank >= 0 && rank < count {
			w.write(first+rank, length+1)
			return true
		}
		first, rank = 2*(first+count), rank-count
	}
	return false
}
