package container

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/tags"
)

// box is a box of MP4 in memory, and where its data lies in the file.
type box struct {
	kind string
	data []byte
	at   int64
}

func (b box) children() (children []box) {
	at := 0
	if b.kind == "meta" {
		at = 4 // its version
	}
	for at+8 <= len(b.data) {
		size := int64(be.Uint32(b.data[at:]))
		if size < 8 || size > int64(len(b.data)-at) {
			break
		}
		children = append(children, box{string(b.data[at+4 : at+8]), b.data[at+8 : at+int(size)], b.at + int64(at) + 8})
		at += int(size)
	}
	return children
}

func (b box) count(kind string) int {
	return len(slices.DeleteFunc(b.children(), func(child box) bool { return child.kind != kind }))
}

// find returns an empty box where the path leads nowhere.
func (b box) find(path ...string) box {
	for _, kind := range path {
		children := b.children()
		i := slices.IndexFunc(children, func(child box) bool { return child.kind == kind })
		if i < 0 {
			return box{}
		}
		b = children[i]
	}
	return b
}

// after returns the data that follows some bytes.
func (b box) after(n int) []byte { return b.data[min(n, len(b.data)):] }

// duration returns the bytes of that field of an mvhd or a tkhd, and their offset.
func (b box) duration() ([]byte, int64) {
	at, size := map[string]int{"mvhd": 16, "tkhd": 20}[b.kind], 4
	if len(b.data) < 36 {
		return nil, 0
	}
	if b.data[0] == 1 {
		at, size = at+8, 8
	}
	return b.data[at : at+size], b.at + int64(at)
}

func makeBox(kind string, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	return slices.Concat(be.AppendUint32(nil, uint32(8+len(data))), []byte(kind), data)
}

// movie reads the moov box, and reports whether the file ends inside some box.
func (f file) movie() (movie box, cutShort bool) {
	for at := int64(0); at+8 <= f.size; {
		header := append(f.read(at, 16), make([]byte, 16)...)
		size, start := int64(be.Uint32(header)), int64(8)
		if size == 1 {
			size, start = int64(be.Uint64(header[8:])), 16
		}
		if size < start {
			break
		}
		if size > f.size-at {
			return movie, slices.Contains([]string{"mdat", "moov", "moof"}, string(header[4:8]))
		}
		if string(header[4:8]) == "moov" {
			movie = box{"moov", f.read(at+start, size-start), at + start}
		}
		at += size
	}
	return movie, false
}

func (f file) inspectMP4(facts *Facts) {
	var movie box
	movie, facts.CutShort = f.movie()
	// qtdemux compares times before the edit list with a duration after it, and so drops the last frame.
	if field, at := movie.find("mvhd").duration(); field != nil {
		facts.Patches = []Patch{{at, make([]byte, len(field))}}
	}
	for _, track := range movie.children() {
		if chapters := track.find("tref", "chap"); len(chapters.data) >= 4 {
			facts.ChapterTrack = uint64(be.Uint32(chapters.data))
		}
		const listHeader, pictureFields = 8, 78
		entries := box{data: track.find("mdia", "minf", "stbl", "stsd").after(listHeader)}
		if setup := (box{data: entries.find("av01").after(pictureFields)}).find("av1C"); setup.data != nil {
			facts.AV1Setup = setup.data
		}
	}
	for _, track := range movie.children() {
		if facts.ChapterTrack != 0 && uint64(track.find("tkhd").afterTimes()) == facts.ChapterTrack {
			facts.Chapters = f.chapters(track)
		}
	}
	// The edit list has the length only to the millisecond, but the track has it to the frame.
	edit, media := movie.find("trak", "edts", "elst").data, movie.find("trak", "mdia", "mdhd").data
	if movie.count("trak") == 1 && len(edit) == 20 && len(media) == 24 {
		facts.Frames = int64(be.Uint32(media[16:])) - int64(be.Uint32(edit[12:]))
	}
	for _, item := range movie.find("udta", "meta", "ilst").children() {
		name, value := string(item.find("name").after(4)), string(item.find("data").after(8))
		if item.kind == "----" && !strings.ContainsRune(value, 0) {
			facts.Tags.Add(name, value)
		}
		if name == "iTunSMPB" && movie.find("trak", "edts").kind == "" {
			var unused int64
			_, _ = fmt.Sscanf(value, "%x %x %x %x", &unused, &facts.Skip, &unused, &facts.Frames) // or they stay unknown
		}
	}
}

