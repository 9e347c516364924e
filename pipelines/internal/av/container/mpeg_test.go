package container

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// A step is a programme's table, as in 1:10,20, or a packet's PID. The result has each packet's track, or - if it is dropped.
func TestATrackFollowsItsPID(t *testing.T) {
	const video, audio, subtitles = 0, 1, 2
	contents := map[int]Content{
		10: {video, "h264", ""}, 11: {video, "h264", ""},
		20: {audio, "mp2", "deu"}, 21: {audio, "mp2", "deu"}, 22: {audio, "ac3", "deu"},
		30: {audio, "mp2", "eng"}, 31: {audio, "mp2", "eng"}, 32: {audio, "ac3", "fra"},
		40: {subtitles, "dvb", "deu"},
	}
	for _, c := range []struct{ name, steps, want string }{
		{"no table", "20 21", "20 21"},
		{"sound and picture", "1:10,20 10 20 1:21,11 11 21", "10 20 10 20"},
		{"the old PID counts until the new one begins", "1:20 1:21 20 21 20", "20 20 -"},
		{"there and back", "1:20 1:21 21 1:20 20 21", "20 20 -"},
		{"languages change places", "1:20,30 1:31,21 31 21", "30 20"},
		{"the language counts before the codec", "1:20 1:30,22 30 22", "30 20"},
		{"the codec counts before the order", "1:20 1:32,30 32 30", "32 20"},
		{"any sound is better than none", "1:20 1:40,32 40 32", "40 20"},
		{"a track that is added is its own", "1:20 1:20,21 20 21", "20 21"},
		{"both PIDs are sent for a while", "1:20 1:20,21 21 20 1:21 21 20", "21 20 20 -"},
		{"a track that ends leaves the others alone", "1:20,21 1:21 21", "21"},
		{"a table without the track comes between", "1:10,20 1:10 1:10,21 21", "20"},
		{"another programme takes nothing over", "1:10,20 2:11 1:10 2:11,21 21", "21"},
		{"unless the first has ended", "1:10,20 1: 2:11,21 11 21", "10 20"},
		{"a PID that programmes share stays", "1:20 2:20 2:21 20 21", "20 21"},
	} {
		tables := NewTables()
		f := NewPIDFollower(tables, func(s Source) Content { return contents[s.PID] })
		var got []string
		for at, step := range strings.Fields(c.steps) {
			numbers := numbersIn(t, step)
			if strings.Contains(step, ":") {
				change := tableChange{at: int64(at), programme: numbers[0]}
				for _, pid := range numbers[1:] {
					change.sources = append(change.sources, Source{PID: pid})
				}
				tables.changes = append(tables.changes, change)
			} else if track, ok := f.Track(Source{PID: numbers[0]}, int64(at)); ok {
				got = append(got, fmt.Sprint(track.PID))
			} else {
				got = append(got, "-")
			}
		}
		expect.Equal(t, c.name, strings.Join(got, " "), c.want)
	}
}

func numbersIn(t *testing.T, step string) (numbers []int) {
	for _, field := range strings.FieldsFunc(step, func(r rune) bool { return !unicode.IsDigit(r) }) {
		number, err := strconv.Atoi(field)
		expect.NoError(t, err)
		numbers = append(numbers, number)
	}
	return numbers
}

// A table is its programme, and then each PID with its type. The result has the tables at which a segment ends.
func TestASegmentEndsWhereNoPIDGoesOnOrOneChangesItsCodec(t *testing.T) {
	for steps, want := range map[string]string{
		"1:10/2,20/3 1:10/2,20/3":         "[]",
		"1:10/2,20/3 1:10/2,21/3":         "[]",
		"1:10/2,20/3 1:11/2,21/3":         "[1]",
		"1:10/2,20/3 1:10/2,20/129":       "[1]",
		"1:10/2,20/3 1:20/2,10/3":         "[1]",
		"1:10/2,20/3 1:10/2 1:10/2,20/15": "[2]",
		"1:10/2,20/3 1: 2:10/2,20/3":      "[1]",
		"1:10/2,20/3 2:11/2,21/3 1:12/2":  "[]",
		"1:10/2,20/3 2:11/2,20/4":         "[]",
		"1:20/3 1:21/3 1:20/129 1:20/129": "[1 2]",
	} {
		tables := NewTables()
		for at, step := range strings.Fields(steps) {
			numbers := numbersIn(t, step)
			var entries []ts.Entry
			for pair := range slices.Chunk(numbers[1:], 2) {
				entries = append(entries, ts.Entry{PID: pair[0], Type: byte(pair[1])})
			}
			tables.framed = int64(at)
			tables.update(numbers[0], entries)
		}
		expect.Equal(t, steps, fmt.Sprint(tables.ends), want)
	}
}
