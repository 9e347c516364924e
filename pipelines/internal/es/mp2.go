package es

// mp2Range is some subbands that share a row of ISO/IEC 11172-3, table B.2.
type mp2Range struct {
	end       int // the subband after the last
	fieldBits int
	// tripletBits is what three samples take, for each value of the allocation.
	tripletBits []int
}

var (
	mp2HighBitrate = []mp2Range{
		{3, 4, []int{0, 5, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48}},
		{11, 4, []int{0, 5, 7, 9, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 48}},
		{23, 3, []int{0, 5, 7, 9, 10, 12, 15, 48}},
		{30, 2, []int{0, 5, 7, 48}},
	}
	mp2LowBitrate = []mp2Range{
		{2, 4, []int{0, 5, 7, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45}},
		{12, 3, []int{0, 5, 7, 10, 12, 15, 18, 21}},
	}
	mp2LowRate = []mp2Range{
		{4, 4, []int{0, 5, 7, 9, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42}},
		{11, 3, []int{0, 5, 7, 10, 12, 15, 18, 21}},
		{30, 2, []int{0, 5, 7, 10}},
	}
)

// mp2Table picks the table for two channels.
func mp2Table(h mpegHeader) (ranges []mp2Range, subbands int) {
	switch perChannel := h.Bitrate / 2000; {
	case h.lowRate:
		return mp2LowRate, 30
	case perChannel > 80 && h.Rate != 48000:
		return mp2HighBitrate, 30
	case perChannel > 48:
		return mp2HighBitrate, 27
	case h.Rate == 32000:
		return mp2LowBitrate, 12
	}
	return mp2LowBitrate, 8
}

const mp2Granules, scaleFactorBits = 12, 6

// mp2Cell is a subband of one channel or, in joint stereo, of both.
type mp2Cell struct {
	subband, channels                int
	allocation, selection, scaleBits span
	samples                          span // in the first granule
}

func (c *mp2Cell) bits() int {
	return c.selection.bits() + c.scaleBits.bits() + mp2Granules*c.samples.bits()
}

// mp2Frame says where the parts of a stereo frame are (ISO/IEC 11172-3, 2.4.1.6).
type mp2Frame struct {
	data                     []byte
	cells                    []mp2Cell
	start, sideEnd, audioEnd int
	granuleBits              int
	// reserved is the number of bytes at the end that are kept even if they look like filling.
	reserved int
}

// parseMP2 returns nil if the sound overruns the frame.
func parseMP2(data []byte) *mp2Frame {
	h := parseMPEG(data)
	ranges, subbands := mp2Table(h)
	f := &mp2Frame{data: data, start: 8 * h.body(), cells: make([]mp2Cell, 0, 2*subbands)}
	r := bitReader{data, f.start}
	for subband := range subbands {
		if subband == ranges[0].end {
			ranges = ranges[1:]
		}
		channels := 1
		if h.mode == jointStereo && subband >= 4*(h.extension+1) {
			channels = 2
		}
		for range 2 / channels {
			field := span{r.at, r.at + ranges[0].fieldBits}
			samples := span{0, ranges[0].tripletBits[r.read(field.bits())]}
			f.cells = append(f.cells, mp2Cell{subband: subband, channels: channels, allocation: field, samples: samples})
		}
	}
	for i := range f.cells {
		if c := &f.cells[i]; c.samples.bits() > 0 {
			c.selection = span{r.at, r.at + 2*c.channels}
			for range c.channels {
				c.scaleBits.to += scaleFactorBits * [...]int{3, 2, 1, 2}[r.read(2)]
			}
		}
	}
	f.sideEnd = r.at
	place := func(s *span) { s.from, s.to, r.at = r.at, r.at+s.to, r.at+s.to }
	for i := range f.cells {
		place(&f.cells[i].scaleBits)
	}
	first := r.at
	for i := range f.cells {
		place(&f.cells[i].samples)
	}
	f.granuleBits = r.at - first
	f.audioEnd = first + mp2Granules*f.granuleBits
	if f.audioEnd > 8*len(data) {
		return nil
	}
	return f
}

// repackMP2 makes room by leaving out the highest subbands.
func (f *Frame) repackMP2(encoded []byte) ([]byte, error) {
	h, ok := Parse(encoded)
	if !ok || h.Codec != MP2 || h.Bitrate != f.Bitrate || h.Rate != f.Rate || parseMPEG(encoded).mode >= dualChannel {
		return nil, ErrDamaged
	}
	sound := parseMP2(encoded)
	if sound == nil {
		return nil, ErrDamaged
	}
	w := f.repackHeader(encoded)
	ancillary := f.Data[f.Size-max(len(f.mp2.ancillary()), f.mp2.reserved):]
	kept, excess := len(sound.cells), w.at+sound.audioEnd-sound.start-8*(f.Size-len(ancillary))
	for ; excess > 0 && kept > 1; kept-- {
		excess -= sound.cells[kept-1].bits()
	}
	if excess > 0 {
		return nil, errNoRoom
	}
	sideEnd := sound.write(w, kept)
	f.writeCRC(w.data, sideEnd)
	copy(w.data[f.Size-len(ancillary):], ancillary)
	return w.data, nil
}

// write writes the first cells, of which there is at least one, and returns where the side information ends.
func (f *mp2Frame) write(w *bitWriter, kept int) (sideEnd int) {
	cells := f.cells[:kept]
	last := cells[len(cells)-1]
	w.copy(f.data, span{f.start, last.allocation.to})
	w.at += f.cells[len(f.cells)-1].allocation.to - last.allocation.to
	for _, c := range cells {
		w.copy(f.data, c.selection)
	}
	sideEnd = w.at
	w.copy(f.data, span{f.sideEnd, last.scaleBits.to})
	for granule := range mp2Granules {
		w.copy(f.data, span{cells[0].samples.from + granule*f.granuleBits, last.samples.to + granule*f.granuleBits})
	}
	return sideEnd
}
