package es

// An MP3 frame's sound is not all in its own slot, the bytes after its side information.
// It begins in those of the frames before, the reservoir (ISO/IEC 11172-3, 2.4.1.7).

// MaxReservoir is the most bytes that an MP3 frame can borrow.
const MaxReservoir = 511

// mp3Side is the layout of the side information for two channels, in bits.
type mp3Side struct {
	beginBits, first int // the field that says how much is borrowed, and where the first part's record is
	parts, partBits  int // a part is one channel of one granule
	compressBits     int
}

func (h mpegHeader) mp3Side() mp3Side {
	if h.lowRate {
		return mp3Side{8, 10, 2, 63, 9}
	}
	return mp3Side{9, 20, 4, 59, 4}
}

// The fields that a part's record begins with.
const mp3LengthBits, mp3BigValuesBits, mp3GainBits = 12, 9, 8

func (s mp3Side) part(n int) int { return s.first + n*s.partBits }

func (h mpegHeader) mp3Slot() int { return h.body() + h.mp3Side().part(h.mp3Side().parts)/8 }

// Reservoir returns how many bytes a stereo MP3 frame borrows, and where its own slot begins.
func (f *Frame) Reservoir() (borrowed, slot int) {
	h := parseMPEG(f.Data)
	return (&bitReader{f.Data, 8 * h.body()}).read(h.mp3Side().beginBits), h.mp3Slot()
}

func mp3BeginsShort(frame []byte) (short [2]bool) {
	const shortBlock = 2 // 3 is the one that follows it
	h := parseMPEG(frame)
	side := h.mp3Side()
	for c := range short {
		r := bitReader{frame, 8*h.body() + side.part(c) + mp3LengthBits + mp3BigValuesBits + mp3GainBits + side.compressBits}
		short[c] = r.flag() && r.read(2) >= shortBlock
	}
	return short
}

func (f *Frame) takesMP3(encoded []byte) bool {
	h, ok := Parse(encoded)
	return ok && h.Codec == MP3 && h.Rate == f.Rate && parseMPEG(encoded).mode < dualChannel
}

// RepackMP3 is Repack for MP3. The encoded frame borrows nothing, and the reservoir has some bytes
// spare. It returns what goes before f's slot, and the sound, which begins with the bytes borrowed.
// What the sound leaves of the slot can stay as it was, for the old frames that may follow.
func (f *Frame) RepackMP3(encoded []byte, spare int) (head, sound []byte, borrowed int, err error) {
	if !f.takesMP3(encoded) {
		return nil, nil, 0, ErrDamaged
	}
	old, h := parseMPEG(f.Data), parseMPEG(encoded)
	side, w := h.mp3Side(), f.repackHeader(encoded)
	start, borrowed := w.at, min(spare, 1<<side.beginBits-1)
	w.write(borrowed, side.beginBits).copy(encoded, span{8*h.body() + side.beginBits, 8 * h.mp3Slot()})
	bits, room := 0, 8*(borrowed+f.Size-old.mp3Slot())
	for n := range side.parts {
		length := (&bitReader{w.data, start + side.part(n)}).read(mp3LengthBits)
		if bits+length > room { // as a last resort, the parts from here on are silent
			w.at, length, room = start+side.part(n), 0, -1
			w.write(0, mp3LengthBits+mp3BigValuesBits).write(0, mp3GainBits+side.compressBits)
		}
		bits += length
	}
	end := h.mp3Slot() + (bits+7)/8
	if end > len(encoded) {
		return nil, nil, 0, ErrDamaged
	}
	f.writeCRC(w.data, 8*old.mp3Slot())
	return w.data[:old.mp3Slot()], encoded[h.mp3Slot():end], borrowed, nil
}
