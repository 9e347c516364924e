package container

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

// MP4 and QuickTime are in ISO/IEC 14496-12.
//
// FFmpeg 5.1 leaves the encoder's padding at the end. FFmpeg 9 cuts it at the end of the
// edit list, which is up to 2 ms off. So the lengths here are still needed in FFmpeg 9.

var mp4 = Quirks{Length: Padded}

// UnknownDuration is the duration of a track whose writer did not know it. FFmpeg 6.1 makes this needless.
const UnknownDuration = math.MaxUint32

func isMP4(head []byte) bool { return len(head) >= 8 && string(head[4:8]) == "ftyp" }

// inspectFragments goes through the boxes at the top. The head of a fragmented file may state any length, and libavformat
// counts from time 0, wherever the first fragment begins. So only a box that lacks its end shows that it is cut short.
func inspectFragments(f file) (fragmented, cutShort bool) {
	const shortHeader, longHeader, hasLongSize = 8, 16, 1
	for at := int64(0); at < f.size; {
		header := f.read(at, longHeader)
		if len(header) < shortHeader {
			break
		}
		size, kind := uint64(binary.BigEndian.Uint32(header)), string(header[4:shortHeader])
		if size == hasLongSize && len(header) == longHeader {
			size = binary.BigEndian.Uint64(header[shortHeader:])
		}
		fragmented = fragmented || kind == "moof"
		if size > uint64(f.size-at) {
			return fragmented, fragmented && (kind == "moof" || kind == "mdat")
		}
		if size < shortHeader { // it runs to the end
			break
		}
		at += int64(size)
	}
	return fragmented, false
}

// GaplessLength reads the frames from the text of iTunes's tag iTunSMPB. It keeps the track's length where
// the tag's cannot be true. It is not ok if the text is no such tag.
func GaplessLength(tag string, length int64) (frames int64, ok bool) {
	const lengthField = 3 // after a reserved one, the delay and the padding
	fields := strings.Fields(tag)
	if len(fields) <= lengthField {
		return length, false
	}
	frames, err := strconv.ParseInt(fields[lengthField], 16, 64)
	if err != nil || frames <= 0 || frames > length || length-frames >= 2*timeline.MaxPadding {
		return length, true
	}
	return frames, true
}

// EditedLength returns the frames that are played. An edit list has them only to a millisecond or two. Where
// it hides nothing but the encoder's delay, the track's own length less that delay has them to the frame.
func EditedLength(edited, unedited, delay int64, rate int) int64 {
	const toleranceMs = 2
	exact := unedited - delay
	if max(exact-edited, edited-exact) <= int64(rate*toleranceMs/1000) {
		return exact
	}
	return edited
}
