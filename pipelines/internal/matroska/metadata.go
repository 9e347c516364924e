package matroska

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// NewUID returns an identifier for a track, a chapter or a file.
func NewUID() uint64 { return rand.Uint64()>>1 | 1 }

// extra merges the head's elements of a kind.
func (h *Head) extra(id ID) Element {
	var children []Element
	for _, e := range h.extras {
		if e.ID == id {
			children = append(children, e.children()...)
		}
	}
	return master(id, children...)
}

// HasChapters reports whether the file has any.
func (h *Head) HasChapters() bool { return len(h.extra(idChapters).Data) > 0 }

// Chapter is a part of a film.
type Chapter struct {
	Start, End time.Duration
	Title      string
}

// SetChapters gives chapters to a head that has none, and moves them in time.
func (h *Head) SetChapters(chapters []Chapter, shift time.Duration) {
	var atoms []Element
	for _, c := range chapters {
		atoms = append(atoms, master(idChapter, Uint(idChapterUID, NewUID()), Uint(idChapterStart, uint64(max(0, c.Start+shift))),
			Uint(idChapterEnd, uint64(max(0, c.End+shift))), master(idChapterDisplay, Text(idChapTitle, c.Title))))
	}
	if len(atoms) > 0 {
		h.extras = append(h.extras, master(idChapters, master(idEdition, atoms...)))
	}
}

// Tags returns the tags of the whole file, and the pictures that are attached to it.
func (h *Head) Tags() (t tags.Tags) {
	const song, album = 30, 50
	entries := h.extra(idTags).all(idTag)
	level := func(tag Element) uint64 { return tag.Child(idTargets).Child(idTargetLevel).Uint() }
	hasSong := slices.ContainsFunc(entries, func(tag Element) bool { return level(tag) == song })
	for _, tag := range entries {
		if tag.Child(idTargets).Child(idTargetTrack).Uint() != 0 && level(tag) != song {
			continue
		}
		for _, field := range tag.all(idSimpleTag) {
			name := field.Child(idTagName).Text()
			if ofAlbum, ok := map[string]string{"TITLE": "ALBUM", "ARTIST": "ALBUMARTIST"}[name]; ok && hasSong && level(tag) != song {
				name = ofAlbum
			}
			t.Add(name, field.Child(idTagString).Text())
		}
	}
	if t.Get("TITLE") == "" {
		t.Add("TITLE", h.info.Child(idTitle).Text())
	}
	for _, file := range h.extra(idAttachments).all(idFile) {
		if kind := file.Child(idFileType).Text(); strings.HasPrefix(kind, "image/") {
			t.Pictures = append(t.Pictures, tags.Picture{MediaType: kind, Kind: tags.FrontCover, Data: file.Child(idFileData).Data})
		}
	}
	return t
}

// SetTags gives tags and pictures to a head that has none.
func (h *Head) SetTags(t tags.Tags) {
	entry := []Element{master(idTargets)}
	for _, field := range t.Joined() {
		switch field.Name {
		case "TITLE":
			h.info = h.info.With(Text(idTitle, field.Value))
			continue
		case "TRACKNUMBER":
			field.Name = "PART_NUMBER"
		case "ALBUMARTIST":
			field.Name = "ALBUM_ARTIST"
		case "DISCNUMBER":
			field.Name = "DISC"
		}
		entry = append(entry, master(idSimpleTag, Text(idTagName, field.Name), Text(idTagString, field.Value)))
	}
	if len(entry) > 1 {
		h.extras = append(h.extras, master(idTags, master(idTag, entry...)))
	}
	for i, picture := range t.Pictures {
		name := "cover"
		if i > 0 {
			name = fmt.Sprint("picture", i+1)
		}
		name += "." + strings.ReplaceAll(strings.TrimPrefix(picture.MediaType, "image/"), "jpeg", "jpg")
		h.extras = append(h.extras, master(idAttachments, master(idFile,
			Text(idFileName, name), Text(idFileType, picture.MediaType), Element{idFileData, picture.Data}, Uint(idFileUID, NewUID()))))
	}
}
