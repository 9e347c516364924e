// Package tags holds the tags and pictures of a file under the names of Vorbis
// comments, and carries them from and to GStreamer and ID3.
package tags

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Field is one value of a tag.
type Field struct{ Name, Value string }

// FrontCover is a picture's kind, as ID3 and FLAC number them.
const FrontCover = 3

// Picture is an image that goes with the sound.
type Picture struct {
	MediaType string
	Kind      int
	Data      []byte
}

// Tags is what is known about a recording.
type Tags struct {
	Fields   []Field
	Pictures []Picture
}

var aliases = map[string]string{
	"ALBUM_ARTIST": "ALBUMARTIST", "ALBUM ARTIST": "ALBUMARTIST", "DESCRIPTION": "COMMENT", "DATE_RELEASED": "DATE", "USLT": "LYRICS",
	"TRACK": "TRACKNUMBER", "PART_NUMBER": "TRACKNUMBER", "TOTALTRACKS": "TRACKTOTAL", "TOTAL_PARTS": "TRACKTOTAL",
	"DISC": "DISCNUMBER", "TOTALDISCS": "DISCTOTAL",
}

// ofTheEncoding are the tags that would be untrue of a new file.
var ofTheEncoding = []string{
	"ENCODER", "ENCODER_VERSION", "APPLICATION_NAME", "CONTAINER_FORMAT", "AUDIO_CODEC", "VIDEO_CODEC", "SUBTITLE_CODEC", "CODEC", "CHANNEL_MODE",
	"CONTAINER_SPECIFIC_TRACK_ID", "IMAGE_ORIENTATION", "DURATION", "BPS", "NUMBER_OF_FRAMES", "NUMBER_OF_BYTES", "MAJOR_BRAND", "MINOR_VERSION",
	"COMPATIBLE_BRANDS", "HANDLER_NAME", "VENDOR_ID", "ITUNSMPB", "ITUNNORM", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", "METADATA_BLOCK_PICTURE",
}

var totals = map[string]string{"TRACKNUMBER": "TRACKTOTAL", "DISCNUMBER": "DISCTOTAL"}

// Add adds a value, unless it is there already. Text that is not UTF-8 is read as Windows-1252.
func (t *Tags) Add(name, value string) {
	name = strings.ToUpper(strings.ReplaceAll(toUTF8(name), "=", "_"))
	name, value = cmp.Or(aliases[name], name), strings.TrimRight(toUTF8(value), "\x00")
	if number, total, found := strings.Cut(value, "/"); found && totals[name] != "" {
		t.Add(name, number)
		t.Add(totals[name], total)
	} else if field := (Field{name, value}); name != "" && value != "" && !slices.Contains(ofTheEncoding, name) && !slices.Contains(t.Fields, field) {
		t.Fields = append(t.Fields, field)
	}
}

func toUTF8(text string) string {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning
	}
	return text
}

// Get returns the first value of a tag, or "".
func (t Tags) Get(name string) string {
	if i := slices.IndexFunc(t.Fields, func(f Field) bool { return f.Name == name }); i >= 0 {
		return t.Fields[i].Value
	}
	return ""
}

// IsEmpty reports whether there is nothing to keep.
func (t Tags) IsEmpty() bool { return len(t.Fields)+len(t.Pictures) == 0 }

// Or returns the tags, with those of the other that they lack.
func (t Tags) Or(other Tags) Tags {
	all := Tags{slices.Clone(t.Fields), slices.Clone(t.Pictures)}
	for _, field := range other.Fields {
		if t.Get(field.Name) == "" {
			all.Fields = append(all.Fields, field)
		}
	}
	for _, picture := range other.Pictures {
		if !slices.ContainsFunc(all.Pictures, func(p Picture) bool { return bytes.Equal(p.Data, picture.Data) }) {
			all.Pictures = append(all.Pictures, picture)
		}
	}
	return all
}

// Joined has one field for each name, with "7/12" for a number and its total, as most formats want.
func (t Tags) Joined() (fields []Field) {
	for _, f := range t.Fields {
		number := strings.Replace(f.Name, "TOTAL", "NUMBER", 1)
		switch i := slices.IndexFunc(fields, func(g Field) bool { return g.Name == f.Name }); {
		case totals[number] == f.Name && t.Get(number) != "":
		case i >= 0:
			fields[i].Value += "; " + f.Value
		case t.Get(totals[f.Name]) != "":
			fields = append(fields, Field{f.Name, f.Value + "/" + t.Get(totals[f.Name])})
		default:
			fields = append(fields, f)
		}
	}
	return fields
}
