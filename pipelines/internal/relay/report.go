package relay

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// Event is a line of the report. It holds only text, finite numbers and nil.
type Event map[string]any

// Finding is widening that an Effect has found. The zero value is none.
type Finding struct {
	// Kind names the models. Together with the Delay, in ms, it tells another widener from a better estimate.
	Kind  string
	Delay float64
	// Fields are what the report says of it.
	Fields Event
}

func round(x float64, steps float64) any {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return math.Round(x*steps) / steps
}

func (r *Relay) report(name string, e Event) {
	if r.Report != nil {
		e["event"], e["time"] = name, round(r.now.Seconds(), 1000)
		r.Report(e)
	}
}

// trackLog is what an operator is told of a track.
type trackLog struct {
	relay *Relay
	pid   int

	codec   string
	reason  es.CopyReason
	heard   time.Duration // when the last packet came
	stopped bool
	stereo  bool // there have been frames without a reason to copy
	warned  map[string]bool

	lost, damaged, missed int64
	in, out               *loudness.Meter

	finding      Finding
	findingSince time.Duration
	findings     int
}

// warnOnce takes a format whose first verb is for the PID.
func (l *trackLog) warnOnce(format string, args ...any) {
	const most = 32 // so that a broken stream cannot fill the memory
	text := fmt.Errorf(format, append([]any{l.pid}, args...)...)
	if l.warned == nil {
		l.warned = map[string]bool{}
	}
	if !l.warned[text.Error()] && len(l.warned) < most {
		l.warned[text.Error()] = true
		l.relay.Warn(text)
	}
}

func (l *trackLog) lose() {
	l.lost++
	l.warnOnce("packets of PID %#x were lost")
}

func (l *trackLog) damage() {
	l.damaged++
	l.warnOnce("PID %#x has damaged frames, which are copied")
}

func (l *trackLog) miss(cause error) {
	if l.missed++; cause == nil {
		l.warnOnce("frames of PID %#x could not be dealt with within the delay, and are copied")
	} else {
		l.warnOnce("frames of PID %#x are copied: %v", cause)
	}
}

func (l *trackLog) show(o es.CopyReason) {
	if o != l.reason && o.Kind > es.NotStereo && l.relay.Recode {
		l.warnOnce("the audio on PID %#x is %s, so it is copied as it is", o.What)
	}
	l.reason, l.stereo = o, l.stereo || o == es.CopyReason{}
}

func (l *trackLog) setFormat(rate int, weights []float64) {
	if l.in == nil {
		l.in, l.out = new(loudness.Meter), new(loudness.Meter)
	}
	l.in.SetFormat(rate, weights)
	l.out.SetFormat(rate, weights)
}

func (l *trackLog) measure(in, out [][]float32) {
	l.in.Add(in)
	l.out.Add(out)
}

// find takes the finding that holds now. The end of one is reported with its last estimates.
func (l *trackLog) find(f Finding) {
	tell := func(name string, f Finding, e Event) {
		if f.Kind != "" {
			maps.Copy(e, f.Fields)
			l.relay.report(name, e)
		}
	}
	if f.Kind != l.finding.Kind || math.Abs(f.Delay-l.finding.Delay) >= 1 {
		tell("end", l.finding, Event{"pid": l.pid, "since": round(l.findingSince.Seconds(), 1000)})
		tell("begin", f, Event{"pid": l.pid})
		if l.findingSince = l.relay.now; f.Kind != "" {
			l.findings++
		}
	}
	l.finding = f
}

func (t *track) state() string {
	switch {
	case t.log.stopped:
		return "stopped"
	case t.log.reason != es.CopyReason{}:
		return "copied"
	case t.splicer.recoding:
		return "recoding"
	case t.log.codec == "":
		return "waiting"
	}
	return "listening"
}

func (t *track) reportStatus() {
	l := &t.log
	e := Event{
		"pid": l.pid, "codec": cmp.Or(l.codec, "unknown"), "state": t.state(), "widened": l.finding.Kind != "", "loudness": nil, "input-loudness": nil,
		"errors": l.lost + l.damaged + l.missed, "lost": l.lost, "damaged": l.damaged, "missed": l.missed, "recoded": t.splicer.replaced,
	}
	if l.reason != (es.CopyReason{}) {
		e["reason"] = l.reason.What
	}
	if l.in != nil {
		e["input-loudness"], e["loudness"] = round(l.in.Lap(), 10), round(l.out.Lap(), 10)
	}
	t.relay.report("status", e)
}

func (r *Relay) reportStatus() {
	for _, t := range r.audio() {
		t.reportStatus()
	}
	r.report("multiplex", Event{"packets": r.packets, "damaged-packets": r.damagedPackets, "stray-bytes": r.framer.Stray, "lost-datagrams": r.lostDatagrams})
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
	case t.splicer.replaced > 0:
		parts = append(parts, count(t.splicer.replaced, "frame")+" recoded")
	case l.reason != es.CopyReason{}:
		parts = append(parts, fmt.Sprintf("copied (%s)", l.reason.What))
	default:
		parts = append(parts, "unchanged")
	}
	if l.findings > 0 {
		parts = append(parts, count(int64(l.findings), "finding"))
	}
	if l.in != nil && round(l.in.Integrated()+l.out.Integrated(), 1) != nil {
		parts = append(parts, fmt.Sprintf("%.1f LUFS in and %.1f out", l.in.Integrated(), l.out.Integrated()))
	}
	return fmt.Sprintf("PID %#x: %s, %s", l.pid, strings.Join(parts, ", "), count(l.lost+l.damaged+l.missed, "error"))
}

// Summary has a line for the stream, and one for each PID that has carried audio.
func (r *Relay) Summary() []string {
	lines := maps.Clone(r.retired)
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
