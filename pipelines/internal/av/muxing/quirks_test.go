package muxing

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
)

// entry begins a track's entry as the muxer does: with its number, and a UID of 8 bytes.
func entry(number string) string {
	return "\xd7" + string([]byte{0x80 | byte(len(number))}) + number + "\x73\xc5\x88UIDUIDUI"
}

func patched(t *testing.T, patch TrackPatch, header string) string {
	t.Helper()
	data := []byte(header)
	expect.NoError(t, patch.Apply(data))
	return string(data)
}

func TestACodecDelayTakesThePlaceOfTheTitlesPadding(t *testing.T) {
	const delay = "\x56\xaa\x88\x00\x00\x00\x00\x00\x4c\x4b\x40" // 5,000,000 ns
	fits, long := strings.Repeat("a", 115), strings.Repeat("a", 116)
	for _, c := range []struct{ title, sizeBefore, want string }{
		{"Upmix", "\x90", "\x53\x6e\x85Upmix"},
		{"", "\x8b", "\xec\x81\x00"},
		{fits, "\xfe", "\x53\x6e\xf3" + fits},
		{long, "\x40\x7f", "\x53\x6e\x40\x74" + long}, // a size of 127 needs two bytes
	} {
		padded, patch := CodecDelayPatch(1, c.title, 5*time.Millisecond)
		got := patched(t, patch, entry("\x01")+"\x53\x6e"+c.sizeBefore+padded+"rest")
		expect.Equal(t, "the entry with the title "+c.title, got, entry("\x01")+c.want+delay+"rest")
	}
}

func TestAPatchChangesOnlyItsOwnTrack(t *testing.T) {
	const bluRay, webVTT = "S_HDMV/TEXTST", "S_TEXT/WEBVTT"
	header := entry("\x01") + bluRay + entry("\x02") + bluRay + entry("\x01\x2c") + bluRay
	expect.Equal(t, "track 2", patched(t, WebVTTPatch(2), header), entry("\x01")+bluRay+entry("\x02")+webVTT+entry("\x01\x2c")+bluRay)
	expect.Equal(t, "track 300", patched(t, WebVTTPatch(300), header), strings.TrimSuffix(header, bluRay)+webVTT)
	expect.Error(t, WebVTTPatch(3).Apply([]byte(header)), "list of tracks")
	expect.Error(t, RotationPatch(1).Apply([]byte(header)), "list of tracks")
}

func TestAPanoramaBecomesARotatedRectangle(t *testing.T) {
	zeros := strings.Repeat("\x00", 20)
	got := patched(t, RotationPatch(1), entry("\x01")+"\x76\x71\x81\x01\x76\x72\x94"+zeros+"\x76\x75roll")
	expect.Equal(t, "the entry", got, entry("\x01")+"\x76\x71\x81\x00\xec\x95\x00"+zeros+"\x76\x75roll")
}

func TestWebVTTIsToldByItsHeader(t *testing.T) {
	for header, want := range map[string]bool{"WEBVTT": true, "\ufeffWEBVTT - Film\n": true, "": false, "<USFSubtitles>": false} {
		expect.Equal(t, header, IsWebVTTHeader([]byte(header)), want)
	}
}

func TestOnlyWholeNumbersInRangeGoIntoAtomsForNumbers(t *testing.T) {
	for field, fits := range map[string]bool{
		"TRACKNUMBER=7": true, "TRACKNUMBER=07/12": true, "BPM=128.00": true, "COMPILATION=1": true, "TITLE=A1": true,
		"TRACKNUMBER=A1": false, "TRACKNUMBER=1/B": false, "DISCNUMBER=-1": false, "TRACKNUMBER=32768": false,
		"BPM=127.5": false, "BPM=NaN": false, "COMPILATION=2": false,
	} {
		name, value, _ := strings.Cut(field, "=")
		fitting, freeform := SplitAtoms(tags.List{{Name: name, Value: value}})
		expect.Equal(t, field, fmt.Sprint(len(fitting) == 1, len(freeform) == 0), fmt.Sprint(fits, fits))
	}
}

func TestAPictureMustFitFLACsBlock(t *testing.T) {
	p := tags.Picture{MediaType: "image/png", Description: "Front"}
	p.Data = make([]byte, 1<<24-1-32-len("image/pngFront"))
	expect.Equal(t, "the largest", FLAC.HoldsPicture(p), true)
	p.Description += "!"
	expect.Equal(t, "a byte more", FLAC.HoldsPicture(p), false)
	expect.Equal(t, "in MP3", MP3.HoldsPicture(p), true)
}
