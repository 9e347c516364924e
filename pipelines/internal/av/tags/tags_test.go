package tags

import (
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// parse takes tags as NAME=VALUE, with a bar between them.
func parse(text string) (l List) {
	for field := range strings.SplitSeq(text, "|") {
		name, value, _ := strings.Cut(field, "=")
		l.Add(name, value)
	}
	return l
}

func format(l List) string {
	var fields []string
	for _, t := range l {
		fields = append(fields, t.Name+"="+t.Value)
	}
	return strings.Join(fields, "|")
}

func TestTagsOfAnyFormatGetOneName(t *testing.T) {
	for in, want := range map[string]string{
		"title=Rain|TRACK/ARTIST=Ann":             "TITLE=Rain|ARTIST=Ann",
		"album_artist=Ann|Album Artist=Ann":       "ALBUMARTIST=Ann",
		"ARTIST=Ann|ARTIST=Bob":                   "ARTIST=Ann|ARTIST=Bob",
		"track=7/12|TOTALDISCS=2|TITLE=This/That": "TRACKNUMBER=7|TRACKTOTAL=12|DISCTOTAL=2|TITLE=This/That",
		"YEAR=1999|COMMENT=":                      "DATE=1999",
		"title=Caf\xe9 \x80":                      "TITLE=Café €",
		"com.apple.quicktime.make=A|Title-ger=B":  "com.apple.quicktime.make=A|Title-ger=B",
		"encoder=Lavf|BPS-eng=1|CHAPTER001=0":     "",
	} {
		expect.Equal(t, in, format(parse(in)), want)
	}
}

func TestListsChangeAsFormatsNeed(t *testing.T) {
	song := parse("ARTIST=Ann|TRACKNUMBER=A1|ARTIST=Bob|TRACKTOTAL=9|DISCTOTAL=2|R128_TRACK_GAIN=-3|replaygain_album_peak=1")
	song = song.WithoutGains()
	expect.Equal(t, "with totals, joined", format(song.WithTotals().Joined("; ")), "ARTIST=Ann; Bob|TRACKNUMBER=A1/9|DISCTOTAL=2")
	song.Set("TRACKTOTAL", "8")
	song.Set("TITLE", "Rain")
	expect.Equal(t, "after setting", format(song.Only("TRACKTOTAL", "TITLE")), "TRACKTOTAL=8|TITLE=Rain")

	film := parse("com.apple.quicktime.title=Trip|com.apple.quicktime.artist=Ann|ARTIST=Bob")
	film.AddFromQuickTimeKeys()
	expect.Equal(t, "from QuickTime's keys", format(film.Only("TITLE", "ARTIST")), "ARTIST=Bob|TITLE=Trip")

	for in, want := range map[string]string{"DESCRIPTION=A": "COMMENT=A", "DESCRIPTION=A|COMMENT=B": "DESCRIPTION=A|COMMENT=B"} {
		l := parse(in)
		l.RenameDescription()
		expect.Equal(t, in, format(l), want)
	}
}

func TestASecondReadingAddsOnlyWhatIsNew(t *testing.T) {
	for _, c := range []struct{ first, second, want string }{
		{"TITLE=Rain", "TITLE=Rai|DATE=1999", "TITLE=Rain|DATE=1999"},
		{"LABEL=Acme", "PUBLISHER=Acme", "LABEL=Acme"},
		{"LYRICIST=Ann|LYRICIST=Bob", "TEXT=Ann;Bob", "LYRICIST=Ann|LYRICIST=Bob"},
		{"ARTIST=Ann", "ARTIST=Ann|COMPOSER=Ann", "ARTIST=Ann|COMPOSER=Ann"},
	} {
		expect.Equal(t, c.first+" and "+c.second, format(parse(c.first).Merge(parse(c.second))), c.want)
	}
}

func TestATagIsMissingUnlessItsNameOrValueIsBack(t *testing.T) {
	for _, c := range []struct{ wanted, written, missing string }{
		{"TITLE=Rain|MOOD=Calm|CREATION_TIME=2020", "TITLE=Rain", "MOOD"},
		{"LABEL=Acme", "PUBLISHER=Acme", ""},
		{"TRACKNUMBER=07|TRACKTOTAL=12|BPM=128.00", "TRACKNUMBER=7/12|BPM=128", ""},
		{"TRACKNUMBER=A1|BPM=127.5", "TRACKNUMBER=0|BPM=127", "TRACKNUMBER BPM"},
		{"TRACKNUMBER=7|TRACKTOTAL=12", "TRACKNUMBER=7", "TRACKNUMBER"},
	} {
		expect.Equal(t, c.wanted+" in "+c.written, strings.Join(parse(c.wanted).MissingIn(parse(c.written)), " "), c.missing)
	}
}

func TestAPictureIsNamedByItsBytes(t *testing.T) {
	for _, c := range []struct{ data, stated, first, second string }{
		{"\xff\xd8\xff\xe0", "image/png", "cover.jpg", "cover2.jpg"},
		{"GIF89a", "", "cover.gif", "cover2.gif"},
		{"RIFF1234WEBPVP8 ", "image/jpeg", "cover.webp", "cover2.webp"},
		{"\x00\x00\x00\x1cftypavif", "image/jpeg", "cover.avif", "cover2.avif"},
		{"\xff\x0a", "image/jxl", "cover.jxl", "cover2.jxl"},
		{"?", "image/../x", "cover.bin", "cover2.bin"},
	} {
		p := Picture{Data: []byte(c.data), MediaType: c.stated}
		p.Identify()
		expect.Equal(t, "the first", p.AttachmentName(0), c.first)
		expect.Equal(t, "the second", p.AttachmentName(1), c.second)
	}
	expect.Equal(t, "the back", KindNamed("Cover (back)"), 4)
	expect.Equal(t, "a kind that is not known", PictureKind(200).LibraryName(), "Other")
}
