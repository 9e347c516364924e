package relay

import (
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// Finding is widening that an Effect has found. The zero value is none.
type Finding struct {
	// Serial is 0 for none, and changes where another widener begins. A better estimate keeps it.
	Serial int
	// Describe returns what the report says of it, with the estimates of when it was got.
	Describe func() Event
	// Fault is that of the channels, with or without widening.
	Fault repair.Status
}

// message is a warning, or else a line of the report.
type message struct {
	at      time.Duration
	warning error
	event   Event
}

// trackLog is what an operator is told of a track.
type trackLog struct {
	pid           int
	warnsOfCopies bool
	now           time.Duration // of the task that is running
	outbox        []message     // until the end of the batch
	warned        map[string]bool

	codec      string
	copyReason es.CopyReason
	stereo     bool // there have been frames without a reason to copy

	recoded, lost, damaged, missed int64
	in, out                        *loudness.Meter

	finding      Finding
	findingSince time.Duration
	findings     int64
}

// warnOnce takes a format whose first verb is for the PID.
func (l *trackLog) warnOnce(format string, args ...any) {
	const most = 32 // so that a broken stream cannot fill the memory
	warning := fmt.Errorf(format, append([]any{l.pid}, args...)...)
	if l.warned == nil {
		l.warned = map[string]bool{}
	}
	if !l.warned[warning.Error()] && len(l.warned) < most {
		l.warned[warning.Error()] = true
		l.outbox = append(l.outbox, message{at: l.now, warning: warning})
	}
}

func (l *trackLog) errors() int64 { return l.lost + l.damaged + l.missed }

func (l *trackLog) countLoss() {
	l.lost++
	l.warnOnce("packets of PID %#x were lost")
}

func (l *trackLog) countDamage() {
	l.damaged++
	l.warnOnce("PID %#x has damaged frames, which are copied")
}

// countMiss is for a frame that should have been replaced and was not. The cause is nil if it had left by then.
func (l *trackLog) countMiss(cause error) {
	l.missed++
	if cause == nil {
		l.warnOnce("frames of PID %#x could not be dealt with within the delay, and are copied")
	} else {
		l.warnOnce("frames of PID %#x are copied: %v", cause)
	}
}

func (l *trackLog) setCopyReason(reason es.CopyReason) {
	if reason != l.copyReason && reason.Kind > es.NotStereo && l.warnsOfCopies {
		l.warnOnce("the audio on PID %#x is %s, so it is copied as it is", reason.What)
	}
	l.copyReason = reason
	l.stereo = l.stereo || reason == es.CopyReason{}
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

// setFinding takes the one that holds now. The end of one is reported with its last estimates.
func (l *trackLog) setFinding(f Finding) {
	changed := f.Serial != l.finding.Serial
	if changed && l.finding.Serial != 0 {
		l.reportFinding(l.finding, Event{"event": "end", "since": seconds(l.findingSince)})
	}
	if changed && f.Serial != 0 {
		l.reportFinding(f, Event{"event": "begin"})
		l.findingSince = l.now
		l.findings++
	}
	if f.Fault != l.finding.Fault && f.Fault.Fault != repair.None {
		l.warnOnce("on PID %#x, %v", f.Fault)
	}
	l.finding = f
}

func (l *trackLog) reportFinding(f Finding, e Event) {
	maps.Copy(e, f.Describe())
	e["pid"] = l.pid
	l.outbox = append(l.outbox, message{at: l.now, event: e})
}

func seconds(t time.Duration) float64 { return math.Round(1000*t.Seconds()) / 1000 }
