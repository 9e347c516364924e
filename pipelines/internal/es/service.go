package es

import (
	"math"
	"slices"
)

// What a frame says of its programme. No checksum is verified here.

// ac3Service reads acmod and dialnorm: ATSC A/52, tables 5.2 and E1.2. It is not ok for another codec.
func ac3Service(frame []byte) (mode, dialnorm int, ok bool) {
	const (
		syncWord        = 0x0b77
		lastAC3Version  = 10 // bsid, which stands at the same bit in both codecs
		versionAt       = 40
		eac3ModeAt      = 36
		monoMode        = 1
		stereoMode      = 2
		centre, behind  = 1, 4 // bits of acmod
		mixingFieldBits = 2
	)
	r := &bitReader{data: frame}
	if len(frame) < HeaderSize || r.peek(16) != syncWord {
		return 0, 0, false
	}
	r.at = versionAt
	if r.peek(5) > lastAC3Version {
		r.at = eac3ModeAt
		mode = r.read(3)
		return mode, r.skip(6).read(5), true // after lfeon and bsid
	}
	mode = r.skip(8).read(3) // after bsid and bsmod
	if mode&centre != 0 && mode != monoMode {
		r.skip(mixingFieldBits) // cmixlev
	}
	if mode&behind != 0 {
		r.skip(mixingFieldBits) // surmixlev
	}
	if mode == stereoMode {
		r.skip(mixingFieldBits) // dsurmod
	}
	return mode, r.skip(1).read(5), true // after lfeon
}

// DialogueLevelOf is the nearest dialnorm to a loudness in LUFS.
func DialogueLevelOf(loudness float64) int { return int(min(max(math.Round(-loudness), 1), 31)) }

// DialogueLevel returns the dialnorm of AC-3 or E-AC-3: dialogue lies that many dB below full scale. It is 0 for anything else.
func DialogueLevel(frame []byte) int {
	_, dialnorm, _ := ac3Service(frame)
	return dialnorm
}

// IsDualMono reports whether a frame of MPEG audio, AC-3 or E-AC-3 has two programmes of one channel.
func IsDualMono(frame []byte) bool {
	if mode, _, ok := ac3Service(frame); ok {
		return ac3ModeCopyReason(mode, false) == TwoMono
	}
	h, _ := Parse(frame)
	return (h.Codec == MP1 || h.Codec == MP2 || h.Codec == MP3) && parseMPEG(frame).mode == dualChannel
}

// DeclareDualMono takes a frame of ADTS with two single channels that it does not declare, as Japan's broadcasts have
// them. It returns the frame with a programme configuration that does, or nil for any other frame.
func DeclareDualMono(frame []byte) []byte {
	const protectionAt, objectAt, channelsAt, sizeAt, blocksAt = 15, 16, 23, 30, 54 // bits of the header
	const undeclared, stereo, configElement, longestFrame = 0, 2, 5, 1<<13 - 1
	field := func(at, bits int) int { return (&bitReader{frame, at}).read(bits) }
	h, ok := Parse(frame)
	channels := field(channelsAt, 3)
	if !ok || h.Codec != ADTS || h.Size != len(frame) || field(blocksAt, 2) != 0 || channels != undeclared && channels != stereo {
		return nil
	}
	body := HeaderSize
	if field(protectionAt, 1) == 0 {
		body += 2 // the CRC
	}
	if body >= len(frame) || field(8*body, kindBits) == pairElement || !hasTwoSingles(frame[body:], h.Rate) {
		return nil
	}

	w := &bitWriter{data: slices.Clone(frame[:body]), at: 8 * body}
	w.write(configElement, kindBits).write(0, tagBits)
	w.write(field(objectAt, 6), 6) // the object type and the rate
	w.write(2, 4).write(0, 20)     // two elements in front, no others, and no downmix
	w.write(0, 1+tagBits)          // a single channel with the tag 0
	w.write(1, 1+tagBits)          // and one with the tag 1
	w.write(0, -w.at&7+8)          // alignment, and a comment of no bytes
	w.data = append(w.data, frame[body:]...)
	if len(w.data) > longestFrame {
		return nil
	}
	w.at = channelsAt
	w.write(undeclared, 3)
	w.at = sizeAt
	return w.write(len(w.data), 13).data
}

func hasTwoSingles(data []byte, rate int) bool {
	bands := aacBandTables[rate]
	if bands == nil {
		return false
	}
	block, ok := parseAACBlock(data, bands)
	return ok && block.singles == 2 && block.pair == nil && block.reason == CopyReason{}
}
