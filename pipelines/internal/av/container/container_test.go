package container

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func inspect(file string) Facts { return Inspect(strings.NewReader(file), int64(len(file))) }

func riff(body string) string {
	return "RIFF" + string(binary.LittleEndian.AppendUint32(nil, uint32(4+len(body)))) + "WAVE" + body
}

func box(kind, body string) string {
	return string(binary.BigEndian.AppendUint32(nil, uint32(8+len(body)))) + kind + body
}

// oggPage takes the header's flags, and up to 255 bytes.
func oggPage(flags byte, body string) string {
	return "OggS\x00" + string([]byte{flags}) + strings.Repeat("\x00", 20) + string([]byte{1, byte(len(body))}) + body
}

func oggLink(body string) string {
	const first, last = 2, 4
	return oggPage(first, strings.Repeat("h", 250)) + oggPage(last, body)
}

// ebml writes an element with a size of four bytes.
func ebml(id uint32, parts ...string) string {
	body := strings.Join(parts, "")
	idBytes := bytes.TrimLeft(binary.BigEndian.AppendUint32(nil, id), "\x00")
	return string(binary.BigEndian.AppendUint32(idBytes, 1<<28|uint32(len(body)))) + body
}

// matroskaWith lists one element in the seek head.
func matroskaWith(id uint32, parts ...string) string {
	seekHead := func(position int) string {
		return ebml(idSeekHead, ebml(idSeek, ebml(idSeekID, ebml(id)[:4]), ebml(idSeekPosition, string([]byte{byte(position)}))))
	}
	return matroskaMagic + "\x80" + ebml(idSegment, seekHead(len(seekHead(0))), ebml(id, parts...))
}

func simpleTag(name, value string) string {
	return ebml(idSimpleTag, ebml(idTagName, name), ebml(idTagString, value))
}

var filler = strings.Repeat("\x01", 400)

func TestAFileThatIsCutShortIsSeen(t *testing.T) {
	for name, whole := range map[string]string{
		"WAV":              riff(filler),
		"AIFF":             "FORM\x00\x00\x01\x90" + filler,
		"RF64":             "RF64" + filler[:16] + "\xa4\x01\x00\x00\x00\x00\x00\x00" + filler,
		"Wave64":           "riff" + filler[:12] + "\xa8\x01\x00\x00\x00\x00\x00\x00" + filler,
		"Ogg":              oggLink(filler[:200]),
		"fragmented MP4":   box("ftyp", filler) + box("moof", "") + box("mdat", filler),
		"MP4's long boxes": box("ftyp", "") + box("moof", "") + "\x00\x00\x00\x01mdat\x00\x00\x00\x00\x00\x00\x01\xa0" + filler,
		"transport stream": strings.Repeat("G"+filler[:187], 4),
	} {
		expect.Equal(t, name+", whole", inspect(whole).CutShort, false)
		expect.Equal(t, name+", cut", inspect(whole[:len(whole)-20]).CutShort, true)
	}
	for name, file := range map[string]string{
		"WAV from a pipe":            "RIFF\xff\xff\xff\xff" + filler,
		"WAV from another pipe":      "RIFF\x24\xf0\xff\x7f" + filler,
		"MP4 with a tag at its end":  box("ftyp", filler) + box("moof", "") + "TAGRain in the morning",
		"MP4 whose last box is open": box("ftyp", filler) + box("moof", "") + "\x00\x00\x00\x00mdat" + filler,
	} {
		expect.Equal(t, name, inspect(file).CutShort, false)
	}
	expect.Equal(t, "Ogg that ends with a page, but not its last", inspect(oggPage(2, filler[:200])).CutShort, true)
}

func TestTheHeadShowsWhatCannotBeRead(t *testing.T) {
	expect.Error(t, InspectHead(nil).Refusal, "empty")
	expect.Error(t, InspectHead([]byte("Notes\r\n\tété")).Refusal, "text")
	for head, want := range map[string]bool{
		riff("\x01\x00\x00\x00\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00"): true,
		"caff\x00\x01chan\x00\x00\x00\x00\x00\x00\x00\x0c\x00\xbe\x00\x04":       true,
		"caff\x00\x01chan\x00\x00\x00\x00\x00\x00\x00\x0c\x00\x6c\x00\x04":       false,
		riff(filler): false,
	} {
		expect.Equal(t, fmt.Sprintf("%.30q is Ambisonics", head), InspectHead([]byte(head)).Ambisonic, want)
	}
	expect.Equal(t, "MP4 with its index last needs seeking", NeedsSeeking([]byte(box("ftyp", "")+box("mdat", ""))), true)
	expect.Equal(t, "and with it first", NeedsSeeking([]byte(box("ftyp", "")+box("moov", box("mvhd", "")))), false)
}

