package muxing

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/bits"
	"strings"
	"time"
)

// Matroska needs all of these in FFmpeg 9 too. What its muxer cannot write is patched into the header.
var Matroska = &Quirks{
	Muxer: "matroska",
	Options: func(int, bool) map[string]string {
		return map[string]string{
			"avoid_negative_ts": "disabled",    // what begins early has a codec delay, and must not shift the rest
			"default_mode":      "passthrough", // no track becomes the default that was not
			"write_crc32":       "0",           // a patch would spoil it
		}
	},
	DescribesTracks: true,
	Subtitles:       "subrip",
	HasCodecDelay:   true,
	RepeatsTimes:    true,
	HasAttachments:  true,
	InPipe:          Keeps{AllTags: true, Chapters: true},
}

// The IDs of elements, from RFC 9559.
const (
	idTrackNumber       = "\xd7"
	idTrackUID          = "\x73\xc5"
	idName              = "\x53\x6e"
	idCodecDelay        = "\x56\xaa"
	idProjectionType    = "\x76\x71"
	idProjectionPrivate = "\x76\x72"
	idProjectionRoll    = "\x76\x75"
	idVoid              = "\xec"
)

// TrackPatch replaces a placeholder in a track's entry by as many bytes.
type TrackPatch struct {
	// Track is the track's number, from 1.
	Track                    int
	placeholder, replacement string
}

// Apply changes a header that the muxer has written.
func (p TrackPatch) Apply(header []byte) error {
	number := bigEndian(uint64(p.Track), (bits.Len(uint(p.Track))+7)/8)
	entry := bytes.Index(header, []byte(element(idTrackNumber, number, 1)+idTrackUID))
	at := bytes.Index(header[max(entry, 0):], []byte(p.placeholder))
	if entry < 0 || at < 0 {
		return errors.New("its list of tracks cannot be read back")
	}
	copy(header[entry+at:], p.replacement)
	return nil
}

func bigEndian(value uint64, width int) string {
	return string(binary.BigEndian.AppendUint64(nil, value)[8-width:])
}

// element encodes one, with its size in so many bytes.
func element(id, contents string, sizeWidth int) string {
	return id + bigEndian(uint64(len(contents))|1<<(7*sizeWidth), sizeWidth) + contents
}

// void is an element that readers pass over, with that many bytes in all, from 2 to 128.
func void(size int) string { return element(idVoid, string(make([]byte, size-2)), 1) }

// CodecDelayPatch is for FFmpeg 5, which writes CodecDelay only for Opus. FFmpeg 6.0 retires it.
// The muxer must be given the title that it returns, which has room for the element.
func CodecDelayPatch(track int, title string, delay time.Duration) (paddedTitle string, patch TrackPatch) {
	delayElement := element(idCodecDelay, bigEndian(uint64(delay.Nanoseconds()), 8), 1)
	paddedTitle = title + strings.Repeat("\x7f", len(delayElement))
	sizeWidth := (bits.Len(uint(len(paddedTitle)+1)) + 6) / 7 // as the muxer chooses it: a size of all ones would mean "unknown"
	name := element(idName, title, sizeWidth)
	if title == "" {
		name = void(len(name))
	}
	return paddedTitle, TrackPatch{track, element(idName, paddedTitle, sizeWidth), name + delayElement}
}

// RotationPatch is for a muxer that writes a picture's roll only for a panorama. FFmpeg 6.1 retires it.
// The muxer must be told that the picture is equirectangular, and the patch makes it rectangular again.
func RotationPatch(track int) TrackPatch {
	const rectangular, equirectangular, boundsSize = "\x00", "\x01", 20
	bounds := element(idProjectionPrivate, string(make([]byte, boundsSize)), 1)
	return TrackPatch{
		track,
		element(idProjectionType, equirectangular, 1) + bounds + idProjectionRoll,
		element(idProjectionType, rectangular, 1) + void(len(bounds)) + idProjectionRoll,
	}
}

// WebVTTPatch is for S_TEXT/WEBVTT, which mkvmerge writes: libavformat knows only WebM's D_WEBVTT, whose blocks are different.
// The muxer must be told that the track is Blu-ray text, whose ID is as long, and which it copies as it is. Still needed in FFmpeg 9.
func WebVTTPatch(track int) TrackPatch { return TrackPatch{track, "S_HDMV/TEXTST", "S_TEXT/WEBVTT"} }

// IsWebVTTHeader tells such a track by its CodecPrivate, which is the head of the WebVTT file.
func IsWebVTTHeader(private []byte) bool {
	return bytes.HasPrefix(bytes.TrimPrefix(private, []byte("\ufeff")), []byte("WEBVTT"))
}
