// Package matroska reads and writes Matroska files block by block, so that a track can
// be added and all else stays. GStreamer's demuxer and muxer would lose attachments,
// flags, styles and the codecs that they do not know.
package matroska

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// ID names a kind of element.
type ID uint32

// The elements that other packages deal with.
const (
	TrackEntry   ID = 0xae
	TrackNumber  ID = 0xd7
	TrackUID     ID = 0x73c5
	TrackType    ID = 0x83
	TrackName    ID = 0x536e
	FlagDefault  ID = 0x88
	Language     ID = 0x22b59c
	LanguageTag  ID = 0x22b59d
	CodecPrivate ID = 0x63a2
	CodecDelay   ID = 0x56aa
	// DefaultDuration is that of a track's frames, and BlockDuration that of one block.
	DefaultDuration ID = 0x23e383
	BlockDuration   ID = 0x9b
	DiscardPadding  ID = 0x75a2
)

// Values of TrackType.
const (
	Video = 1
	Audio = 2
)

const (
	idEBML, idVoid, idCRC, idSegment                            ID = 0x1a45dfa3, 0xec, 0xbf, 0x18538067
	idDocType, idDocTypeVersion, idDocTypeReadVersion           ID = 0x4282, 0x4287, 0x4285
	idSeekHead, idSeek, idSeekID, idSeekPosition                ID = 0x114d9b74, 0x4dbb, 0x53ab, 0x53ac
	idInfo, idScale, idDuration, idTitle, idSegmentUID          ID = 0x1549a966, 0x2ad7b1, 0x4489, 0x7ba9, 0x73a4
	idMuxingApp, idWritingApp, idTracks                         ID = 0x4d80, 0x5741, 0x1654ae6b
	idCluster, idTimestamp, idSimpleBlock, idBlockGroup         ID = 0x1f43b675, 0xe7, 0xa3, 0xa0
	idBlock, idReferenceBlock                                   ID = 0xa1, 0xfb
	idCues, idCuePoint, idCueTime, idCuePositions               ID = 0x1c53bb6b, 0xbb, 0xb3, 0xb7
	idCueTrack, idCueCluster                                    ID = 0xf7, 0xf1
	idTags, idTag, idTargets, idTargetLevel, idTargetTrack      ID = 0x1254c367, 0x7373, 0x63c0, 0x68ca, 0x63c5
	idSimpleTag, idTagName, idTagString                         ID = 0x67c8, 0x45a3, 0x4487
	idAttachments, idFile, idFileName, idFileType               ID = 0x1941a469, 0x61a7, 0x466e, 0x4660
	idFileData, idFileUID                                       ID = 0x465c, 0x46ae
	idChapters, idEdition, idChapter, idChapterUID              ID = 0x1043a770, 0x45b9, 0xb6, 0x73c4
	idChapterStart, idChapterEnd, idChapterDisplay, idChapTitle ID = 0x91, 0x92, 0x80, 0x85
)

// Element is an EBML element in memory. The zero one stands for one that is absent.
type Element struct {
	ID   ID
	Data []byte
}

// Uint makes an element of an unsigned number.
func Uint(id ID, value uint64) Element {
	return Element{id, binary.BigEndian.AppendUint64(nil, value)[min(7, bits.LeadingZeros64(value)/8):]}
}

// Int makes an element of a signed number.
func Int(id ID, value int64) Element {
	return Element{id, binary.BigEndian.AppendUint64(nil, uint64(value))}
}

// Text makes an element of a string.
func Text(id ID, text string) Element { return Element{id, []byte(text)} }

func float(id ID, value float64) Element { return Int(id, int64(math.Float64bits(value))) }

func master(id ID, children ...Element) Element {
	e := Element{ID: id}
	for _, child := range children {
		e.Data = child.appendTo(e.Data)
	}
	return e
}

// Uint reads a number.
func (e Element) Uint() (value uint64) {
	for _, b := range e.Data {
		value = value<<8 | uint64(b)
	}
	return value
}

// Text reads a string.
func (e Element) Text() string { return strings.TrimRight(string(e.Data), "\x00") }

func (e Element) float() float64 {
	if len(e.Data) == 4 {
		return float64(math.Float32frombits(uint32(e.Uint())))
	}
	return math.Float64frombits(e.Uint())
}

// children leaves out padding, and checksums, which a change would make wrong.
func (e Element) children() (children []Element) {
	for data := e.Data; ; {
		id, size, n := parseHeader(data)
		if n == 0 || size < 0 || size > int64(len(data)-n) {
			return children
		}
		if id != idVoid && id != idCRC {
			children = append(children, Element{id, data[n : n+int(size)]})
		}
		data = data[n+int(size):]
	}
}

func (e Element) all(id ID) []Element {
	return slices.DeleteFunc(e.children(), func(child Element) bool { return child.ID != id })
}

// Child returns the first child of a kind.
func (e Element) Child(id ID) Element { return append(e.all(id), Element{})[0] }

// Without returns a copy that has no children of some kinds.
func (e Element) Without(ids ...ID) Element {
	return master(e.ID, slices.DeleteFunc(e.children(), func(child Element) bool { return slices.Contains(ids, child.ID) })...)
}

// With returns a copy with some children, in place of any of their kinds.
func (e Element) With(children ...Element) Element {
	for _, child := range children {
		e = e.Without(child.ID)
		e.Data = child.appendTo(e.Data)
	}
	return e
}

func (e Element) appendTo(b []byte) []byte {
	if e.ID == 0 {
		return b
	}
	return append(appendHeader(b, e.ID, len(e.Data)), e.Data...)
}

func appendHeader(b []byte, id ID, size int) []byte {
	return appendVarint(append(b, Uint(0, uint64(id)).Data...), uint64(size))
}

func appendVarint(b []byte, value uint64) []byte {
	n := (bits.Len64(value+1) + 6) / 7 // all ones would mean "unknown"
	return append(b, binary.BigEndian.AppendUint64(nil, value|1<<(7*n))[8-n:]...)
}

const unknownSize = -1

// parseVarint returns a length of 0 where b does not begin with a whole number.
func parseVarint(b []byte) (value int64, length int) {
	if len(b) == 0 || b[0] == 0 || len(b) <= bits.LeadingZeros8(b[0]) {
		return 0, 0
	}
	length = bits.LeadingZeros8(b[0]) + 1
	ones := int64(1)<<(7*length) - 1
	if value = int64(Element{Data: b[:length]}.Uint()) & ones; value == ones {
		value = unknownSize
	}
	return value, length
}

func parseHeader(b []byte) (id ID, size int64, length int) {
	_, n := parseVarint(b)
	size, m := parseVarint(b[n:])
	if n == 0 || n > 4 || m == 0 {
		return 0, 0, 0
	}
	return ID(Element{Data: b[:n]}.Uint()), size, n + m
}
