package es

// What a frame's first bytes say of its programme. Nothing here checks the frame, which may be followed by others.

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
