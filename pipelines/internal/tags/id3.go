package tags

import (
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// id3Frames names the text frames of ID3v2.4. Any other tag goes in a TXXX frame.
var id3Frames = map[string]string{
	"TITLE": "TIT2", "ARTIST": "TPE1", "ALBUM": "TALB", "ALBUMARTIST": "TPE2", "TRACKNUMBER": "TRCK", "DISCNUMBER": "TPOS",
	"DATE": "TDRC", "GENRE": "TCON", "COMPOSER": "TCOM", "COPYRIGHT": "TCOP", "PUBLISHER": "TPUB", "ISRC": "TSRC", "BPM": "TBPM",
	"CONDUCTOR": "TPE3", "REMIXER": "TPE4", "LYRICIST": "TEXT", "GROUPING": "TIT1", "SUBTITLE": "TIT3", "LANGUAGE": "TLAN",
	"ORIGINALDATE": "TDOR", "MEDIA": "TMED", "COMPILATION": "TCMP", "DISCSUBTITLE": "TSST",
}

func syncsafe(n int) []byte {
	return []byte{byte(n >> 21 & 0x7f), byte(n >> 14 & 0x7f), byte(n >> 7 & 0x7f), byte(n & 0x7f)}
}

// ID3 returns the tags as ID3v2.4, or nil if there are none.
func (t Tags) ID3() []byte {
	if t.IsEmpty() {
		return nil
	}
	const inUTF8, anyLanguage = "\x03", "XXX"
	var frames []byte
	add := func(id, body string) {
		frames = append(frames, slices.Concat([]byte(id), syncsafe(1+len(body)), []byte("\x00\x00"+inUTF8+body))...)
	}
	for _, f := range t.Joined() {
		switch id := id3Frames[f.Name]; {
		case id != "":
			add(id, f.Value)
		case f.Name == "COMMENT":
			add("COMM", anyLanguage+"\x00"+f.Value)
		case f.Name == "LYRICS":
			add("USLT", anyLanguage+"\x00"+f.Value)
		default:
			add("TXXX", f.Name+"\x00"+f.Value)
		}
	}
	for _, p := range t.Pictures {
		add("APIC", p.MediaType+string([]byte{0, byte(p.Kind), 0})+string(p.Data))
	}
	return slices.Concat([]byte("ID3\x04\x00\x00"), syncsafe(len(frames)), frames)
}

// addID3Frame reads a frame of text that GStreamer has no tag for.
func (t *Tags) addID3Frame(frame []byte) {
	const header = 10
	utf16 := unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	encodings := []encoding.Encoding{charmap.Windows1252, utf16, utf16, unicode.UTF8}
	if len(frame) < header+2 || int(frame[header]) >= len(encodings) {
		return
	}
	id, body := string(frame[:4]), frame[header+1:]
	if id == "USLT" {
		body = body[min(3, len(body)):] // the language
	}
	text, _ := encodings[frame[header]].NewDecoder().String(string(body)) // what cannot be read becomes U+FFFD
	parts := strings.Split(strings.ReplaceAll(text, "\ufeff", ""), "\x00")
	name := id
	switch {
	case id == "TXXX":
		name, parts = parts[0], parts[1:]
	case id == "USLT":
		name, parts = "LYRICS", parts[1:]
	case id[0] != 'T' || id == "TLEN":
		return
	}
	for known, frameID := range id3Frames {
		if frameID == id {
			name = known
		}
	}
	for _, value := range parts {
		t.Add(name, value)
	}
}
