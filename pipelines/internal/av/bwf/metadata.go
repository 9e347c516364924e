package bwf

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
	"github.com/gst-soundstage/soundstage/pipelines/internal/delivery"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// The places of the fields in a bext chunk. Version 2 has five figures of loudness, of 16 bits each.
const (
	timeReferenceAt = 338
	versionAt       = 346
	loudnessAt      = 412
	loudnessEnd     = 422
	historyAt       = 602
)

// unusedFigure stands for a figure of loudness that is not known. The others are in hundredths: EBU Tech 3285, 2.4.
const unusedFigure = 0x7fff

// cueID is that of the markers. Like every ID, it has four bytes.
const cueID = "cue "

// maxSize is the most bytes of chunks that are kept of one file.
const maxSize = 16 << 20

// carried has the chunks that stay true of the new sound, with the name that a warning gives them.
// Those without a name are not missed: libavformat reads them as tags or chapters.
var carried = map[string]string{
	"bext": "", cueID: "", "adtl": "",
	"iXML": "iXML", "axml": "XML metadata", "_PMX": "XMP", "cart": "cart chunk",
	"smpl": "sampler's settings", "inst": "sampler's settings", "acid": "tempo and key",
}

// ofChannels has the chunks that describe the old channels. With chna, axml does so too.
var ofChannels = map[string]string{"chna": "ADM metadata", "dbmd": "Dolby metadata"}

type chunk struct {
	id, kind string // the kind of a LIST is its first four bytes, and else the ID
	data     []byte
}

// Metadata is what a WAV file has besides its sound, its INFO list and its ID3 tag.
type Metadata struct {
	chunks []chunk
	// Unkept names what no output can keep.
	Unkept []string
}

// Read returns nothing for a file that is not WAV.
func Read(file io.ReaderAt) (m Metadata) {
	room := int64(maxSize)
	for p := range places(file) {
		kind := p.id
		if kind == "LIST" {
			kind = string(readAt(file, p.start, 4))
		}
		if name, found := ofChannels[kind]; found {
			m.Unkept = append(m.Unkept, name)
		}
		if _, found := carried[kind]; !found || kind == "bext" && p.size < historyAt {
			continue
		}
		var data []byte
		room -= chunkHeadSize + p.size
		if room >= 0 {
			data = readAt(file, p.start, p.size)
		}
		if data == nil { // it is too large, or cut short
			m.Unkept = append(m.Unkept, strings.TrimSpace(kind)+" chunk")
			break
		}
		m.chunks = append(m.chunks, chunk{p.id, kind, data})
	}
	if slices.Contains(m.Unkept, ofChannels["chna"]) {
		m.chunks = slices.DeleteFunc(m.chunks, func(c chunk) bool { return c.kind == "axml" })
	}
	return m
}

func (m Metadata) chunk(kind string) *chunk {
	if i := slices.IndexFunc(m.chunks, func(c chunk) bool { return c.kind == kind }); i >= 0 {
		return &m.chunks[i]
	}
	return nil
}

// HasCues reports whether there are cue points, which libavformat reads as chapters.
func (m Metadata) HasCues() bool { return m.chunk(cueID) != nil }

// HasLoudness reports whether bext states any figure of loudness. One that is not used is unusedFigure, or else 0.
func (m Metadata) HasLoudness() bool {
	bext := m.chunk("bext")
	if bext == nil || order.Uint16(bext.data[versionAt:]) < 2 {
		return false
	}
	for figure := range slices.Chunk(bext.data[loudnessAt:loudnessEnd], 2) {
		if value := order.Uint16(figure); value != 0 && value != unusedFigure {
			return true
		}
	}
	return false
}

// SetLoudness states the figures in bext, which must be there.
func (m Metadata) SetLoudness(f delivery.Figures) {
	data := m.chunk("bext").data
	order.PutUint16(data[versionAt:], max(order.Uint16(data[versionAt:]), 2))
	for i, figure := range [...]float64{f.Loudness, f.Range, f.TruePeak, f.HighestMomentary, f.HighestShortTerm} {
		stored := int16(unusedFigure)
		if !f.IsSilent() && math.Abs(figure) < 100 {
			stored = int16(math.Round(100 * figure))
		}
		order.PutUint16(data[loudnessAt+2*i:], uint16(stored))
	}
}

