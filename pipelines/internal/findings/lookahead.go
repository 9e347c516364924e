package findings

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
)

// settlingTime is for how many seconds after a finding its estimates still improve, and a second widener may be found under it.
// The estimate of then is used from the widener's start. Later ones are used from their own time, as a setting may move.
const settlingTime = 12

// LookAhead undoes widening, in sound which it has been given to Analyse before. But for that, it is a core.Processor.
// The further the analysis is ahead, the nearer to its true time each change is made.
type LookAhead struct {
	*Detector
	// Bypass fades the undoing out. The search goes on.
	Bypass bool

	inverse   *widening.Inverse
	rate      int64
	processed int64
	current   widening.Finding
	touched   bool // by the last Process
	// spans are in order, from the one that is being processed. There is always one.
	spans []span
}

var (
	_ core.Processor            = (*LookAhead)(nil)
	_ core.TransparencyReporter = (*LookAhead)(nil)
)

// span is a part of the sound with one outer widener, or with none.
type span struct {
	start, settledAt int64
	estimates        []estimate // in order; there is always one
}

type estimate struct {
	madeAt  int64
	finding widening.Finding
}

// NewLookAhead returns a LookAhead for the settings of widencancel.
func NewLookAhead(cfg widening.CancelConfig, rate int) (*LookAhead, error) {
	detector, err := NewDetector(cfg, rate)
	if err != nil {
		return nil, err
	}
	inverse, err := widening.NewInverse(cfg, rate)
	if err != nil {
		return nil, err
	}
	l := &LookAhead{Detector: detector, inverse: inverse, rate: int64(rate)}
	l.startSchedule()
	detector.OnBlock = l.schedule
	return l, nil
}

// Reconfigure is as that of a Detector. A search that starts afresh also drops what was planned.
func (l *LookAhead) Reconfigure(cfg widening.CancelConfig, rate int) (isAfresh bool, err error) {
	isAfresh, err = l.Detector.Reconfigure(cfg, rate)
	if !isAfresh {
		return false, err
	}
	inverse, err := widening.NewInverse(cfg, rate)
	if err != nil {
		return false, err
	}
	l.inverse = inverse
	l.startSchedule()
	return true, nil
}

func (l *LookAhead) schedule(s Segment) {
	next, last := estimate{l.frames, s.Finding}, &l.spans[len(l.spans)-1]
	if isSameWidener(last.estimates[len(last.estimates)-1].finding.Status(), s.Finding.Status()) {
		if s.IsWidened() {
			last.estimates = append(last.estimates, next)
		}
		return
	}
	l.endAt(s.Start)
	l.spans = append(l.spans, span{start: s.Start, settledAt: l.frames + settlingTime*l.rate, estimates: []estimate{next}})
}

// endAt drops what was planned from a frame on, and the estimates that the sound after it has spoilt.
func (l *LookAhead) endAt(frame int64) {
	l.spans = slices.DeleteFunc(l.spans, func(s span) bool { return s.start >= frame })
	if len(l.spans) == 0 {
		return
	}
	last := &l.spans[len(l.spans)-1]
	for len(last.estimates) > 1 && last.estimates[len(last.estimates)-1].madeAt > frame {
		last.estimates = last.estimates[:len(last.estimates)-1]
	}
}

// advance drops all that the processed sound has passed.
func (l *LookAhead) advance() {
	for len(l.spans) > 1 && l.spans[1].start <= l.processed {
		l.spans = slices.Delete(l.spans, 0, 1)
	}
	s := &l.spans[0]
	for len(s.estimates) > 1 && s.estimates[1].madeAt <= l.processed {
		s.estimates = s.estimates[1:]
	}
}

// Process implements core.Processor.
func (l *LookAhead) Process(dst, src [][]float32) {
	l.touched = false
	for done := 0; done < len(src[0]); {
		position := int(l.processed % int64(l.block))
		if position == 0 {
			l.advance()
			l.current = l.spans[0].estimateFor(l.processed)
			if l.Bypass {
				l.current = widening.Finding{}
			}
			l.inverse.Set(l.current)
		}
		frames := min(len(src[0])-done, l.block-position)
		l.inverse.Process(cut(dst, done, frames), cut(src, done, frames))
		l.touched = l.touched || !l.inverse.Transparent()
		done += frames
		l.processed += int64(frames)
	}
}

// Current is the finding that the last Process has undone.
func (l *LookAhead) Current() widening.Finding { return l.current }

// estimateFor returns the best that is known for a frame. Where the sound is mono, a finding may be paused: that holds for then alone.
func (s *span) estimateFor(frame int64) widening.Finding {
	own, settled := s.estimates[0].finding, s.estimates[0].finding
	for _, e := range s.estimates {
		if e.madeAt > max(frame, s.settledAt) {
			break
		}
		if e.madeAt <= frame {
			own = e.finding
		}
		if !e.finding.Paused() {
			settled = e.finding
		}
	}
	if own.Paused() {
		return own
	}
	return settled
}

// AnalyseStart is Analyse for the first call, with enough sound to find a widener in. A Canceller traces a new finding
// back for some seconds only. So where one seems to begin later than the sound, all of the sound is tested for it.
func (l *LookAhead) AnalyseStart(src [][]float32) {
	l.Analyse(src)
	first := slices.IndexFunc(l.spans, func(s span) bool { return s.estimates[0].finding.Status().Detected })
	if first < 0 || l.spans[first].start == 0 {
		return
	}
	l.restartWith(l.spans[first].estimateFor(0))
	l.startSchedule()
	l.Analyse(src)
}

func (l *LookAhead) startSchedule() {
	l.spans = []span{{estimates: []estimate{{finding: l.Segment().Finding}}}}
}

// IsUndoing reports whether the last frame that was processed has a finding.
func (l *LookAhead) IsUndoing() bool { return l.current.Status().Detected }

// Transparent implements core.TransparencyReporter, for the last Process.
func (l *LookAhead) Transparent() bool { return !l.touched }

// Latency implements core.Processor. It is zero.
func (l *LookAhead) Latency() int { return 0 }

// Reset implements core.Processor. It clears the filters, and keeps what has been analysed.
func (l *LookAhead) Reset() { l.inverse.Reset() }
