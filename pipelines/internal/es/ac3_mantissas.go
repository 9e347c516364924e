package es

// mantissa is one bin of one block: A/52, 7.3.
type mantissa struct {
	density, mask int16 // both above the floor
	quantizer     uint8
	code          uint16
}

// pointer returns the quantizer that the mantissa gets at an SNR offset.
func (m *mantissa) pointer(table *[64]uint8, offset int) uint8 {
	if offset == 0 {
		return 0
	}
	mask := max(0, int(m.mask)-4*(offset-15<<fineBits)) & 0x1fe0
	return table[min(max((int(m.density)-mask)>>5, 0), len(table)-1)]
}

// quantizerShapes is table 7.18. The first five are symmetric, and some of those pack several codes into a word.
var quantizerShapes = [16]struct{ levels, group, bits int }{
	{1, 1, 0}, {3, 3, 5}, {5, 3, 7}, {7, 1, 3}, {11, 2, 7}, {15, 1, 4},
	{0, 1, 5}, {0, 1, 6}, {0, 1, 7}, {0, 1, 8}, {0, 1, 9}, {0, 1, 10}, {0, 1, 11}, {0, 1, 12}, {0, 1, 14}, {0, 1, 16},
}

// mantissaGroups holds, for each quantizer, the word that is being taken apart or filled. Words span the channels of a block.
type mantissaGroups [len(quantizerShapes)]struct {
	word, at int
	weight   int // of the next code in the word; 0 if it is used up
}

func firstWeight(quantizer uint8) int {
	weight := 1
	for range quantizerShapes[quantizer].group - 1 {
		weight *= quantizerShapes[quantizer].levels
	}
	return weight
}

func (g *mantissaGroups) read(r *bitReader, mantissas []mantissa, offset int) {
	for i := range mantissas {
		m := &mantissas[i]
		m.quantizer = m.pointer(&quantizers, offset)
		shape, group := &quantizerShapes[m.quantizer], &g[m.quantizer]
		if shape.group == 1 {
			m.code = uint16(r.read(shape.bits))
			continue
		}
		if group.weight == 0 {
			group.word, group.weight = r.read(shape.bits), firstWeight(m.quantizer)
		}
		m.code, group.weight = uint16(group.word/group.weight%shape.levels), group.weight/shape.levels
	}
}

// requantize returns the nearest code of another quantizer.
func (m *mantissa) requantize(quantizer uint8) int {
	if quantizer == m.quantizer {
		return int(m.code)
	}
	from, to := quantizerShapes[m.quantizer], quantizerShapes[quantizer]
	value := float64(int16(m.code<<(16-from.bits))) / (1 << 15)
	if from.levels > 0 {
		value = float64(2*int(m.code)+1-from.levels) / float64(from.levels)
	}
	if to.levels > 0 {
		return min(int((value+1)/2*float64(to.levels)), to.levels-1)
	}
	half := 1 << (to.bits - 1)
	return min(int((value+1)*float64(half)+0.5), 2*half-1) ^ half // two's complement
}

func mantissaBits(mantissas []mantissa, offset int) (bits int) {
	var counts [len(quantizerShapes)]int
	for i := range mantissas {
		counts[mantissas[i].pointer(&quantizers, offset)]++
	}
	for quantizer, shape := range quantizerShapes {
		bits += (counts[quantizer] + shape.group - 1) / shape.group * shape.bits
	}
	return bits
}

// writeMantissas writes those of a block for an SNR offset that may be lower than they were read at.
func writeMantissas(w *bitWriter, mantissas []mantissa, offset int) {
	var groups mantissaGroups
	for i := range mantissas {
		quantizer := mantissas[i].pointer(&quantizers, offset)
		shape, group, code := &quantizerShapes[quantizer], &groups[quantizer], mantissas[i].requantize(quantizer)
		if shape.group == 1 {
			w.write(code, shape.bits)
			continue
		}
		if group.weight == 0 {
			group.word, group.at, group.weight = 0, w.at, firstWeight(quantizer)
			w.at += shape.bits
		}
		group.word, group.weight = group.word+code*group.weight, group.weight/shape.levels
		(&bitWriter{w.data, group.at}).write(group.word, shape.bits)
	}
}

// skipHybridMantissas passes over a channel's six blocks under the adaptive hybrid transform: A/52, E3.4.4.
func skipHybridMantissas(r *bitReader, mantissas []mantissa, offset int) {
	const firstScalar, packedGains = 8, 3
	widths := [...]int{0, 2, 3, 4, 5, 7, 8, 9, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16}
	mode := r.read(2)
	hasGain := func(quantizer uint8) bool {
		return quantizer >= firstScalar && quantizer < [...]uint8{0, 12, 17, 17}[mode]
	}
	var gains []int // as powers of two
	wanted := 0
	for i := range mantissas {
		m := &mantissas[i]
		m.quantizer = m.pointer(&hybridQuantizers, offset)
		if !hasGain(m.quantizer) {
			continue
		}
		wanted++
		if mode != packedGains {
			gains = append(gains, mode*r.read(1))
		} else if wanted > len(gains) {
			word := min(r.read(5), 26)
			gains = append(gains, word/9, word/3%3, word%3)
		}
	}
	for _, m := range mantissas {
		bits, gain := widths[m.quantizer], 0
		if m.quantizer < firstScalar { // one vector for all blocks
			r.skip(bits)
			continue
		}
		if hasGain(m.quantizer) {
			gain, gains = gains[0], gains[1:]
		}
		for range ac3Blocks {
			if small := bits - gain; r.read(small) == 1<<(small-1) && gain > 0 { // the tag of a large value
				r.skip(bits - 2 + gain)
			}
		}
	}
}