// AddBext makes a bext chunk unless there is one. Its history and time reference are those of the tags, which Add has renewed.
func (m *Metadata) AddBext(step Step, list tags.List) {
	if m.chunk("bext") != nil {
		return
	}
	data := make([]byte, historyAt)
	reference, _ := strconv.ParseUint(list.Get(tags.TimeReference), 10, 64) // without one, the sound begins at midnight
	order.PutUint64(data[timeReferenceAt:], reference)
	data = withHistory(data, cmp.Or(list.Get(tags.CodingHistory), step.line()))
	m.chunks = slices.Insert(m.chunks, 0, chunk{"bext", "bext", data})
}

// withHistory returns a bext chunk with another coding history, which ends with a zero and at an even size.
func withHistory(bext []byte, history string) []byte {
	return slices.Concat(bext[:historyAt], []byte(history), make([]byte, 2-len(history)%2))
}

// Names lists what an output loses that does not take the chunks.
func (m Metadata) Names() (names []string) {
	for _, c := range m.chunks {
		if name := carried[c.kind]; name != "" {
			names = append(names, name)
		}
	}
	if m.HasLoudness() {
		names = append(names, "BWF's loudness figures")
	}
	return names
}

// Step is an encoding that the sound goes through.
type Step struct {
	// OldRate is the rate before it, in Hz.
	OldRate int
	Format  pcm.Format
	// Algorithm is the name of a lossy codec, or "" for a lossless one.
	Algorithm string
	// Text says what has been done to the sound.
	Text string
}

// line is the step's line in a coding history.
func (s Step) line() string {
	coding := fmt.Sprintf("A=PCM,F=%d,W=%d", s.Format.Rate, 8*s.Format.Sample.Bytes())
	if s.Algorithm != "" {
		coding = fmt.Sprintf("A=%s,F=%d", s.Algorithm, s.Format.Rate)
	}
	mode := "multitrack"
	switch s.Format.Channels {
	case 1:
		mode = "mono"
	case 2:
		mode = "stereo"
	}
	text := strings.ReplaceAll(s.Text, ",", ";") // a comma begins the next field
	return fmt.Sprintf("%s,M=%s,T=%s\r\n", coding, mode, text)
}

// Add enters a step in the coding history, of bext and of the tags, and counts the tags' time reference at its rate.
// It does nothing to sound that has never been BWF. The chunks count at the old rate, so they fit no output with another.
func (m *Metadata) Add(step Step, list *tags.List) {
	history, reference := list.Get(tags.CodingHistory), list.Get(tags.TimeReference)
	bext := m.chunk("bext")
	if bext != nil { // which a recorder keeps current, and an ID3 tag may not be
		text, _, _ := bytes.Cut(bext.data[historyAt:], []byte{0})
		history = string(text)
		reference = strconv.FormatUint(order.Uint64(bext.data[timeReferenceAt:]), 10)
	}
	if history == "" && reference == "" {
		return
	}
	history = strings.TrimRight(history, "\r\n ")
	if history != "" {
		history += "\r\n"
	}
	history += step.line()
	list.Set(tags.CodingHistory, history)
	if frames, err := strconv.ParseInt(reference, 10, 44); err == nil && step.OldRate > 0 { // 44 bits leave room for the rate
		oldRate, newRate := int64(step.OldRate), int64(step.Format.Rate)
		list.Set(tags.TimeReference, strconv.FormatInt((frames*newRate+oldRate/2)/oldRate, 10))
	}
	if bext != nil {
		bext.data = withHistory(bext.data, history)
	}
}

// Bytes returns the chunks as they stand in a file, or nil. They take at least the room of a bext chunk.
func (m Metadata) Bytes() (all []byte) {
	for _, c := range m.chunks {
		all = appendChunk(all, c.id, c.data)
	}
	if all != nil && len(all) < chunkHeadSize+historyAt+2 {
		all = appendChunk(all, "JUNK", make([]byte, historyAt))
	}
	return all
}

// Placeholder is a coding history with which libavformat writes a bext chunk as large as these chunks. It adds a zero.
func Placeholder(chunks []byte) string {
	return strings.Repeat(" ", len(chunks)-chunkHeadSize-historyAt-1)
}

// ReplacePlaceholder writes the chunks over that bext chunk.
func ReplacePlaceholder(header, chunks []byte) error {
	bext, found := find(header, "bext")
	if !found || chunkHeadSize+bext.size != int64(len(chunks)) {
		return errNoChunk
	}
	copy(header[bext.start-chunkHeadSize:], chunks)
	return nil
}
