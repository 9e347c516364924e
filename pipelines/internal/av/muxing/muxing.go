// Package muxing has what libavformat's muxers need to be told, or get wrong, and the arithmetic of writing times. It is pure Go.
//
// Each container has a file with its Quirks. A comment there names the FFmpeg that
// makes a quirk needless, or says that the newest one still needs it.
package muxing

import (
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
)

// Quirks are the rules for writing one of libavformat's formats.
type Quirks struct {
	// Muxer is libavformat's name for the format.
	Muxer string
	// Options, unless nil, returns those of the muxer. The rate is that of the new sound, in Hz.
	Options func(rate int, isFile bool) map[string]string
	// NeedsFile has its index written last, so it cannot go to a pipe, and is unreadable if it breaks off.
	NeedsFile bool

	// DescribesTracks has a language and flags for each track.
	DescribesTracks bool
	// TitleKey, if set, is where players look for a track's title, besides "title".
	TitleKey string
	// Subtitles is libavcodec's encoder for text that the container cannot hold as it is.
	Subtitles string
	// HasEditList can hide what comes before time 0. HasCodecDelay can hide only sound, and has no times before 0.
	HasEditList, HasCodecDelay bool
	// RepeatsTimes lets two packets of a track be decoded at the same time.
	RepeatsTimes bool
	// HasAttachments holds any file. Pictures go there too.
	HasAttachments bool
	// HasRIFFChunks takes those of package bwf.
	HasRIFFChunks bool
	// ChannelMaskTag, if set, is the tag for WAV's channel mask.
	ChannelMaskTag string

	// UsesTagLib has TagLib add the tags to the finished file. The muxer then gets them only with MuxerAlsoTags.
	UsesTagLib, MuxerAlsoTags bool
	// HasVorbisComments keeps a track's number and the total of tracks apart.
	HasVorbisComments bool
	// HasAtoms has the tags of MP4.
	HasAtoms bool
	// ChaptersAsTags needs its chapters given as Vorbis comments.
	ChaptersAsTags bool
	// MuxerPictures are the media types that the muxer writes. MaxPictureSize, unless 0, is in bytes.
	MuxerPictures  []string
	MaxPictureSize int

	// InPipe says what the muxer keeps by itself. A file is read back instead.
	InPipe Keeps
}

// Keeps is what a muxer writes of the metadata that it is given.
type Keeps struct {
	AllTags, Chapters bool
	// Tags are the only ones, unless it keeps all.
	Tags []string
}

// HoldsPicture is false of a picture that is too large.
func (q *Quirks) HoldsPicture(p tags.Picture) bool {
	return q.MaxPictureSize == 0 || len(p.Data)+len(p.MediaType)+len(p.Description) <= q.MaxPictureSize
}

// MuxerTakes reports whether the muxer writes a picture. It refuses one whose size in pixels is unknown, and most icons.
func (q *Quirks) MuxerTakes(p tags.Picture) bool {
	isIcon := p.Kind == tags.FileIcon || p.Kind == tags.OtherFileIcon
	return slices.Contains(q.MuxerPictures, p.MediaType) && p.Width > 0 && p.Height > 0 && !isIcon
}
