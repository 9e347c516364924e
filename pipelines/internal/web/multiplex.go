package web

import (
	"maps"
	"slices"
	"sync"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// keptFindings is how many lines about its findings are kept for each PID.
const keptFindings = 10

// Track is what a broadcast's report has last said of one PID. Its lines are never written to.
type Track struct {
	PID      int           `json:"pid"`
	Status   relay.Event   `json:"status"`
	Findings []relay.Event `json:"findings"` // the newest first
}

// Multiplex keeps the latest of a broadcast's report. The zero value is empty.
type Multiplex struct {
	lock   sync.Mutex // held only to copy the rest
	tracks map[int]Track
	stream relay.Event
}

// Add takes a line of the report.
func (m *Multiplex) Add(line relay.Event) {
	m.lock.Lock()
	defer m.lock.Unlock()
	pid, isOfTrack := line["pid"].(int)
	if !isOfTrack {
		m.stream = line
		return
	}
	track := m.tracks[pid]
	track.PID = pid
	if line["event"] == "status" {
		track.Status = line
	} else {
		track.Findings = append([]relay.Event{line}, track.Findings[:min(len(track.Findings), keptFindings-1)]...)
	}
	if m.tracks == nil {
		m.tracks = map[int]Track{}
	}
	m.tracks[pid] = track
}

// snapshot returns the tracks in order, and the last line about the whole stream.
func (m *Multiplex) snapshot() ([]Track, relay.Event) {
	m.lock.Lock()
	tracks := slices.AppendSeq([]Track{}, maps.Values(m.tracks))
	stream := m.stream
	m.lock.Unlock()
	slices.SortFunc(tracks, func(a, b Track) int { return a.PID - b.PID })
	return tracks, stream
}
