package es

import "slices"

// DVB's ancillary data is in ETSI TS 101 154, annex C. It begins with a sync byte and bs_info, in MP2 and in AAC.
const ancillarySync = 0xbc

// isMatrixEncoded reads dolby_surround_mode in bs_info.
func isMatrixEncoded(info byte) bool { return info>>4&3 == 0b10 }

// flagsMatrixAAC takes the first two bytes of a data element.
func flagsMatrixAAC(sync, info byte) bool {
	const mpeg4 = 0b11 // mpeg_audio_type
	return sync == ancillarySync && info>>6 == mpeg4 && isMatrixEncoded(info)
}

// flagsMatrixMP2 takes the bytes of extended_ancillary_data from its start, which are two of DVD's before the sync byte.
func flagsMatrixMP2(data []byte) bool {
	const mpeg1, mpeg2 = 0b01, 0b10 // mpeg_audio_type
	const headSize = 5
	if len(data) < headSize {
		return false
	}
	sync, info := data[2], data[3]
	return sync == ancillarySync && (info>>6 == mpeg1 || info>>6 == mpeg2) && isMatrixEncoded(info)
}

// extendedSize is the length in bytes of extended_ancillary_data with an ancillary_data_status, and a CRC of four bytes if any.
func extendedSize(status byte) int {
	size := 5
	for field, bytes := range [...]int{3, 1, 1, 1, 4, 2, 2, 2} {
		size += bytes * int(status>>(7-field)&1)
	}
	return size
}

// tail is the whole bytes after the sound.
func (f *mp2Frame) tail() []byte { return f.data[(f.audioEnd+7)/8:] }

// isMatrixSurround looks for the flag in both orders that encoders write: backwards from the frame's end, and forwards up to it.
func (f *mp2Frame) isMatrixSurround() bool {
	tail := f.tail()
	tail = tail[max(0, len(tail)-extendedSize(0xff)):]
	for start := range tail {
		if data := tail[start:]; flagsMatrixMP2(data) && len(data) == extendedSize(data[4]) {
			return true
		}
	}
	backwards := slices.Clone(tail)
	slices.Reverse(backwards)
	return flagsMatrixMP2(backwards)
}

func (f *mp2Frame) ancillaryCopyReason() CopyReason {
	switch {
	case f.isMatrixSurround():
		return MatrixSurround
	case len(f.ancillary()) > len(f.data)/4: // so much is further channels, which the stereo pair must go on matching
		return unsupported("MP2 with an extension")
	}
	return CopyReason{}
}

// ancillary is the data after the sound, such as RDS or DVB's compression words, without
// the filling before it. It is read from the frame's end, so it may begin with a few zeros.
func (f *mp2Frame) ancillary() []byte {
	const margin, longRun = 4, 16
	run := func(b []byte) (length int) {
		for length < len(b) && b[length] == b[0] {
			length++
		}
		return length
	}
	tail := f.tail()
	for skip := range min(margin, len(tail)) { // an encoder may flush a word of stale bits before it fills
		if run(tail[skip:]) >= longRun {
			tail = tail[skip:]
			break
		}
	}
	filling := run(tail)
	if filling == len(tail) && (filling == 0 || filling > 2*margin || tail[0] == 0) {
		return nil
	}
	return tail[max(0, filling-margin):]
}
