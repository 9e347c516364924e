package muxing

// FLAC is a native FLAC file. All of this is still needed in FFmpeg 9.
var FLAC = &Quirks{
	Muxer:             "flac",
	ChannelMaskTag:    "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", // the muxer leaves it out for the layouts that it takes for usual
	UsesTagLib:        true,
	HasVorbisComments: true,
	ChaptersAsTags:    true,                                                           // the muxer writes none
	MuxerPictures:     []string{"image/jpeg", "image/png", "image/bmp", "image/tiff"}, // it refuses the whole file for a GIF
	MaxPictureSize:    maxMetadataBlock - pictureFields,
	InPipe:            Keeps{AllTags: true, Chapters: true},
}

// In bytes: a metadata block states its size in 24 bits, and that of a picture has eight numbers of 32.
const maxMetadataBlock, pictureFields = 1<<24 - 1, 8 * 4