// FinishM4A gives tags to a file of mp4mux, and an edit list that hides the encoder's delay
// and padding. The file has one track, its moov box at the end, and the rate as its time scale.
func FinishM4A(out *os.File, delay int, frames int64, t tags.Tags) error {
	info, err := out.Stat()
	if err != nil {
		return err
	}
	movie, _ := file{out, info.Size()}.movie()
	if movie.at+int64(len(movie.data)) != info.Size() {
		return errors.New("mp4mux did not finish the file")
	}
	const version1, normalSpeed = 1 << 24, 1 << 16
	edit := be.AppendUint32(be.AppendUint64(be.AppendUint64(be.AppendUint64(nil, version1<<32|1), uint64(frames)), uint64(delay)), normalSpeed)
	var rebuild func(b box) []byte
	rebuild = func(b box) []byte {
		switch b.kind {
		case "udta", "edts":
			return nil
		case "mvhd", "tkhd":
			field, _ := b.duration()
			copy(field, be.AppendUint64(nil, uint64(frames))[8-len(field):])
			if b.kind == "tkhd" {
				return append(makeBox(b.kind, b.data), makeBox("edts", makeBox("elst", edit))...)
			}
		case "moov", "trak":
			var parts [][]byte
			for _, child := range b.children() {
				parts = append(parts, rebuild(child))
			}
			if b.kind == "moov" {
				parts = append(parts, userData(t))
			}
			return makeBox(b.kind, parts...)
		}
		return makeBox(b.kind, b.data)
	}
	data := rebuild(movie)
	_, err = out.WriteAt(data, movie.at-8)
	return cmp.Or(err, out.Truncate(movie.at-8+int64(len(data))))
}

var mp4Items = map[string]string{
	"TITLE": "\xa9nam", "ARTIST": "\xa9ART", "ALBUM": "\xa9alb", "ALBUMARTIST": "aART", "DATE": "\xa9day", "GENRE": "\xa9gen", "COMMENT": "\xa9cmt",
	"COMPOSER": "\xa9wrt", "COPYRIGHT": "cprt", "LYRICS": "\xa9lyr", "GROUPING": "\xa9grp", "TRACKNUMBER": "trkn", "DISCNUMBER": "disk",
}

// userData holds tags as iTunes does.
func userData(t tags.Tags) []byte {
	const binary, text, jpeg, png = 0, 1, 13, 14
	data := func(kind uint64, value []byte) []byte { return makeBox("data", be.AppendUint64(nil, kind<<32), value) }
	var items, covers [][]byte
	version := make([]byte, 4)
	for _, f := range t.Joined() {
		kind, value := mp4Items[f.Name], data(text, []byte(f.Value))
		if kind == "trkn" || kind == "disk" {
			var number, total uint64
			if n, _ := fmt.Sscanf(f.Value, "%d/%d", &number, &total); n == 0 {
				kind = "" // such as "B2"
			} else {
				value = data(binary, be.AppendUint64(nil, number&0xffff<<32|total&0xffff<<16))
			}
		}
		if kind == "" {
			kind, value = "----", slices.Concat(makeBox("mean", version, []byte("com.apple.iTunes")), makeBox("name", version, []byte(f.Name)), value)
		}
		items = append(items, makeBox(kind, value))
	}
	for _, p := range t.Pictures {
		covers = append(covers, data(map[string]uint64{"image/jpeg": jpeg, "image/png": png}[p.MediaType], p.Data))
	}
	if covers != nil {
		items = append(items, makeBox("covr", covers...))
	}
	handler := makeBox("hdlr", make([]byte, 8), []byte("mdirappl"), make([]byte, 9))
	return makeBox("udta", makeBox("meta", version, handler, makeBox("ilst", items...)))
}
