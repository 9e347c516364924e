package muxing

import "github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"

// WAV has its tags three times: in the muxer's INFO list, in bext, and in TagLib's ID3 tag. The muxer writes
// only version 1 of bext, and no other chunk, so package bwf puts those in. All of this is still needed in FFmpeg 9.
var WAV = &Quirks{
	Muxer: "wav",
	Options: func(_ int, isFile bool) map[string]string {
		if isFile {
			return map[string]string{"rf64": "auto"} // beyond 4 GiB
		}
		return nil
	},
	HasRIFFChunks: true,
	UsesTagLib:    true,
	MuxerAlsoTags: true,
	InPipe: Keeps{Tags: []string{
		"TITLE", "ARTIST", "ALBUM", "TRACKNUMBER", "DATE", "GENRE", "COMMENT", "COPYRIGHT", "LANGUAGE", "ENCODEDBY",
		tags.TimeReference, tags.CodingHistory, "ORIGINATOR_REFERENCE", "UMID",
	}},
}

// MaxChunksInPipe is in bytes. The muxer goes back for a chunk's size, which in a pipe it can do only within its buffer of 64 KiB.
const MaxChunksInPipe = 32 << 10

// BextFields has the tag for each field of bext that the demuxer renames, and the muxer does not rename back.
var BextFields = map[string]string{
	"description": "COMMENT", "originator": "ENCODEDBY", "origination_date": "DATE", "origination_time": tags.CreationTime,
}
