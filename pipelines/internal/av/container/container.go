// Package container has what libavformat does not tell of a kind of file, or gets wrong. It is pure Go.
//
// Each container has a file, with its Quirks and with the code that reads Facts from its bytes.
// A comment there names the FFmpeg that makes a quirk needless, or the newest one that still needs it.
package container

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// Length says how far the length that libavformat gives for a track can be trusted.
type Length int

// The kinds of Length.
const (
	// Estimated is no promise.
	Estimated Length = iota
	// Rough is a duration of the whole file.
	Rough
	// Padded is in frames, and may count an encoder's padding.
	Padded
	// Exact is to the frame.
	Exact
)

// Quirks are the rules for reading one of libavformat's formats.
type Quirks struct {
	Length Length
	// Playlist is a format that only names other files.
	Playlist bool
	// MayLackTimes need not stamp every picture, so libavformat must work the times out.
	MayLackTimes bool
	// HeadReadsSound is read into the sound when it is opened. In the others, an error there is harmless.
	HeadReadsSound bool
	// ShortLastPacket ends in a packet that is flagged as corrupt wherever the length is not stated.
	ShortLastPacket bool
	// GuessesDTS takes 16-bit samples for DTS if it finds some, and then drops all that is no frame.
	GuessesDTS bool
	// HidesStart has sound before time 0 that is not to be played.
	HidesStart bool
	// KeepsCodecDelay states a delay that libavformat does not drop.
	KeepsCodecDelay bool
}

// quirks is by the first of libavformat's names for a format.
var quirks = map[string]Quirks{
	"ogg": ogg, "mov": mp4, "matroska": matroska, "caf": caf, "mp3": mp3,
	"wav": plainSamples, "w64": plainSamples, "aiff": plainSamples, "au": plainSamples,
	"flac": lossless, "wv": lossless, "tta": lossless, "ape": lossless,
	"mpegts": sparselyStamped, "mpeg": sparselyStamped, "avi": sparselyStamped, "asf": sparselyStamped,
	"concat": playlist, "dash": playlist, "hls": playlist, "imf": playlist, "sdp": playlist,
}

var playlist = Quirks{Playlist: true}

// QuirksOf takes the first of libavformat's names for a format.
func QuirksOf(format string) Quirks { return quirks[format] }

// Tag is one value of a tag of the whole file.
type Tag struct{ Name, Value string }

// Facts are what a file's bytes show and libavformat does not tell.
type Facts struct {
	// Refusal, unless nil, says why the file has no sound.
	Refusal error
	// CutShort is a file that is smaller than its structure says.
	CutShort  bool
	Ambisonic bool
	// Fragmented is MP4 whose head need not know its length.
	Fragmented bool
	// TransportStream is to be read by Segment, with a PIDFollower.
	TransportStream bool
	// EndsWithTag has ID3v1 or APE after the sound.
	EndsWithTag bool
	// Links has the position of each part of a chained Ogg file. Any other file is one link, and a pipe has none.
	Links []int64
	Tags  []Tag
	// Unread names what libavformat passes over, so that no output can keep it.
	Unread []string
}

// HeadSize is the number of bytes that InspectHead and NeedsSeeking want.
const HeadSize = 2048

// InspectHead is for a pipe, of which only the start can be seen.
func InspectHead(head []byte) Facts {
	facts := Facts{
		Ambisonic:       isBFormat(head) || isAmbisonicCAF(head),
		Fragmented:      isMP4(head) && bytes.Contains(head, []byte("mvex")),
		TransportStream: isTransportStream(head),
	}
	isBinary := func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' || b == 0xff }
	switch {
	case len(head) == 0:
		facts.Refusal = errors.New("it is empty")
	case !slices.ContainsFunc(head, isBinary):
		facts.Refusal = errors.New("it is text, not audio")
	}
	return facts
}

// NeedsSeeking reports whether a file that begins so may keep its index behind its sound.
func NeedsSeeking(head []byte) bool {
	return isCAF(head) || isMP4(head) && !bytes.Contains(head, []byte("mvhd"))
}

// file is a regular file and its first bytes.
type file struct {
	io.ReaderAt
	size int64
	head []byte
}

// read returns fewer bytes at the end, or at an error, which the demuxer will meet too and report.
func (f file) read(at int64, most int) []byte {
	data := make([]byte, most)
	n, _ := f.ReadAt(data, at)
	return data[:n]
}

// tail returns the last bytes.
func (f file) tail(most int) []byte { return f.read(max(0, f.size-int64(most)), most) }

// Inspect is for a regular file.
func Inspect(from io.ReaderAt, size int64) Facts {
	const shortestHead = 32 // bytes that hold the size of any container here
	f := file{ReaderAt: from, size: size}
	f.head = f.read(0, HeadSize)
	facts := InspectHead(f.head)
	facts.Links = []int64{0}
	if len(f.head) < shortestHead {
		return facts
	}
	facts.EndsWithTag = endsWithTag(f)
	switch magic := string(f.head[:4]); {
	case magic == "RIFF", magic == "RF64", magic == "riff", magic == "FORM":
		facts.CutShort = riffIsCutShort(f)
	case magic == matroskaMagic:
		facts.readMatroska(f)
	case magic == oggMagic:
		facts.CutShort = !endsOgg(f)
		facts.Links = oggLinks(f)
	case isMP4(f.head):
		facts.Fragmented, facts.CutShort = inspectFragments(f)
	default:
		facts.CutShort = endsInTransportPacket(f)
	}
	return facts
}
