package av

// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/timeline"
)

// Stream is one of a file's tracks.
type Stream struct {
	st *C.AVStream
	// ignored is a stream whose packets nobody wants.
	ignored bool
	clock   timeline.Clock
	order   *pictureOrder
}

func newStream(st *C.AVStream) *Stream {
	return &Stream{st: st, ignored: st.discard == C.AVDISCARD_ALL}
}

func isCover(st *C.AVStream) bool { return st.disposition&C.AV_DISPOSITION_ATTACHED_PIC != 0 }

func (s *Stream) kind() int32   { return s.st.codecpar.codec_type }
func (s *Stream) isAudio() bool { return s.kind() == C.AVMEDIA_TYPE_AUDIO }
func (s *Stream) isVideo() bool { return s.kind() == C.AVMEDIA_TYPE_VIDEO }
func (s *Stream) codec() string { return C.GoString(C.avcodec_get_name(s.st.codecpar.codec_id)) }
func (s *Stream) isPCM() bool   { return strings.HasPrefix(s.codec(), "pcm_") }

// channels is 0 for a track that a multiplex announces and does not carry.
func (s *Stream) channels() int { return int(s.st.codecpar.ch_layout.nb_channels) }

func (s *Stream) language() string {
	return strings.TrimPrefix(entry(s.st.metadata, "language"), "und")
}

// Title is the name that players show for the track, or "".
func (s *Stream) Title() string {
	return cmp.Or(entry(s.st.metadata, "title"), entry(s.st.metadata, "name"), entry(s.st.metadata, "handler_name"))
}

// Choose finds a track by its number among the audio tracks, from 1, or by its
// language. Where that leaves a choice, it takes the default track, or else the first.
func (f *File) Choose(track string) (*Stream, error) {
	var fitting []*Stream
	var names []string
	for _, s := range f.Streams {
		if !s.isAudio() {
			continue
		}
		name := strconv.Itoa(len(names) + 1)
		if track == "" || track == name || s.language() != "" && baseLanguage(track) == baseLanguage(s.language()) {
			fitting = append(fitting, s)
		}
		if s.language() != "" {
			name += " (" + s.language() + ")"
		}
		names = append(names, name)
	}
	if fitting == nil {
		return nil, fmt.Errorf("it has no audio track %q, only %s", track, strings.Join(names, ", "))
	}
	isCarried := func(s *Stream) C.int { return cBool(s.channels() > 0) }
	isDefault := func(s *Stream) C.int { return cBool(s.st.disposition&C.AV_DISPOSITION_DEFAULT != 0) }
	return slices.MaxFunc(fitting, func(a, b *Stream) int {
		return cmp.Or(cmp.Compare(isCarried(a), isCarried(b)), cmp.Compare(isDefault(a), isDefault(b)))
	}), nil
}

// ChooseAll takes what Choose does, several of those with commas between them, or "all".
// In a multiplex, that is all of the default track's programme.
func (f *File) ChooseAll(tracks string) ([]*Stream, error) {
	if tracks == "all" {
		return f.allAudio()
	}
	var chosen []*Stream
	for track := range strings.SplitSeq(tracks, ",") {
		s, err := f.Choose(strings.TrimSpace(track))
		if err != nil {
			return nil, err
		}
		if chosen != nil && !f.demuxer.sameProgramme(chosen[0].st, s.st) {
			return nil, fmt.Errorf("its tracks %s belong to different programmes", tracks)
		}
		if !slices.Contains(chosen, s) {
			chosen = append(chosen, s)
		}
	}
	return chosen, nil
}

func (f *File) allAudio() ([]*Stream, error) {
	usual, err := f.Choose("")
	if err != nil {
		return nil, err
	}
	var all []*Stream
	for _, s := range f.Streams {
		if s == usual || s.isAudio() && s.channels() > 0 && f.demuxer.sameProgramme(usual.st, s.st) {
			all = append(all, s)
		}
	}
	return all, nil
}

// baseLanguage is the same for de, deu, ger and de-AT.
func baseLanguage(code string) string {
	if base, sure := language.All.Make(code).Base(); sure == language.Exact {
		return base.String()
	}
	return strings.ToLower(code)
}
