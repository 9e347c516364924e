package container

import (
	"bytes"
	"slices"
	"strings"
)

// Files that are one codec's frames, with at most a head and tags around them.

var (
	mp3      = Quirks{Length: Padded}
	lossless = Quirks{Length: Exact} // FLAC, WavPack, TTA and Monkey's Audio
)

// BareFormat returns libavformat's format for an extension of files without a signature,
// or "". A few bare frames can look like anything, and then the extension decides.
func BareFormat(extension string) string {
	format := strings.ToLower(strings.TrimPrefix(extension, "."))
	if slices.Contains([]string{"aac", "ac3", "dts", "eac3", "mp3"}, format) {
		return format
	}
	return ""
}

// endsWithTag is still needed in FFmpeg 9, where most decoders are given such a tag as if it were a frame.
func endsWithTag(f file) bool {
	const id3v1Size, apeFooterSize = 128, 32
	return bytes.HasPrefix(f.tail(id3v1Size), []byte("TAG")) || bytes.HasPrefix(f.tail(apeFooterSize), []byte("APETAGEX"))
}
