package container

import "slices"

// Content is what a Source carries.
type Content struct {
	// Kind is sound, pictures or subtitles, by any numbers.
	Kind            int
	Codec, Language string
}

// PIDFollower keeps a track together when the tables move it to another PID. To libavformat that is a new stream,
// in FFmpeg 9 too. Its option merge_pmt_versions pairs streams by their place in the table, whatever they carry.
//
// A track is known by the first source that it had.
type PIDFollower struct {
	tables   *Tables
	describe func(Source) Content

	listed map[int][]Source // by programme, as far as the packets have come
	tracks []*track         // in the order in which they were first listed
	former map[Source]bool  // that a track has left
}

type track struct {
	first, source Source
	leaving       Source // the one before, which counts until the new one has a packet
	programme     int
	since         int64 // the position of the table that first listed it
}

// NewPIDFollower takes a function that describes a source which the demuxer has reached.
func NewPIDFollower(tables *Tables, describe func(Source) Content) *PIDFollower {
	return &PIDFollower{tables: tables, describe: describe, listed: map[int][]Source{}, former: map[Source]bool{}}
}

// Track returns the track of a packet from that position. It is not ok for
// the remains of a source that a track has left, which a demuxer gives out at its end.
func (f *PIDFollower) Track(source Source, at int64) (first Source, ok bool) {
	for len(f.tables.changes) > 0 && f.tables.changes[0].at <= at {
		f.apply(f.tables.changes[0])
		f.tables.changes = f.tables.changes[1:]
	}
	if t := f.trackOn(source); t != nil {
		t.leaving = Source{}
		return t.first, true
	}
	if i := slices.IndexFunc(f.tracks, func(t *track) bool { return t.leaving == source }); i >= 0 {
		return f.tracks[i].first, true
	}
	return source, !f.former[source]
}

func (f *PIDFollower) trackOn(source Source) *track {
	if i := slices.IndexFunc(f.tracks, func(t *track) bool { return t.source == source }); i >= 0 {
		return f.tracks[i]
	}
	return nil
}

func (f *PIDFollower) isListed(source Source) bool {
	for _, sources := range f.listed {
		if slices.Contains(sources, source) {
			return true
		}
	}
	return false
}

// likenesses are the ways in which a source can resemble a track, the closest first.
var likenesses = []func(a, b Content) bool{
	func(a, b Content) bool { return a == b },
	func(a, b Content) bool { return a.Kind == b.Kind && a.Language == b.Language },
	func(a, b Content) bool { return a.Kind == b.Kind && a.Codec == b.Codec },
	func(a, b Content) bool { return a.Kind == b.Kind },
}

func (f *PIDFollower) apply(change tableChange) {
	f.listed[change.programme] = change.sources
	for _, alike := range likenesses {
		for _, t := range f.unlistedTracks(change.programme) {
			fits := func(source Source) bool {
				return f.trackOn(source) == nil && alike(f.describe(t.source), f.describe(source))
			}
			if i := slices.IndexFunc(change.sources, fits); i >= 0 {
				f.move(t, change.sources[i])
			}
		}
	}
	for _, t := range f.unlistedTracks(change.programme) {
		f.joinTwin(t, change.sources)
	}
	for _, source := range change.sources {
		if t := f.trackOn(source); t != nil {
			t.programme = change.programme
		} else if !f.former[source] {
			f.tracks = append(f.tracks, &track{first: source, source: source, programme: change.programme, since: change.at})
		}
	}
}

// unlistedTracks returns the tracks that have lost their source, of a programme and of those that have ended.
func (f *PIDFollower) unlistedTracks(programme int) []*track {
	return slices.DeleteFunc(slices.Clone(f.tracks), func(t *track) bool {
		return f.isListed(t.source) || t.programme != programme && f.listed[t.programme] != nil
	})
}

// joinTwin is for a broadcaster who adds the new PID a while before the old one goes.
func (f *PIDFollower) joinTwin(t *track, sources []Source) {
	i := slices.IndexFunc(f.tracks, func(twin *track) bool {
		return twin.since > t.since && slices.Contains(sources, twin.source) && f.describe(twin.source) == f.describe(t.source)
	})
	if i >= 0 {
		f.move(t, f.tracks[i].source)
		f.tracks = slices.Delete(f.tracks, i, i+1)
	}
}

func (f *PIDFollower) move(t *track, source Source) {
	f.former[t.source] = true
	t.leaving, t.source = t.source, source
}
