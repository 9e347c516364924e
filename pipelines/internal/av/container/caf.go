package container

import (
	"bytes"
	"regexp"
)

// Apple's Core Audio Format.

var caf = Quirks{Length: Padded}

func isCAF(head []byte) bool { return bytes.HasPrefix(head, []byte("caff")) }

// cafAmbisonics matches a chan chunk with the layout 107, 190 or 191. The last two are no UTF-8, and so match U+FFFD.
var cafAmbisonics = regexp.MustCompile(`(?s)chan\x00{7}.\x00[k\x{fffd}]\x00`)

// isAmbisonicCAF is still needed in FFmpeg 9, which knows only the first of those layouts.
func isAmbisonicCAF(head []byte) bool { return isCAF(head) && cafAmbisonics.Match(head) }
