package muxing

// Opus is Opus in Ogg. The muxer writes no pictures, so only TagLib does. That is still needed in FFmpeg 9.
var Opus = &Quirks{
	Muxer:             "opus",
	UsesTagLib:        true,
	HasVorbisComments: true,
	InPipe:            Keeps{AllTags: true, Chapters: true},
}
