package es

import (
	"encoding/binary"
	"slices"
)

// AC-3 is in ATSC A/52, and E-AC-3 in its annex E. Names in comments are its fields'.

var ac3Rates = [4]int{48000, 44100, 32000}

const (
	ac3Blocks, ac3BlockSamples = 6, 256
	// ac3TailBits is auxdatae, a reserved bit and the CRC.
	ac3TailBits = 18
)

func parseAC3(b []byte) Header {
	rate, size := ac3Rates[b[4]>>6], int(b[4]&0x3f)
	bitrates := [...]int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640}
	if rate == 0 || size/2 >= len(bitrates) {
		return Header{}
	}
	h := Header{Codec: AC3, Rate: rate, Bitrate: 1000 * bitrates[size/2], Size: bitrates[size/2] * 96000 / rate * 2}
	if rate == 44100 {
		h.Size += size % 2 * 2
	}
	return h
}

func parseEAC3(b []byte) Header {
	r := bitReader{b, 21}
	words, rate, blocks := r.read(11)+1, ac3Rates[r.read(2)], [...]int{1, 2, 3, ac3Blocks}[r.read(2)]
	if rate == 0 {
		return Header{}
	}
	return Header{Codec: EAC3, Size: 2 * words, Rate: rate, Bitrate: words * rate / (blocks * ac3BlockSamples / 16)}
}

// ac3Information is what matters here of the bit stream information. Only a frame without a reason to copy has an end.
type ac3Information struct {
	reason    CopyReason
	substream bool
	end       int
}

func parseAC3Information(data []byte, codec Codec) ac3Information {
	if codec == EAC3 {
		return parseEAC3Information(data)
	}
	const alternateSyntax = 6
	r := &bitReader{data, 40}
	version, service, mode, surround, headphones := r.read(5), r.read(3), r.read(3), r.read(2), 0
	if reason := ac3ModeCopyReason(mode, r.flag()); reason != (CopyReason{}) {
		return ac3Information{reason: reason}
	}
	r.skip(5).optional(8)  // dialnorm, compr
	r.optional(8)          // langcod
	r.optional(7)          // mixlevel, roomtyp
	r.skip(2).optional(14) // copyrightb, origbs, and timecod1 or xbsi1
	if r.flag() {          // timecod2 or xbsi2
		if field := r.read(14); version == alternateSyntax {
			headphones = field >> 10 & 3
		}
	}
	return ac3Information{reason: ac3FlagCopyReason(service, surround, headphones), end: skipAdditionalInformation(r)}
}

func parseEAC3Information(data []byte) ac3Information {
	const independent, dependent, sixBlocks = 0, 1, 3
	r := &bitReader{data, 16}
	kind, id, blocks, mode, lfe := r.read(2), r.read(3), r.skip(13).read(2), r.read(3), r.flag()
	switch reason := ac3ModeCopyReason(mode, lfe); {
	case kind == dependent:
		return ac3Information{substream: true, reason: Surround}
	case id != 0:
		return ac3Information{substream: true}
	case reason != CopyReason{}:
		return ac3Information{reason: reason}
	case kind != independent:
		return ac3Information{reason: unsupported("E-AC-3 that was converted from AC-3")}
	case blocks != sixBlocks:
		return ac3Information{reason: unsupported("E-AC-3 in short frames")}
	}
	r.skip(10).optional(8) // bsid, dialnorm, compr
	if r.flag() {          // mixmdate
		r.optional(6) // pgmscl
		r.optional(6) // extpgmscl
		if definition := r.read(2); definition == 3 {
			r.skip(8 * (r.read(5) + 2))
		} else {
			r.skip([...]int{0, 5, 12}[definition])
		}
		for range ac3Blocks * r.read(1) {
			r.optional(5) // blkmixcfginfo
		}
	}
	var reason CopyReason
	if r.flag() { // infomdate
		reason = ac3FlagCopyReason(r.read(3), r.skip(2).read(2), r.read(2))
		r.optional(8) // mixlevel, roomtyp, adconvtyp
		r.skip(1)     // sourcefscod
	}
	return ac3Information{reason: reason, end: skipAdditionalInformation(r)}
}

func skipAdditionalInformation(r *bitReader) (end int) {
	if r.flag() {
		r.skip(8 * (r.read(6) + 1))
	}
	return r.at
}

