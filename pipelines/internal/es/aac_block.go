package es

// A raw block is a row of elements that do not state their lengths: ISO/IEC 14496-3, 4.4.2.1.

// The kinds of element.
const (
	singleElement = 0
	pairElement   = 1
	dataElement   = 4
	fillElement   = 6
	endElement    = 7

	kindBits, tagBits = 3, 4
)

// aacElement is one that repacking carries over, or the place of the channel pair.
type aacElement struct {
	kind int
	// Both leave out the kind. A data element may have padding between its head and its body.
	head, body span
}

type aacBlock struct {
	data     []byte
	elements []aacElement
	pair     *aacPair
	singles  int
	// replicated says that the block has the data of spectral band replication.
	replicated bool
	reason     CopyReason
}

func parseAACBlock(data []byte, bands *aacBands) (*aacBlock, bool) {
	b, r := &aacBlock{data: data}, &bitReader{data: data}
	for !r.overrun() {
		e := aacElement{kind: r.read(kindBits)}
		e.head.from = r.at
		switch e.kind {
		case endElement:
			return b, !r.overrun()
		case singleElement:
			b.singles++
			ok := new(aacChannel).read(r.skip(tagBits), bands, nil)
			if !ok {
				return nil, false
			}
		case pairElement:
			if b.pair != nil {
				return nil, false
			}
			b.pair = readAACPair(r, bands)
			if b.pair == nil {
				return nil, false
			}
			e.head.to = r.at
			b.elements = append(b.elements, e)
		case dataElement, fillElement:
			b.readData(r, e)
		default:
			b.reason = unsupported("AAC with further elements")
			return b, true
		}
	}
	return nil, false
}

// readData keeps all but plain filling: compression words, programme levels and ancillary data travel here.
func (b *aacBlock) readData(r *bitReader, e aacElement) {
	const filling, fillingData, spatial, replication, checkedReplication = 0, 1, 12, 13, 14
	var count int
	aligned := false
	if e.kind == dataElement {
		aligned = r.skip(tagBits).flag()
		count = r.read(8)
		if count == 255 {
			count += r.read(8)
		}
	} else {
		count = r.read(4)
		if count == 15 {
			count += r.read(8) - 1
		}
	}
	e.head.to = r.at
	if aligned {
		r.skip(-r.at & 7)
	}
	extension, start := r.peek(4), r.peek(16)
	e.body = span{r.at, r.at + 8*count}
	r.at = e.body.to
	switch {
	case e.kind == dataElement:
		if count >= 2 && flagsMatrixAAC(byte(start>>8), byte(start)) {
			b.reason = MatrixSurround
		}
	case count == 0 || extension == filling || extension == fillingData:
		return
	case extension == replication || extension == checkedReplication:
		b.replicated = true
	case extension == spatial:
		b.reason = CopyReason{Protected, "MPEG Surround"}
	}
	b.elements = append(b.elements, e)
}

// carriedBits is what repacking needs for all but the channel pair.
func (b *aacBlock) carriedBits() (bits int) {
	for _, e := range b.elements {
		if e.kind != pairElement {
			bits += kindBits + e.head.bits() + e.body.bits()
		}
	}
	return bits
}

// around returns a block of some bits with b's elements and another's channel pair, or nil if they do not fit.
func (b *aacBlock) around(sound *aacBlock, bits int) []byte {
	w := &bitWriter{data: make([]byte, bits/8)}
	for _, e := range b.elements {
		w.write(e.kind, kindBits)
		switch tag := (span{e.head.from, e.head.from + tagBits}); e.kind {
		case pairElement:
			w.copy(b.data, tag)
			written := sound.pair.write(w, sound.data)
			if !written {
				return nil
			}
		case dataElement: // without padding, which decoders reckon in two ways in LATM
			w.copy(b.data, tag).write(0, 1).copy(b.data, span{tag.to + 1, e.head.to}).copy(b.data, e.body)
		default:
			w.copy(b.data, e.head).copy(b.data, e.body)
		}
	}
	if w.at+kindBits > bits {
		return nil
	}
	for free := bits - kindBits - w.at; free >= 8; free = bits - kindBits - w.at {
		const shortest, escape, longest = kindBits + 4, 15, 269
		count := (free - shortest) / 8
		w.write(fillElement, kindBits)
		if count <= escape {
			count = min(count, escape-1)
			w.write(count, 4)
		} else {
			count = min(count-1, longest)
			w.write(escape, 4).write(count-escape+1, 8)
		}
		w.at += 8 * count
	}
	return w.write(endElement, kindBits).data
}

// crc is that of an ADTS frame with this block: ISO/IEC 13818-7, 8.1.1.1. It covers the header,
// data elements, and the start of the pair and of its second channel, both padded with zeros.
func (b *aacBlock) crc(frame []byte) uint16 {
	c := crc(0xffff).over(frame, span{0, adtsHeaderBits})
	start := func(s span, bits int) {
		c = c.over(b.data, span{s.from, min(s.to, s.from+bits)}).over(nil, span{s.bits(), bits})
	}
	for _, e := range b.elements {
		switch e.kind {
		case dataElement:
			c = c.over(b.data, span{e.head.from, e.body.to})
		case pairElement:
			start(e.head, 192)
			start(span{b.pair.secondAt, e.head.to}, 128)
		}
	}
	return uint16(c)
}

func (b *aacBlock) beginsShort() (short [2]bool) {
	if b.pair != nil {
		for c, channel := range b.pair.channels {
			short[c] = channel.window.sequence >= eightShort
		}
	}
	return short
}