func TestMatroskaGivesWhatLibavformatPassesOver(t *testing.T) {
	level := func(n byte) string { return ebml(idTargets, ebml(idTargetLevel, string([]byte{n}))) }
	facts := inspect(matroskaWith(idTags,
		ebml(idTag, level(50), simpleTag("TITLE", "Weather")),
		ebml(idTag, level(30), simpleTag("ARTIST", "One"), simpleTag("ARTIST", "Two\x00")),
		ebml(idTag, ebml(idTargets, ebml(0x63c5, "\x07")), simpleTag("BPS", "1"))))
	expect.Equal(t, "tags", fmt.Sprint(facts.Tags), "[{ALBUM/TITLE Weather} {ARTIST One} {ARTIST Two}]")
	uncropped := ebml(idVideo, ebml(0x54aa, "\x00"))
	for want, file := range map[string]string{
		"[]":                   matroskaWith(idTracks, ebml(idTrackEntry, ebml(idLanguageBCP47, "de"), uncropped)),
		"[cropping]":           matroskaWith(idTracks, ebml(idTrackEntry, ebml(idVideo, ebml(0x54dd, "\x02")))),
		"[languages' regions]": matroskaWith(idTracks, ebml(idTrackEntry, ebml(idLanguageBCP47, "de-AT"))),
		"[editions]":           matroskaWith(idChapters, ebml(idEdition), ebml(idEdition)),
		"[nested chapters]":    matroskaWith(idChapters, ebml(idEdition, ebml(idChapter, ebml(idChapter)))),
	} {
		expect.Equal(t, "unread", fmt.Sprint(inspect(file).Unread), want)
	}
}

func TestMP4HasItsLengthToTheFrame(t *testing.T) {
	for tag, want := range map[string]string{
		"": "50000 false",
		" 00000000 00000840 000001CA 000000000000BB80 00000000": "48000 true",
		" 00000000 00000840 000001CA 000000000000FFFF 00000000": "50000 true",
		" 00000000 00000840 000001CA 0000000000000100 00000000": "50000 true",
	} {
		expect.Equal(t, "iTunSMPB of "+tag, fmt.Sprint(GaplessLength(tag, 50000)), want)
	}
	expect.Equal(t, "an edit list in milliseconds", EditedLength(99984, 101027, 1024, 48000), 100003)
	expect.Equal(t, "one that hides more", EditedLength(48000, 101027, 1024, 48000), 48000)
}

// FuzzInspect puts any bytes into each container, and wants the facts that it was built with.
func FuzzInspect(f *testing.F) {
	for _, seed := range []string{"", "Rain", oggLink("a"), matroskaWith(idTags, ebml(idTag, simpleTag("A", "b"))), box("ftyp", filler)} {
		f.Add(seed, uint8(9))
	}
	f.Fuzz(func(t *testing.T, data string, cut uint8) {
		links := inspect(data).Links
		expect.Equal(t, "links are in order", slices.IsSorted(links) && links[len(links)-1] <= int64(len(data)), true)

		const lenientBytes = 8 // by which a WAV file's size may be off
		for _, whole := range []string{riff(filler + data), box("ftyp", filler) + box("moof", data) + box("mdat", data+filler)} {
			expect.Equal(t, "a whole file is cut short", inspect(whole).CutShort, false)
			expect.Equal(t, "a cut one is", inspect(whole[:len(whole)-lenientBytes-1-int(cut)]).CutShort, true)
		}
		if len(data) < 1<<16 {
			tags := inspect(matroskaWith(idTags, ebml(idTag, simpleTag("A", data), simpleTag("B", "c")))).Tags
			expect.Equal(t, "tags", slices.Equal(tags, []Tag{{"A", strings.TrimRight(data, "\x00")}, {"B", "c"}}), true)
		}
		if link := oggLink(data[:min(len(data), 255)]); !strings.Contains(data, oggMagic) {
			expect.Equal(t, "links", fmt.Sprint(inspect(link+link+link).Links), fmt.Sprint([]int{0, len(link), 2 * len(link)}))
		}
	})
}
