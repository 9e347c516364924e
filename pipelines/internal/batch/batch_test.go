package batch

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func filesNamed(names string) (files []File) {
	for name := range strings.SplitSeq(names, "|") {
		files = append(files, File{Path: name, Size: 1, Optional: strings.HasSuffix(name, ".cue")})
	}
	return files
}

func TestAlbumsAreFoldersInNaturalOrder(t *testing.T) {
	for names, want := range map[string]string{
		"10.flac|2.flac|01.flac":                  "[[2 1 0]]",
		"Part 2.wav|Part.wav|part 1.wav":          "[[1 2 0]]",
		"cd 10/1.wav|cd 2/1.wav|cd 2/2.wav":       "[[1 2] [0]]",
		"1.flac|1.cue|2.wav":                      "[[0 1 2]]",
		"1.flac|1.mp3|2.flac|2.mp3":               "[[0 2] [1 3]]",
		"1-10 \xe9.wav|1-9 \xe9.wav|2-1 \xe9.wav": "[[1 0 2]]",
	} {
		expect.Equal(t, names, fmt.Sprint(Albums(filesNamed(names))), want)
	}
}

func TestTagsOrderSongsOnlyIfEachHasItsOwnNumber(t *testing.T) {
	for _, c := range []struct{ songs, want []position }{
		{[]position{{2, 1}, {}, {1, 10}, {1, 9}}, []position{{1, 9}, {}, {1, 10}, {2, 1}}},
		{[]position{{1, 2}, {1, 1}, {1, 2}}, []position{{1, 2}, {1, 1}, {1, 2}}},
		{[]position{{1, 2}, {1, 1}, {1, 0}}, []position{{1, 2}, {1, 1}, {1, 0}}},
	} {
		sortByPosition(c.songs, func(p position) position { return p })
		expect.Equal(t, "order", fmt.Sprint(c.songs), fmt.Sprint(c.want))
	}
}

func TestAFileThatFailsOrPanicsStopsNoOther(t *testing.T) {
	var reports []string
	all := Batch{Files: filesNamed("a|b|c|d"), Workers: 1, Progress: func(float64) {}}
	all.Report = func(_ int, err error) { reports = append(reports, fmt.Sprint(err)) }
	err := all.Run(t.Context(), func(task *Task) error {
		if task.Path == "a" {
			panic("a bug")
		}
		return map[string]error{"b": errors.New("bad"), "c": ErrNotMedia}[task.Path]
	})
	expect.Error(t, err, "2 of 3 files failed")
	expect.Equal(t, "reports", strings.Join(reports, "|"), "a: internal error: a bug|b: bad|<nil>")
}
