package batch

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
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

// ListAlbums returns the files of some files and folders in the order in which to play them, and their groups as Albums gives them.
func ListAlbums(paths []string) (files []File, albums [][]int) {
	for _, path := range paths {
		found := List(path)
		for _, album := range Albums(found) {
			var indices []int
			for _, i := range album {
				indices = append(indices, len(files))
				files = append(files, found[i])
			}
			albums = append(albums, indices)
		}
	}
	return files, albums
}

// position is the place of a song on its album. The track is 0 if the tags give none, and both are if the file cannot be read.
type position struct{ disc, track int }

// SortAlbum puts an album's songs in the order of their tags, if each has a track number of its own.
// A file that cannot be read, and a film, keep their places.
func SortAlbum(ctx context.Context, album []*Task) {
	if len(album) == 1 { // it may be a pipe, which can be read only once
		return
	}
	positions := map[*Task]position{}
	for _, task := range album {
		positions[task] = task.readPosition(ctx)
	}
	sortByPosition(album, func(task *Task) position { return positions[task] })
}

func (f File) readPosition(ctx context.Context) position {
	file, err := f.Open(ctx)
	if err != nil {
		return position{}
	}
	defer file.Close()
	if file.HasVideo() {
		return position{}
	}
	number := func(tag string) int {
		text, _, _ := strings.Cut(file.Tag(tag), "/")     // the total may follow, as in 3/12
		value, _ := strconv.Atoi(strings.TrimSpace(text)) // 0 if it is no number
		return value
	}
	return position{disc: max(number("disc"), 1), track: number("track")}
}

func sortByPosition[Song any](songs []Song, positionOf func(Song) position) {
	var places []int
	var numbered []Song
	taken := map[position]bool{}
	for i, song := range songs {
		at := positionOf(song)
		if at == (position{}) {
			continue
		}
		if at.track == 0 || taken[at] {
			return
		}
		taken[at] = true
		places = append(places, i)
		numbered = append(numbered, song)
	}
	slices.SortFunc(numbered, func(a, b Song) int {
		return cmp.Or(cmp.Compare(positionOf(a).disc, positionOf(b).disc), cmp.Compare(positionOf(a).track, positionOf(b).track))
	})
	for i, place := range places {
		songs[place] = numbered[i]
	}
}
