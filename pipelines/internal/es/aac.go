package es

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// AAC comes in two wrappings, ADTS and LATM: ISO/IEC 14496-3, 1.A.2 and 1.7.

var aacRates = [16]int{96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350}

// Audio object types.
const lowComplexity, bandReplication, parametricStereo, escapedObject = 2, 5, 29, 31

const adtsHeaderBits = 56

// aacFrame is a frame with one raw block, whose length in bytes the wrapping states.
type aacFrame struct {
	bands   *aacBands
	payload span
	block   *aacBlock
}

// aacConfig is what both wrappings say of the sound.
type aacConfig struct {
	object, rate, channels int
	reason                 CopyReason // of the wrapping's own
}

func parseADTS(b []byte) Header {
	r := bitReader{b, 18}
	if rate := aacRates[r.read(4)]; rate != 0 {
		return Header{Codec: ADTS, Rate: rate, Size: r.skip(8).read(13)}
	}
	return Header{}
}

func (f *Frame) openADTS() bool {
	r := bitReader{f.Data, 15}
	f.Checked = !r.flag()
	config := aacConfig{object: r.read(2) + 1, rate: f.Rate, channels: r.skip(5).read(3)}
	if r.skip(28).read(2) > 0 {
		config.reason = unsupported("AAC with several blocks in a frame")
	}
	if f.Checked {
		r.skip(16)
	}
	if r.overrun() {
		return false
	}
	ok := f.openAAC(config, span{r.at, 8 * f.Size})
	if !ok {
		return false
	}
	return !f.Checked || f.CopyReason != CopyReason{} || f.aac.block.crc(f.Data) == binary.BigEndian.Uint16(f.Data[adtsHeaderBits/8:])
}

func latmValue(r *bitReader) (value int) {
	for range r.read(2) + 1 {
		value = (value<<8 | r.read(8)) & 0xffffff
	}
	return value
}

// readLATM reads a StreamMuxConfig. It stops at a reason to copy.
func (c *aacConfig) readLATM(r *bitReader) {
	version1 := r.flag()
	if version1 {
		latmValue(r.skip(1)) // taraBufferFullness
	}
	plain, length := r.skip(1).read(13) == 0, 0 // one frame of one layer of one programme
	if version1 {
		length = latmValue(r)
	}
	start := r.at
	object := r.read(5)
	if object == escapedObject {
		object += 1 + r.read(6)
	}
	*c = aacConfig{object: object, rate: aacRates[r.read(4)], channels: r.read(4)}
	shortFrames := r.flag()
	r.optional(14) // coreCoderDelay
	r.at = max(r.at+1, start+length)
	switch {
	case !plain || r.read(3) != 0: // frameLengthType
		c.reason = unsupported("AAC in a LATM multiplex of its own")
	case shortFrames:
		c.reason = unsupported("AAC in frames of 960 samples")
	}
	if r.skip(8).flag() { // otherDataPresent
		if version1 {
			latmValue(r)
		}
		for more := !version1; more; r.skip(8) {
			more = r.flag()
		}
	}
	r.optional(8) // a CRC of the configuration
}

func (f *Frame) openLATM(known *aacConfig) bool {
	r, config := &bitReader{f.Data, 24}, *known
	if !r.flag() {
		config.readLATM(r)
	} else if config.rate == 0 {
		return true
	}
	length := 0
	for step := 255; step == 255; length += step {
		step = r.read(8)
	}
	f.Rate = config.rate
	if f.Rate == 0 {
		return false
	}
	ok := f.openAAC(config, span{r.at, r.at + 8*length})
	if ok {
		*known = config
	}
	return ok
}

func highEfficiency(version2 bool) CopyReason {
	if version2 {
		return unsupported("HE-AAC v2")
	}
	return unsupported("HE-AAC")
}

// openAAC parses the block wherever it can, as nothing else tells HE-AAC from AAC at half the rate.
func (f *Frame) openAAC(c aacConfig, payload span) bool {
	bands := aacBandTables[c.rate]
	switch {
	case c.channels > 2:
		f.CopyReason = Surround
	case c.object == bandReplication || c.object == parametricStereo:
		f.CopyReason, f.Profile = highEfficiency(c.object == parametricStereo), "HE-AAC"
	case c.object != lowComplexity:
		f.CopyReason = unsupported("AAC of another profile than LC")
	case c.channels == 0:
		f.CopyReason = unsupported("AAC with a channel layout of its own")
	case bands == nil:
		f.CopyReason = unsupported("AAC at an unusual sample rate")
	default:
		f.CopyReason = c.reason
	}
	if f.CopyReason != (CopyReason{}) {
		return true
	}
	if payload.to > 8*f.Size {
		return false
	}
	block, ok := parseAACBlock(new(bitWriter).copy(f.Data, payload).data, bands)
	if !ok {
		return false
	}
	f.aac, f.Room = &aacFrame{bands, payload, block}, payload.bits()-block.carriedBits()
	switch {
	case block.replicated && block.singles > 0: // parametric stereo hides in the same data
		f.CopyReason, f.Profile = unsupported("HE-AAC v2 or mono HE-AAC"), "HE-AAC"
	case block.replicated:
		f.CopyReason, f.Profile = highEfficiency(false), "HE-AAC"
	case block.singles == 1:
		f.CopyReason = mono
	case block.singles > 1:
		f.CopyReason = TwoMono
	}
	f.CopyReason = cmp.Or(f.CopyReason, block.reason)
	return f.CopyReason != CopyReason{} || block.pair != nil
}

// repackAAC fills the old payload exactly. It makes room by leaving out the highest bands.
func (f *Frame) repackAAC(encoded []byte) ([]byte, error) {
	sound, ok := parseAACBlock(encoded, f.aac.bands)
	if !ok || sound.pair == nil {
		return nil, ErrDamaged
	}
	raw := f.aac.block.around(sound, f.aac.payload.bits())
	for raw == nil {
		dropped := sound.pair.dropBand()
		if !dropped {
			return nil, errNoRoom
		}
		raw = f.aac.block.around(sound, f.aac.payload.bits())
	}
	w := &bitWriter{slices.Clone(f.Data), f.aac.payload.from}
	w.copy(raw, span{0, 8 * len(raw)})
	if f.Checked {
		block, ok := parseAACBlock(raw, f.aac.bands)
		if !ok {
			return nil, ErrDamaged
		}
		binary.BigEndian.PutUint16(w.data[adtsHeaderBits/8:], block.crc(w.data))
	}
	return w.data, nil
}