// ac3ModeCopyReason takes acmod and lfeon.
func ac3ModeCopyReason(mode int, lfe bool) CopyReason {
	switch {
	case mode == 0:
		return TwoMono
	case mode == 1:
		return mono
	case mode > 2 || lfe:
		return Surround
	}
	return CopyReason{}
}

// ac3FlagCopyReason takes bsmod, dsurmod and dheadphonmod.
func ac3FlagCopyReason(service, surround, headphones int) CopyReason {
	const visuallyImpaired, encoded = 2, 2
	switch {
	case service == visuallyImpaired:
		return Description
	case surround == encoded:
		return MatrixSurround
	case headphones == encoded:
		return CopyReason{Protected, "made for headphones"}
	}
	return CopyReason{}
}

func (f *Frame) openAC3() bool {
	information := parseAC3Information(f.Data, f.Codec)
	f.CopyReason, f.Substream = information.reason, information.substream
	return crc(0).over(f.Data, span{16, 8 * f.Size}) == 0
}

func (f *Frame) repackAC3(encoded []byte) ([]byte, error) {
	data := f.Data
	if f.NewDialogueLevel != 0 {
		const dialnormBits = 5
		dialnormAt := map[Codec]int{AC3: 54, EAC3: 45}[f.Codec] // in stereo
		data = slices.Clone(data)
		(&bitWriter{data, dialnormAt}).write(f.NewDialogueLevel, dialnormBits)
	}
	old, err := parseAC3Frame(data)
	if err != nil {
		return nil, err
	}
	return old.repack(encoded)
}

// repack puts together the old bit stream information, compression words and auxiliary
// data with the encoded blocks. It makes room by lowering their SNR offset.
func (f *ac3Frame) repack(encoded []byte) ([]byte, error) {
	sound, err := parseAC3Frame(slices.Clone(encoded))
	if err != nil {
		return nil, err
	}
	if sound.Codec != f.Codec || sound.Rate != f.Rate {
		return nil, ErrDamaged
	}
	tail := span{8*f.Size - ac3TailBits, 8 * f.Size}
	if r := (bitReader{f.data, tail.from - 14}); r.peek(15)&1 == 1 { // auxdatal, auxdatae
		tail.from = max(f.end, tail.from-14-r.read(14))
	}
	room := tail.from - f.start - (sound.blocks[0].start - sound.start)
	for i, b := range sound.blocks {
		room -= b.mantissasAt - b.start + f.blocks[i].compression.bits() - b.compression.bits()
	}
	fits := sound.fit(room)
	if !fits {
		return nil, errNoRoom
	}
	w := &bitWriter{data: make([]byte, f.Size)}
	w.copy(f.data, span{0, f.start}).copy(sound.data, span{sound.start, sound.blocks[0].start})
	for i, b := range sound.blocks {
		w.copy(sound.data, span{b.start, b.compression.from}).copy(f.data, f.blocks[i].compression)
		w.copy(sound.data, span{b.compression.to, b.mantissasAt})
		writeMantissas(w, b.mantissas, sound.offset)
	}
	w.at = tail.from
	w.copy(f.data, tail)
	if f.Codec == AC3 {
		fiveEighths := 2 * (f.Size/4 + f.Size/16)
		binary.BigEndian.PutUint16(w.data[2:], uint16(leadingCRC(w.data[4:fiveEighths])))
	}
	binary.BigEndian.PutUint16(w.data[f.Size-2:], uint16(crc(0).over(w.data, span{16, 8*f.Size - 16})))
	return w.data, nil
}

// fit lowers the SNR offset, which libavcodec makes the same everywhere, until the mantissas take no more than some bits.
func (f *ac3Frame) fit(room int) bool {
	for ; ; f.offset-- {
		if f.offset < 0 {
			return false
		}
		bits := 0
		for _, b := range f.blocks {
			bits += mantissaBits(b.mantissas, f.offset)
		}
		if bits <= room {
			break
		}
	}
	for _, at := range f.coarseFields {
		(&bitWriter{f.data, at}).write(f.offset>>fineBits, coarseBits)
	}
	for _, at := range f.fineFields {
		(&bitWriter{f.data, at}).write(f.offset, fineBits)
	}
	return true
}
