package elements

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// 7 ms are 308.7 frames. FFmpeg 5.1 rounds that down as we do, and 7.1 to the nearest, so it is given 308.3.
func TestWidenAgreesWithFFmpeg(t *testing.T) {
	for _, c := range []struct {
		ours, theirs string
	}{{"", "delay=20"}, {"delay=7 feedback=0.25 crossfeed=0.15 drymix=0.9", "6.99:0.25:0.15:0.9"}} {
		x, s := signal.Noise(2, 9000, 1), open(t, "widen model=delay "+c.ours)
		s.rate = 44100
		ffmpeg := exec.Command("ffmpeg", "-v", "error", "-f", "f32le", "-ar", "44100", "-ac", "2", "-i", "-", "-af",
			"stereowiden="+c.theirs, "-f", "f32le", "-")
		ffmpeg.Stdin = bytes.NewReader(s.encode(x).Data)
		want, err := ffmpeg.Output()
		expect.NoError(t, err)
		got, worst := s.play(x).end().bytes(), 0.0
		for i := 0; i < len(got); i += 4 {
			worst = max(worst, math.Abs(pcm.F32.Get(got[i:])-pcm.F32.Get(want[i:])))
		}
		expect.AtMost(t, "largest difference", worst, 1e-6)
	}
}

func TestWidenCancelReportsWhatItFinds(t *testing.T) {
	music := signal.Music(5*second, 1)
	for _, c := range []struct {
		widener, model string
		amount, delay  float64
	}{{"widen amount=0", "none", 0, 0}, {"widen", "filter", 0.8, 0}, {"widen model=delay", "delay", 0.6, 20},
		{"widen model=crosstalk", "crosstalk", 0.7, 0},
		{"widen model=virtualizer amount=0.6", "virtualizer", 0.6, 0}} {
		wide, s := member{description: c.widener}.process(t, music), open(t, "widencancel mode=detect interval=500000000")
		s.now = time.Hour
		messages := s.play(wide).Messages("element")
		expect.Equal(t, "change to the audio", s.end().audio().Distance(wide), 0)
		expect.Equal(t, "messages", len(messages), 10)
		last := messages[len(messages)-1]
		expect.Contains(t, last, "widencancel, ")
		expect.Equal(t, "model", field(last, "model"), c.model)
		expect.Equal(t, "inner model", field(last, "inner-model"), "none")
		expect.Near(t, "amount", number(field(last, "amount")), c.amount, 0.04)
		expect.Near(t, "delay", number(field(last, "delay")), c.delay, 0)
		expect.Equal(t, "confident", number(field(last, "confidence")) > 0.5, c.amount > 0)
		expect.Near(t, "running time", number(field(last, "running-time")), 4.5e9, 10)
		expect.Near(t, "stream time", number(field(last, "stream-time")), 3604.5e9, 10)
		expect.Equal(t, "detected", s.Get("detected"), fmt.Sprint(c.amount > 0))
		expect.Near(t, "estimate", number(s.Get("estimate")), c.amount, 0.04)
	}
}

func TestTheCrosstalkSettingsInAMessageUndoTheWidener(t *testing.T) {
	const phantom = "model=crosstalk crosstalk-gain=0.8 crosstalk-delay=0.1 crosstalk-lowpass=6000 crosstalk-highpass=0 " +
		"phantom-gain=0.8 phantom-delay=0.4 phantom-lowpass=1500"
	music := signal.Music(5*second, 1).Times(0.3)
	wide, s := member{description: "widen " + phantom}.process(t, music), open(t, "widencancel mode=detect")
	expect.AtMost(t, "error with the true settings",
		member{description: "widencancel amount=1 " + phantom}.process(t, wide).Distance(music), 1e-5)
	messages, found := s.play(wide).Messages("element"), "widencancel amount=1 model=crosstalk"
	for name := range strings.FieldsSeq("crosstalk-gain crosstalk-delay crosstalk-lowpass crosstalk-highpass crosstalk-highpass-q " +
		"phantom-gain phantom-delay phantom-lowpass") {
		found += fmt.Sprintf(" %s=%s", name, field(messages[len(messages)-1], name))
	}
	expect.AtLeast(t, "SDR with those found", music.SDR(member{description: found}.process(t, wide)), 22)
}

func TestWidenCancelReportsBothWidenersOfACascade(t *testing.T) {
	wide := member{description: "widen model=virtualizer amount=0.6"}.process(t, signal.Music(8*second, 1))
	messages := open(t, "widencancel").play(member{description: "widen model=delay"}.process(t, wide)).Messages("element")
	last := messages[len(messages)-1]
	expect.Equal(t, "models", field(last, "model")+" "+field(last, "inner-model"), "delay virtualizer")
	expect.Near(t, "inner amount", number(field(last, "inner-amount")), 0.6, 0.05)
}

func TestWidenCancelLetsGoAtAStreamStart(t *testing.T) {
	plain, s := signal.Music(second, 2), open(t, "widencancel")
	s.play(member{description: "widen model=crosstalk"}.process(t, signal.Music(4*second, 1)))
	expect.Equal(t, "detected", s.Get("detected"), "true")
	s.StreamStart()
	expect.Equal(t, "change after half a second", s.play(plain).end().audio().From(9*second/2).Distance(plain.From(second/2)), 0)
}

func TestWidenCancelKeepsItsFindingOverALostPacket(t *testing.T) {
	wide, s := member{description: "widen"}.process(t, signal.Music(4*second, 1)), open(t, "widencancel post-messages=false")
	s.play(wide).now += time.Second
	expect.Equal(t, "detected", s.play(wide.Cut(0, 1000)).Get("detected"), "true")
	expect.Equal(t, "messages", len(s.Messages("element")), 0)
	expect.Equal(t, "detected in 5.1", s.play(signal.Noise(6, 1000, 1)).Get("detected"), "false")
}

func TestWidenCancelWarnsOnceOfFiltersThatItCannotEstimate(t *testing.T) {
	x, s := signal.Noise(2, 5000, 1), open(t, "widencancel h1=1 h2=-0.5")
	s.play(x).Set("step-size", "400")
	warnings := s.play(x).Messages("warning")
	expect.Equal(t, "warnings", len(warnings), 1)
	expect.Contains(t, fmt.Sprint(warnings), "cannot be estimated blindly")
	expect.Equal(t, "change to the audio", s.end().audio().Distance(x.Then(x)), 0)
}

func TestWidenCancelSilencesBadSamplesEvenWhileItLeavesTheRestAlone(t *testing.T) {
	x := signal.Noise(2, 3000, 1)
	spoilt := x.Times(1)
	x[1][7], spoilt[1][7] = 0, float32(math.NaN())
	expect.Equal(t, "difference", member{description: "widencancel"}.process(t, spoilt).Distance(x), 0)
}

func TestTheIntervalStartsAnewAtAFlush(t *testing.T) {
	x, s := signal.Noise(2, 7*second/100, 1), open(t, "widencancel interval=100000000")
	expect.Equal(t, "messages in 70 ms", len(s.play(x).seek(0).play(x).Messages("element")), 0)
	expect.Equal(t, "and in 140 ms", len(s.play(x).Messages("element")), 1)
}
