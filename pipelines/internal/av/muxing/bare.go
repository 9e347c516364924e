package muxing

// A codec's frames, with at most an ID3 tag before them. All of this is still needed in FFmpeg 9.
var (
	// MP3 takes the padding at its end from the last packet alone: see Padding.
	MP3 = &Quirks{
		Muxer:         "mp3",
		UsesTagLib:    true,
		MuxerPictures: []string{"image/jpeg", "image/png", "image/bmp", "image/tiff", "image/gif"},
		InPipe:        Keeps{AllTags: true, Chapters: true},
	}
	ADTS = &Quirks{Muxer: "adts", UsesTagLib: true}
	AC3  = &Quirks{Muxer: "ac3"}
	EAC3 = &Quirks{Muxer: "eac3"}
)
