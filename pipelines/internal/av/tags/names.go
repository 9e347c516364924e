package tags

import (
	"cmp"
	"regexp"
	"strings"
)

// Tags that have rules of their own.
const (
	CreationTime = "CREATION_TIME"
	// TimeReference is BWF's time of the first frame, in frames since midnight.
	TimeReference = "TIME_REFERENCE"
	// CodingHistory is BWF's list of the encodings that the sound has been through, a line for each.
	CodingHistory = "CODING_HISTORY"
)

// libraryNames has FFmpeg's name for a tag, where that is another.
var libraryNames = map[string]string{
	"ALBUMARTIST": "album_artist", "TRACKNUMBER": "track", "DISCNUMBER": "disc",
	"ENCODEDBY": "encoded_by", "GAPLESSPLAYBACK": "gapless_playback",
	"TITLESORT": "sort_name", "ARTISTSORT": "sort_artist", "ALBUMSORT": "sort_album",
	"ALBUMARTISTSORT": "sort_album_artist", "COMPOSERSORT": "sort_composer",
	"TVSHOW": "show", "TVNETWORK": "network", "TVEPISODEID": "episode_id", "TVEPISODE": "episode_sort", "TVSEASON": "season_number",
}

// aliases has our name for those of other formats and programs.
var aliases = map[string]string{
	"ALBUM ARTIST": "ALBUMARTIST", "ALBUM/ARTIST": "ALBUMARTIST", "ALBUM/TITLE": "ALBUM",
	"DATE_RELEASED": "DATE", "YEAR": "DATE", "PART_NUMBER": "TRACKNUMBER", "PODCASTDESC": "DESCRIPTION",
	"TOTALTRACKS": "TRACKTOTAL", "TOTAL_PARTS": "TRACKTOTAL", "TOTALDISCS": "DISCTOTAL",
}

// totals has the tag for the second number of "7/12".
var totals = map[string]string{"TRACKNUMBER": "TRACKTOTAL", "DISCNUMBER": "DISCTOTAL"}

var (
	// ofEncoding matches what would be untrue of a new file, and what is carried in another way.
	ofEncoding = regexp.MustCompile(`(?i)^(encoder(_version|_options|settings)?|encoding|length|tlen|` +
		`major_brand|minor_version|compatible_brands|handler_name|vendor_id|(comment:)?itunsmpb|waveformatextensible_channel_mask|` +
		`metadata_block_picture|coverart(mime)?|chapter\d+(name)?|id3v2_priv\..*|` +
		`(bps|duration|number_of_frames|number_of_bytes|_statistics_\w+)(-\w+)?)$`)
	ofGain = regexp.MustCompile(`(?i)^(replaygain_.*|r128_.*|mp3gain_.*|(comment:)?itunnorm)$`)
	// QuickTime's keys and Matroska's languages must keep their case.
	keepsCase    = regexp.MustCompile(`\.|-[a-z]{3}$`)
	quickTimeKey = regexp.MustCompile(`^com\.apple\.quicktime\.(title|artist|album|comment|copyright|description|genre|keywords|year)$`)
)

func canonicalName(name string) string {
	name = strings.ReplaceAll(name, "=", "_") // which ends the name of a Vorbis comment
	name = strings.TrimPrefix(name, "TRACK/")
	if !keepsCase.MatchString(name) {
		name = strings.ToUpper(name)
	}
	for own, other := range libraryNames {
		if strings.EqualFold(name, other) {
			return own
		}
	}
	return cmp.Or(aliases[name], name)
}
