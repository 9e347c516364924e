package container

import "slices"

// Matroska is in RFC 9559. libavformat keeps one value of each tag, whatever its level, and passes over
// some of a file's structure in silence. FFmpeg 7.1 reads the cropping. Looking up the rest is still needed in FFmpeg 9.

// Up to FFmpeg 7.1, a codec delay is dropped only for Opus. FFmpeg 9 makes that quirk needless.
var matroska = Quirks{Length: Rough, KeepsCodecDelay: true}

const matroskaMagic = "\x1a\x45\xdf\xa3"

// The elements' IDs.
const (
	idSegment      = 0x18538067
	idSeekHead     = 0x114d9b74
	idSeek         = 0x4dbb
	idSeekID       = 0x53ab
	idSeekPosition = 0x53ac

	idTracks        = 0x1654ae6b
	idTrackEntry    = 0xae
	idLanguageBCP47 = 0x22b59d
	idVideo         = 0xe0

	idChapters       = 0x1043a770
	idEdition        = 0x45b9
	idEditionOrdered = 0x45dd
	idChapter        = 0xb6

	idTags        = 0x1254c367
	idTag         = 0x7373
	idTargets     = 0x63c0
	idTargetLevel = 0x68ca
	idSimpleTag   = 0x67c8
	idTagName     = 0x45a3
	idTagString   = 0x4487
	idTagLanguage = 0x447a
)

var (
	idsOfCropping   = []uint64{0x54aa, 0x54bb, 0x54cc, 0x54dd} // bottom, top, left and right
	idsOfTargetUIDs = []uint64{0x63c4, 0x63c5, 0x63c6}         // a chapter, a track and an attachment
)

func (facts *Facts) readMatroska(f file) {
	top := indexedElements(f, idTracks, idChapters, idTags)
	facts.Tags = matroskaTags(top.all(idTags, idTag))
	facts.Unread = unreadMatroska(top)
}

// indexedElements returns those elements of the segment, one after another, that its seek head lists.
func indexedElements(f file, ids ...uint64) (top element) {
	const largestElement, largestTotal = 1 << 20, 4 << 20 // bytes
	segment := element(f.head).first(idSegment)
	segmentAt := int64(cap(f.head) - cap(segment)) // it is a slice of the head
	for _, seek := range segment.all(idSeekHead, idSeek) {
		if !slices.Contains(ids, seek.first(idSeekID).number()) || len(top) >= largestTotal {
			continue
		}
		at := segmentAt + int64(seek.first(idSeekPosition).number())
		if _, size, start := elementHeader(f.read(at, longestHeader)); size < largestElement {
			top = append(top, f.read(at, start+int(size))...)
		}
	}
	return top
}

func unreadMatroska(top element) (unread []string) {
	isCropped := func(side uint64) bool { return top.hasNonZero(idTracks, idTrackEntry, idVideo, side) }
	if slices.ContainsFunc(idsOfCropping, isCropped) {
		unread = append(unread, "cropping")
	}
	if len(top.all(idChapters, idEdition)) > 1 || top.hasNonZero(idChapters, idEdition, idEditionOrdered) {
		unread = append(unread, "editions")
	}
	hasRegion := func(language element) bool { return slices.Contains(language, '-') }
	if slices.ContainsFunc(top.all(idTracks, idTrackEntry, idLanguageBCP47), hasRegion) {
		unread = append(unread, "languages' regions")
	}
	if top.all(idChapters, idEdition, idChapter, idChapter) != nil {
		unread = append(unread, "nested chapters")
	}
	return unread
}

// matroskaTags takes those of the whole file. Beside a song's title and artist, those of a higher level are the album's.
func matroskaTags(groups []element) (tags []Tag) {
	const songLevel = 30
	isOfSong := func(group element) bool { return group.first(idTargets, idTargetLevel).number() == songLevel }
	hasSong := slices.ContainsFunc(groups, isOfSong)
	for _, group := range groups {
		isOfPart := slices.ContainsFunc(idsOfTargetUIDs, func(uid uint64) bool { return group.first(idTargets, uid).number() != 0 })
		if isOfPart {
			continue
		}
		for _, field := range group.all(idSimpleTag) {
			name := field.first(idTagName).text()
			if (name == "TITLE" || name == "ARTIST") && hasSong && !isOfSong(group) {
				name = "ALBUM/" + name
			}
			if language := field.first(idTagLanguage).text(); language == "" || language == "und" {
				tags = append(tags, Tag{name, field.first(idTagString).text()})
			}
		}
	}
	return tags
}
