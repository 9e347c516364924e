package findings

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const rate = 8000

// known is the finding of an amount of the filter model, or none for 0.
func known(t *testing.T, amount float64) widening.Finding {
	cfg := widening.DefaultCancelConfig()
	cfg.Amount = amount
	canceller, err := widening.NewCanceller(cfg, rate)
	expect.NoError(t, err)
	return canceller.Finding()
}

// decision is what a detector says at a time, in seconds, of the sound since another.
type decision struct {
	at, since int64
	amount    float64
}

func TestEachEstimateIsUsedWhereItBelongs(t *testing.T) {
	for name, c := range map[string]struct {
		decisions []decision
		want      string // the amount from each second on at which it changes
	}{
		"a break":                      {[]decision{{3, 0, 0.5}, {12, 10, 0}, {21, 20, 0.5}}, "0:0.5 10:0 20:0.5 "},
		"the settled estimate":         {[]decision{{5, 2, 0.4}, {9, 2, 0.5}, {25, 2, 0.6}}, "0:0 2:0.5 25:0.6 "},
		"an estimate spoilt by an end": {[]decision{{3, 0, 0.5}, {9, 0, 0.2}, {10, 8, 0}}, "0:0.5 8:0 "},
		"a finding that is taken back": {[]decision{{5, 3, 0.5}, {6, 3, 0}}, "0:0 "},
		"an end that is taken back":    {[]decision{{3, 0, 0.5}, {12, 10, 0}, {13, 9, 0.5}}, "0:0.5 "},
	} {
		l, err := NewLookAhead(widening.DefaultCancelConfig(), rate)
		expect.NoError(t, err)
		for _, d := range c.decisions {
			l.frames = d.at * rate
			l.schedule(Segment{Start: d.since * rate, Finding: known(t, d.amount)})
		}
		got, last := "", -1.0
		for second := range 30 {
			l.Process(signal.Silence(2, rate), signal.Silence(2, rate))
			if amount := l.current.Status().Amount; amount != last {
				got, last = got+fmt.Sprint(second, ":", amount, " "), amount
			}
		}
		expect.Equal(t, name, got, c.want)
		expect.Equal(t, name+": spans kept", len(l.spans), 1)
	}
}

func TestTheSizeOfBuffersDoesNotMatter(t *testing.T) {
	x := signal.Music(4*signal.Rate, 1)
	wide := widened(t, widening.ModelFilter, x)
	var results []signal.Audio
	for _, size := range []int{1152, 9999} {
		l, err := NewLookAhead(widening.DefaultCancelConfig(), signal.Rate)
		expect.NoError(t, err)
		y := wide.Times(0)
		for at := 0; at < x.Frames(); at += size {
			l.Analyse(cut(wide, at, min(size, x.Frames()-at)))
		}
		for at := 0; at < x.Frames(); at += size {
			frames := min(size, x.Frames()-at)
			l.Process(cut(y, at, frames), cut(wide, at, frames))
		}
		results = append(results, y)
	}
	expect.Equal(t, "the same samples", slices.Equal(results[0][0], results[1][0]), true)
	expect.AtLeast(t, "SDR of the first half second", x.Cut(0, signal.Rate/2).SDR(results[0].Cut(0, signal.Rate/2)), 20)
}

func widened(t *testing.T, model widening.Model, x signal.Audio) signal.Audio {
	cfg := widening.DefaultWidenConfig()
	cfg.Model = model
	widener, err := widening.NewWidener(cfg, signal.Rate)
	expect.NoError(t, err)
	wide := x.Times(1)
	widener.Process(wide, x)
	return wide
}

func undone(t *testing.T, x signal.Audio) signal.Audio {
	l, err := NewLookAhead(widening.DefaultCancelConfig(), signal.Rate)
	expect.NoError(t, err)
	y := x.Times(0)
	l.AnalyseStart(x)
	l.Process(y, x)
	return y
}

func TestAWidenerIsUndoneFromAStartThatIsTooShortToFindItIn(t *testing.T) {
	x := signal.Music(11*signal.Rate, 1)
	for _, channel := range x {
		clear(channel[signal.Rate/2 : 6*signal.Rate])
	}
	y := undone(t, widened(t, widening.ModelFilter, x))
	expect.AtLeast(t, "SDR of the start", x.Cut(0, signal.Rate/2).SDR(y.Cut(0, signal.Rate/2)), 20)
}

func TestMonoAfterAWidenerDoesNotPauseItsInverseBefore(t *testing.T) {
	x := signal.Music(9*signal.Rate, 1)
	copy(x[1][5*signal.Rate:], x[0][5*signal.Rate:])
	wide := widened(t, widening.ModelCrosstalk, x)
	sdr := func(y signal.Audio) float64 { return x.Cut(0, 4*signal.Rate).SDR(y.Cut(0, 4*signal.Rate)) }
	alone := sdr(undone(t, wide.Cut(0, 5*signal.Rate)))
	expect.AtLeast(t, "gain in SDR without the mono, dB", alone-sdr(wide), 5)
	expect.AtLeast(t, "SDR of the stereo", sdr(undone(t, wide)), alone-1)
}
