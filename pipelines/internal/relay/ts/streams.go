package ts

import (
	"cmp"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// Stream is what a programme's table says of a PID that carries audio, or may.
type Stream struct {
	PID int
	// Unidentified is private data of which the table says nothing: only its frames can tell.
	Unidentified bool
	// OtherCodec names a codec that package es does not know.
	OtherCodec string
	CopyReason es.CopyReason
}

// programmeEntries splits the body of a programme's table into its own descriptors, and an entry for each PID.
func programmeEntries(body []byte) (descriptors []byte, entries [][]byte) {
	const bodyHead, entryHead = 4, 5 // bytes, of which the last two count the descriptors that follow
	if len(body) < bodyHead {
		return nil, nil
	}
	end := min(len(body), bodyHead+lengthAt(body[2:]))
	for b := body[end:]; len(b) >= entryHead; {
		size := entryHead + lengthAt(b[3:])
		if size > len(b) {
			break
		}
		entries = append(entries, b[:size])
		b = b[size:]
	}
	return body[bodyHead:end], entries
}

// Entry is a PID in a programme's table, with its stream_type.
type Entry struct {
	PID  int
	Type byte
}

func listEntries(body []byte) (list []Entry) {
	_, entries := programmeEntries(body)
	for _, entry := range entries {
		list = append(list, Entry{pidAt(entry[1:]), entry[0]})
	}
	return list
}

func programmeStreams(body []byte) (streams []Stream) {
	descriptors, entries := programmeEntries(body)
	bluRay := false
	eachDescriptor(descriptors, func(tag byte, d string) {
		bluRay = bluRay || tag == registrationTag && strings.HasPrefix(d, "HDMV")
	})
	for _, entry := range entries {
		if s, ok := describe(entry[0], bluRay, entry[5:]); ok {
			s.PID = pidAt(entry[1:])
			streams = append(streams, s)
		}
	}
	return streams
}

func eachDescriptor(d []byte, use func(tag byte, body string)) {
	for ; len(d) >= 2 && len(d) >= 2+int(d[1]); d = d[2+int(d[1]):] {
		use(d[0], string(d[2:2+int(d[1])]))
	}
}

// The descriptors of ISO/IEC 13818-1, ETSI EN 300 468 and ATSC A/52.
const (
	registrationTag, languageTag    = 0x05, 0x0a
	vbiTag, teletextTag, captionTag = 0x45, 0x56, 0x59
	ac3Tag, eac3Tag, dtsTag, aacTag = 0x6a, 0x7a, 0x7b, 0x7c
	extensionTag, atscAC3Tag        = 0x7f, 0x81

	supplementaryExtension = 0x06
)

// Each of these gives the name of another codec, or "" for one of package es.
var (
	streamTypes = map[byte]string{
		0x03: "", 0x04: "", 0x0f: "", 0x11: "", 0x81: "", 0x87: "",
		0x1c: "raw MPEG-4 audio", 0x2d: "MPEG-H", 0x88: "DTS-HD",
	}
	// On cable, 0x80 is video, 0x82 subtitles, 0x83 data, 0x85 a programme identifier and 0x86 cue messages.
	bluRayTypes = map[byte]string{
		0x80: "LPCM", 0x82: "DTS", 0x83: "TrueHD", 0x84: "", 0x85: "DTS-HD", 0x86: "DTS-HD", 0xa1: "", 0xa2: "DTS-HD",
	}
	formats = map[string]string{
		"AC-3": "", "EAC3": "", "AC-4": "AC-4", "BSSD": "SMPTE 302M", "Opus": "Opus",
		"DTS1": "DTS", "DTS2": "DTS", "DTS3": "DTS", "DTSH": "DTS-HD",
	}
	codecTags       = map[byte]string{ac3Tag: "", eac3Tag: "", aacTag: "", dtsTag: "DTS"}
	codecExtensions = map[byte]string{0x0e: "DTS-HD", 0x15: "AC-4", 0x21: "DTS-UHD"}
)

func describe(kind byte, bluRay bool, descriptors []byte) (s Stream, audio bool) {
	const private = 0x06
	s.OtherCodec, audio = streamTypes[kind]
	if !audio && bluRay {
		s.OtherCodec, audio = bluRayTypes[kind]
	}
	other := false
	eachDescriptor(descriptors, func(tag byte, d string) {
		name, known := codecTags[tag]
		switch {
		case tag == registrationTag && len(d) >= 4:
			name, known = formats[d[:4]]
		case tag == extensionTag && d != "":
			name, known = codecExtensions[d[0]]
		}
		if known && (kind == private || kind >= 0x80 && tag == registrationTag) {
			s.OtherCodec, audio = cmp.Or(name, s.OtherCodec), true
		}
		other = other || tag == vbiTag || tag == teletextTag || tag == captionTag
		s.CopyReason = cmp.Or(s.CopyReason, copyReasonIn(tag, d))
	})
	// FFmpeg writes Blu-ray's types for DTS and TrueHD in any stream, so their packets get a look.
	mayBeAudio := kind == private || kind == 0x82 || kind == 0x83 || kind == 0x85
	s.Unidentified = !audio && !other && mayBeAudio
	return s, audio || s.Unidentified
}

// copyReasonIn leaves the number of channels to the frames, as tables often have it wrong.
func copyReasonIn(tag byte, d string) (reason es.CopyReason) {
	const visuallyImpaired, matrixEncoded = 2, 2 // AC-3's bsmod and dsurmod
	var description, matrix bool
	switch {
	case tag == languageTag && len(d) >= 4:
		const commentary = 3
		if len(d) >= 8 && !strings.EqualFold(d[:3], d[4:7]) {
			return es.TwoMono
		}
		description = d[3] == commentary || strings.EqualFold(d[:3], "qad") || strings.EqualFold(d[:3], "nar")
	case (tag == ac3Tag || tag == eac3Tag) && len(d) >= 2 && d[0]&0x80 != 0: // component_type
		const matrixChannels = 3
		description, matrix = d[1]>>3&7 == visuallyImpaired, d[1]&7 == matrixChannels
	case tag == atscAC3Tag && len(d) >= 3:
		description, matrix = d[2]>>5 == visuallyImpaired, d[1]&3 == matrixEncoded
	case tag == aacTag && len(d) >= 3 && d[1]&0x80 != 0: // AAC_type
		description = strings.IndexByte("\x40\x44\x47\x48\x49\x4a", d[2]) >= 0
	case tag == extensionTag && len(d) >= 2 && d[0] == supplementaryExtension:
		const described, spokenSubtitles = 1, 3
		class := d[1] >> 2 & 0x1f
		description = class == described || class == spokenSubtitles
	}
	switch {
	case description:
		return es.Description
	case matrix:
		return es.MatrixSurround
	}
	return reason
}
