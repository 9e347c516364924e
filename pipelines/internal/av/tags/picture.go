package tags

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
)

// Picture is a cover, or another picture that goes with a song.
type Picture struct {
	Data                   []byte
	MediaType, Description string
	// FileName is that of an attachment in Matroska, or "".
	FileName string
	Kind     PictureKind
	// Width and Height are in pixels, or 0 if they are not known.
	Width, Height int
}

// PictureKind is the number that ID3 and FLAC have for what a picture shows.
type PictureKind int

// The kinds that have rules of their own.
const (
	FileIcon PictureKind = iota + 1
	OtherFileIcon
	FrontCover
)

// kindNames are FFmpeg's.
var kindNames = []string{
	"Other", "32x32 pixels 'file icon'", "Other file icon", "Cover (front)", "Cover (back)", "Leaflet page",
	"Media (e.g. label side of CD)", "Lead artist/lead performer/soloist", "Artist/performer", "Conductor", "Band/Orchestra", "Composer",
	"Lyricist/text writer", "Recording Location", "During recording", "During performance", "Movie/video screen capture",
	"A bright coloured fish", "Illustration", "Band/artist logotype", "Publisher/Studio logotype",
}

// KindNamed takes FFmpeg's name. A picture without one is a front cover.
func KindNamed(name string) PictureKind {
	if i := slices.Index(kindNames, name); i >= 0 {
		return PictureKind(i)
	}
	return FrontCover
}

// LibraryName is FFmpeg's name for the kind.
func (k PictureKind) LibraryName() string {
	if k < 0 || int(k) >= len(kindNames) {
		return kindNames[0]
	}
	return kindNames[k]
}

// signatures has the bytes by which a picture's type shows, and their place.
var signatures = []struct {
	mediaType string
	at        int
	magic     string
}{
	{"image/jpeg", 0, "\xff\xd8\xff"}, {"image/png", 0, "\x89PNG"}, {"image/gif", 0, "GIF8"}, {"image/bmp", 0, "BM"},
	{"image/tiff", 0, "II*\x00"}, {"image/tiff", 0, "MM\x00*"}, {"image/webp", 8, "WEBP"}, {"image/avif", 4, "ftypavi"},
}

// Identify sets the media type by the picture's first bytes, where they are known: tags often state it wrongly, or not at all.
func (p *Picture) Identify() {
	for _, s := range signatures {
		if len(p.Data) > s.at && bytes.HasPrefix(p.Data[s.at:], []byte(s.magic)) {
			p.MediaType = s.mediaType
		}
	}
	if p.MediaType == "" {
		p.MediaType = "application/octet-stream"
	}
}

var imageType = regexp.MustCompile(`^image/([a-z0-9]+)$`)

// AttachmentName is the name of a file's first, second or later picture, from 0. Players show the one that is called cover.
func (p Picture) AttachmentName(index int) string {
	if p.FileName != "" {
		return p.FileName
	}
	extension := "bin"
	if p.MediaType == "image/jpeg" {
		extension = "jpg"
	} else if match := imageType.FindStringSubmatch(p.MediaType); match != nil {
		extension = match[1]
	}
	if index == 0 {
		return "cover." + extension
	}
	return fmt.Sprintf("cover%d.%s", index+1, extension)
}

// MergePictures adds those that only another reading of the same file has found.
func MergePictures(pictures, other []Picture) []Picture {
	all := slices.Clone(pictures)
	for _, p := range other {
		isSame := func(known Picture) bool { return bytes.Equal(known.Data, p.Data) }
		if len(p.Data) > 0 && !slices.ContainsFunc(pictures, isSame) {
			all = append(all, p)
		}
	}
	return all
}
