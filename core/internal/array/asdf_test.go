package array

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

const roomChannels = "2,1@180 2,0.5@180 2,0@180 2,-0.5@180 2,-1@180 skip skip -0.5,1.5@270 -2,0@0 -0.5,-1.5@90 1,1.75@240*0.5+0.002 sub"

func summary(a Array) string {
	round := func(x float64) float64 { return math.Round(x*1000)/1000 + 0 }
	var words []string
	for _, s := range a {
		word := [...]string{fmt.Sprintf("%v,%v@%v", round(s.X), round(s.Y), math.Mod(round(s.Azimuth)+360, 360)), "sub", "skip"}[s.Kind]
		if s.Delay != 0 {
			word += fmt.Sprintf("*%v+%v", s.Weight, s.Delay)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func room(t testing.TB) string {
	text, err := os.ReadFile("../../wfs/testdata/room.asd")
	expect.NoError(t, err)
	return string(text)
}

func setup(body string) string {
	return "<asdf>\n<reproduction_setup>\n" + body + "\n</reproduction_setup></asdf>"
}

const place = `<position x="1" y="0"/><orientation azimuth="180"/>`

func TestAFileIsReadHoweverItWasSaved(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "with a mark": unicode.UTF8BOM, "Latin-1": charmap.ISO8859_1,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-32": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, declared := range []string{"utf-8", "UTF-16", "ISO-8859-1"} {
			for _, newline := range []string{"\n", "\r\n", "\r"} {
				data, err := e.NewEncoder().Bytes([]byte(strings.NewReplacer("utf-8", declared, "\n", newline).Replace(room(t))))
				expect.NoError(t, err)
				array, err := Parse(data)
				expect.NoError(t, err)
				expect.Equal(t, name, summary(array), roomChannels)
			}
		}
	}
}

func TestArraysStepBySecondOrGoRound(t *testing.T) {
	const first = `<first>` + place + `</first>`
	const turned = `<second><angle azimuth="-90"/></second>`
	const moved = `<second><position x="1" y=".5"/><orientation azimuth="-170"/></second>`
	for body, want := range map[string]string{
		`<circular_array number="4">` + first + `</circular_array>`:            "1,0@180 0,1@270 -1,0@0 0,-1@90",
		`<circular_array number="2">` + first + turned + `</circular_array>`:   "1,0@180 0,-1@90",
		`<skip/><linear_array number="3">` + first + moved + `</linear_array>`: "skip 1,0@180 1,0.5@190 1,1@200",
	} {
		array, err := Parse([]byte(setup(body)))
		expect.NoError(t, err)
		expect.Equal(t, "channels", summary(array), want)
	}
}

func TestErrorsNameTheFileTheLineAndTheCause(t *testing.T) {
	speaker := func(attributes, inside string) string {
		return "<loudspeaker " + attributes + ">" + inside + "</loudspeaker>"
	}
	moved := func(x string) string { return speaker("", strings.Replace(place, `x="1"`, x, 1)) }
	path := filepath.Join(t.TempDir(), "bad.asd")
	for _, c := range [][2]string{
		{"", "line 1: the file is empty"},
		{"x;y\n1;2\n", "not XML"},
		{"<html></html>", "line 1: the root element is <html>"},
		{"<asdf/>", "has no <reproduction_setup>"},
		{strings.Split(room(t), "<last>")[0], "line 9: the file is cut off inside <linear_array>"},
		{setup("<loudspeaker></speaker>"), "line 3: not well-formed"},
		{setup(""), "line 2: no full-range loudspeaker"},
		{setup(moved(`x="-1"`)), "no full-range loudspeaker faces the reference point"},
		{setup("\n" + moved(`x="1,5"`)), `line 4: x="1,5" has a decimal comma`},
		{setup(moved(`x="NaN"`)), `x="NaN" is not a number`},
		{setup(moved(`x="1500"`)), "1500 m from the reference point"},
		{setup(moved(`x="0"`)), "within 0.1 m"},
		{setup(moved("")), "<position> has no attribute x"},
		{setup(speaker("", `<position x="1" y="0"/>`)), "has no <orientation>"},
		{setup(speaker("", place+place)), "a second <position>"},
		{setup(speaker(`delay="-1"`, place)), "the delay -1"},
		{setup(speaker(`model="sub"`, place)), `model="sub"`},
		{setup(speaker("", place) + "\n" + speaker("", place)), "line 4: channels 1 and 2 are at the same place"},
		{setup("<loudspeakr/>"), "<loudspeakr> does not belong"},
		{setup(`<skip number="1.5"/>`), "not a whole number"},
		{setup(`<skip number="512"/>` + speaker("", place)), "more than 512 channels"},
		{setup(`<circular_array number="1e18"><first>` + place + "</first></circular_array>"), "more than 512 channels"},
		{setup(`<linear_array number="2"><first>` + place + "</first></linear_array>"), "neither <second> nor <last>"},
		{strings.Repeat("<a>", 1000), "nested too deeply"},
		{room(t) + strings.Repeat(" ", 1<<20), "1 MiB"},
	} {
		expect.NoError(t, os.WriteFile(path, []byte(c[0]), 0o600))
		_, err := Load(path)
		expect.Error(t, err, path, c[1])
	}
	_, err := Load(path + ".missing")
	expect.Error(t, err, "bad.asd.missing: no such file")
	_, err = Load(t.TempDir())
	expect.Error(t, err, "not a regular file")
}
