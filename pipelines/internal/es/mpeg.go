package es

import "encoding/binary"

// The header of MPEG audio is in ISO/IEC 11172-3, 2.4.1.3, and for the low rates in ISO/IEC 13818-3.

// mpegBitrates has a row for layers 1 to 3 of MPEG-1, then for layer 1 and for the others of MPEG-2.
var mpegBitrates = [5][16]int{
	{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
	{0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}

const jointStereo, dualChannel, singleChannel = 1, 2, 3

type mpegHeader struct {
	Header
	lowRate, checked bool
	mode, extension  int
}

func parseMPEG(b []byte) mpegHeader {
	const mpeg1, reserved = 3, 1
	r := bitReader{b, 11}
	version, layer, checked := r.read(2), 4-r.read(2), !r.flag()
	bitrate, rate, padding := r.read(4), r.read(2), r.read(1)
	if version == reserved || layer == 4 || rate == 3 {
		return mpegHeader{}
	}
	h := mpegHeader{lowRate: version != mpeg1, checked: checked, mode: r.skip(1).read(2), extension: r.read(2)}
	h.Codec, h.Rate = [...]Codec{MP1, MP2, MP3}[layer-1], [...]int{44100, 48000, 32000}[rate]/[...]int{4, 0, 2, 1}[version]
	row, samples, slot := layer-1, [...]int{384, 1152, 1152}[layer-1], [...]int{4, 1, 1}[layer-1]
	if h.lowRate {
		row = min(row+3, 4)
		if layer == 3 {
			samples /= 2
		}
	}
	h.Bitrate = 1000 * mpegBitrates[row][bitrate]
	if h.Bitrate > 0 {
		h.Size = (samples/8/slot*h.Bitrate/h.Rate + padding) * slot
	}
	return h
}

// body is the byte that follows the header and its CRC.
func (h mpegHeader) body() int {
	if h.checked {
		return 6
	}
	return 4
}

// mpegCRC covers the second half of the header, and a frame's side information up to a bit.
func mpegCRC(frame []byte, end int) uint16 {
	return uint16(crc(0xffff).over(frame, span{16, 32}).over(frame, span{48, end}))
}

func (f *Frame) openMPEG() bool {
	h := parseMPEG(f.Data)
	f.Joint, f.Checked = h.mode == jointStereo, h.checked
	sideEnd := 0
	switch {
	case h.mode == singleChannel:
		f.CopyReason = mono
	case h.mode == dualChannel:
		f.CopyReason = TwoMono
	case h.Codec == MP1:
		f.CopyReason = unsupported("MPEG layer I")
	case h.Codec == MP3:
		sideEnd = 8 * h.mp3Slot()
		if h.mp3Slot() > h.Size {
			return false
		}
	default:
		f.mp2 = parseMP2(f.Data)
		if f.mp2 == nil {
			return false
		}
		sideEnd = f.mp2.sideEnd
		f.CopyReason = f.mp2.ancillaryCopyReason()
	}
	return sideEnd == 0 || !h.checked || mpegCRC(f.Data, sideEnd) == binary.BigEndian.Uint16(f.Data[4:])
}

// repackHeader starts a frame with f's header, but for the mode and its extension, which say how the new sound is coded.
func (f *Frame) repackHeader(encoded []byte) *bitWriter {
	w := &bitWriter{make([]byte, f.Size), 8 * parseMPEG(f.Data).body()}
	copy(w.data, f.Data[:3])
	w.data[3] = encoded[3]&0xf0 | f.Data[3]&0x0f
	return w
}

func (f *Frame) writeCRC(frame []byte, sideEnd int) {
	if f.Checked {
		binary.BigEndian.PutUint16(frame[4:], mpegCRC(frame, sideEnd))
	}
}
