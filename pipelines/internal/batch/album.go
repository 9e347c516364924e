package batch

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
)

// Albums groups files by their folders, and returns their indices in the natural order of their names, which has 2 before 10.
// A folder that has a song in two formats holds one album for each extension.
func Albums(files []File) [][]int {
	hasTwoFormats := map[string]bool{}
	stems := map[string]bool{}
	for _, file := range files {
		if file.Optional {
			continue
		}
		if stems[file.Stem()] {
			hasTwoFormats[filepath.Dir(file.Path)] = true
		}
		stems[file.Stem()] = true
	}

	type albumID struct{ folder, extension string }
	var albums [][]int
	places := map[albumID]int{}
	for _, index := range naturalOrder(files) {
		id := albumID{folder: filepath.Dir(files[index].Path)}
		if hasTwoFormats[id.folder] {
			id.extension = files[index].extension()
		}
		if _, known := places[id]; !known {
			places[id] = len(albums)
			albums = append(albums, nil)
		}
		albums[places[id]] = append(albums[places[id]], index)
	}
	return albums
}

// naturalOrder returns the indices of the files. It compares their paths folder by folder.
func naturalOrder(files []File) []int {
	collator := collate.New(language.Und, collate.Numeric)
	names := make([][]string, len(files))
	indices := make([]int, len(files))
	for i, file := range files {
		names[i] = strings.Split(file.Stem(), string(filepath.Separator))
		indices[i] = i
	}
	slices.SortStableFunc(indices, func(a, b int) int { return slices.CompareFunc(names[a], names[b], collator.CompareString) })
	return indices
}

// Position is the place of a song on its album. A number that the tags do not give is 0.
type Position struct{ Disc, Track int }

// PositionOf reads a file's tags, in which a number may be followed by the total, as in 3/12.
func PositionOf(file *av.File) Position {
	number := func(tag string) int {
		text, _, _ := strings.Cut(file.Tag(tag), "/")
		value, _ := strconv.Atoi(strings.TrimSpace(text)) // 0 if it is none
		return value
	}
	return Position{Disc: max(number("disc"), 1), Track: number("track")}
}

// SortByPosition puts an album's songs in the order of their tags, if each has a track number of its own.
// Otherwise it leaves them as they are. A song whose position is the zero value could not be read, and keeps its place.
func SortByPosition[Song any](songs []Song, position func(Song) Position) {
	var places []int
	var readable []Song
	taken := map[Position]bool{}
	for i, song := range songs {
		at := position(song)
		if at == (Position{}) {
			continue
		}
		if at.Track == 0 || taken[at] {
			return
		}
		taken[at] = true
		places = append(places, i)
		readable = append(readable, song)
	}
	slices.SortFunc(readable, func(a, b Song) int {
		return cmp.Or(cmp.Compare(position(a).Disc, position(b).Disc), cmp.Compare(position(a).Track, position(b).Track))
	})
	for i, place := range places {
		songs[place] = readable[i]
	}
}
