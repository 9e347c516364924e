package muxing

import (
	"math"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
)

// MP4 is for films, and M4A for songs. All of this is still needed in FFmpeg 9.
var (
	MP4 = newMP4("mp4", "handler_name")
	M4A = newMP4("ipod", "")
)

func newMP4(muxer, titleKey string) *Quirks {
	return &Quirks{
		Muxer: muxer,
		Options: func(rate int, _ bool) map[string]string {
			return map[string]string{"movie_timescale": strconv.Itoa(rate)} // or the edit list has the length only to a millisecond
		},
		NeedsFile:       true,
		DescribesTracks: true,
		TitleKey:        titleKey,
		Subtitles:       "mov_text",
		HasEditList:     true,
		UsesTagLib:      true,
		MuxerAlsoTags:   true,
		HasAtoms:        true,
		MuxerPictures:   []string{"image/jpeg", "image/png"},
	}
}

// MuxerAtoms are the tags for which libavformat has an atom, and TagLib has none.
var MuxerAtoms = []string{"DESCRIPTION", "SYNOPSIS", "MEDIA_TYPE", "HD_VIDEO", "KEYWORDS", "LOCATION", "LOCATION-eng", tags.CreationTime}

// largestNumber has the tags whose atoms hold a whole number, with the largest that both libraries write.
var largestNumber = map[string]float64{
	"TRACKNUMBER": math.MaxInt16, "DISCNUMBER": math.MaxInt16, "BPM": math.MaxInt16,
	"MOVEMENTNUMBER": math.MaxInt16, "MOVEMENTCOUNT": math.MaxInt16, "TVSEASON": math.MaxInt16, "TVEPISODE": math.MaxInt16,
	"MEDIA_TYPE": math.MaxUint8, "HD_VIDEO": math.MaxUint8,
	"COMPILATION": 1, "GAPLESSPLAYBACK": 1, "PODCAST": 1, "SHOWWORKMOVEMENT": 1,
}

// SplitAtoms sets the tags apart that do not fit the number in their atom, such as the A1
// of a record's first track. Both libraries would write 0, so they need an atom of text.
func SplitAtoms(list tags.List) (fitting, freeform tags.List) {
	for _, t := range list {
		if fitsAtom(t) {
			fitting = append(fitting, t)
		} else {
			freeform = append(freeform, t)
		}
	}
	return fitting, freeform
}

func fitsAtom(t tags.Tag) bool {
	largest, isNumber := largestNumber[t.Name]
	if !isNumber {
		return true
	}
	for part := range strings.SplitSeq(t.Value, "/") { // a number and its total
		number, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || number != math.Trunc(number) || number < 0 || number > largest {
			return false
		}
	}
	return true
}
