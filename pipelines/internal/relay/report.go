package relay

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// Event is a line of the report. It holds only text, finite numbers and nil.
type Event map[string]any

func (r *Relay) report(e Event, at time.Duration) {
	if r.Report != nil {
		e["time"] = seconds(at)
		r.Report(e)
	}
}

// lufs rounds to a tenth, and is nil for silence.
func lufs(loudness float64) any {
	if math.IsInf(loudness, 0) || math.IsNaN(loudness) {
		return nil
	}
	return math.Round(10*loudness) / 10
}

func (t *track) state() string {
	switch {
	case t.stopped:
		return "stopped"
	case t.log.copyReason != es.CopyReason{}:
		return "copied"
	case t.recoder.splicer.recoding:
		return "recoding"
	case t.log.codec == "":
		return "waiting"
	}
	return "listening"
}

func (r *Relay) reportTrack(t *track, state string) {
	l := &t.log
	e := Event{
		"event": "status", "pid": l.pid, "codec": cmp.Or(l.codec, "unknown"), "state": state,
		"widened": l.finding.Serial != 0, "loudness": nil, "input-loudness": nil, "recoded": l.recoded,
		"errors": l.errors(), "lost": l.lost, "damaged": l.damaged, "missed": l.missed,
	}
	if fault := l.finding.Fault.Fault; fault != repair.None {
		e["fault"] = fault.String()
	}
	if l.copyReason != (es.CopyReason{}) {
		e["reason"] = l.copyReason.What
	}
	if l.in != nil {
		e["input-loudness"], e["loudness"] = lufs(l.in.Lap()), lufs(l.out.Lap())
	}
	r.report(e, r.now)
}

func (r *Relay) reportStatus() {
	for _, t := range r.audio() {
		r.reportTrack(t, t.state())
	}
	r.report(Event{
		"event": "multiplex", "packets": r.packets, "damaged-packets": r.damagedPackets, "damaged-tables": r.damagedTables,
		"stray-bytes": r.framer.Stray, "lost-datagrams": r.lostDatagrams,
	}, r.now)
}

func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (t *track) summary() string {
	l := &t.log
	parts := []string{cmp.Or(l.codec, "unknown codec")}
	switch {
	case l.recoded > 0:
		parts = append(parts, count(l.recoded, "frame")+" recoded")
	case l.copyReason != es.CopyReason{}:
		parts = append(parts, fmt.Sprintf("copied (%s)", l.copyReason.What))
	default:
		parts = append(parts, "unchanged")
	}
	if l.findings > 0 {
		parts = append(parts, count(l.findings, "finding"))
	}
	if l.in != nil && lufs(l.in.Integrated()) != nil && lufs(l.out.Integrated()) != nil {
		parts = append(parts, fmt.Sprintf("%.1f LUFS in and %.1f out", l.in.Integrated(), l.out.Integrated()))
	}
	return fmt.Sprintf("PID %#x: %s, %s", l.pid, strings.Join(parts, ", "), count(l.errors(), "error"))
}

// Summary has a line for the stream, and one for each PID that has carried audio.
func (r *Relay) Summary() []string {
	lines := maps.Clone(r.removed)
	for _, t := range r.audio() {
		lines[t.stream.PID] = t.summary()
	}
	all := []string{fmt.Sprintf("%s in %.1f s", count(r.packets, "packet"), r.now.Seconds())}
	if r.lostDatagrams > 0 {
		all[0] += ", " + count(r.lostDatagrams, "datagram") + " lost"
	}
	for _, pid := range slices.Sorted(maps.Keys(lines)) {
		all = append(all, lines[pid])
	}
	return all
}
