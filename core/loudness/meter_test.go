package loudness_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/loudness"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// tolerance is that of EBU Tech 3341, in LU.
const tolerance = 0.1

// tone is the stereo sine of 1 kHz that Tech 3341 uses, with its peak in dBFS. That is also its loudness.
func tone(dB float64, frames int) signal.Audio {
	return signal.Tone(1000, math.Pow(10, dB/20), frames).Spread(1, 1)
}

func stereoMeter() *loudness.Meter {
	m := new(loudness.Meter)
	m.SetFormat(signal.Rate, []float64{1, 1})
	return m
}

func lufs(x signal.Audio) float64 {
	m := stereoMeter()
	m.Add(x)
	return m.Integrated()
}

type segment struct{ dB, seconds float64 }

// play adds each segment of the tone, in pieces of 20 ms.
func play(m *loudness.Meter, segments ...segment) {
	for _, s := range segments {
		piece := tone(s.dB, second/50)
		for range int(math.Round(50 * s.seconds)) {
			m.Add(piece)
		}
	}
}

// Tech 3341, table 1. Its cases 7 and 8 are recordings, and those from 15 on are for true peaks.
func TestIntegratedLoudnessOfTech3341(t *testing.T) {
	expect.Slow(t)
	for number, c := range map[int]struct {
		segments []segment
		want     float64
	}{
		1: {[]segment{{-23, 20}}, -23},
		2: {[]segment{{-33, 20}}, -33},
		3: {[]segment{{-36, 10}, {-23, 60}, {-36, 10}}, -23},
		4: {[]segment{{-72, 10}, {-36, 10}, {-23, 60}, {-36, 10}, {-72, 10}}, -23},
		5: {[]segment{{-26, 20}, {-20, 20.1}, {-26, 20}}, -23},
	} {
		m := stereoMeter()
		play(m, c.segments...)
		expect.Near(t, fmt.Sprint("case ", number), m.Integrated(), c.want, tolerance)
	}

	var m loudness.Meter
	m.SetFormat(signal.Rate, []float64{1, 1, 1, 1.41, 1.41})
	var surround signal.Audio
	for _, dB := range []float64{-28, -28, -24, -30, -30} {
		surround = append(surround, tone(dB, second)[0])
	}
	for range 20 {
		m.Add(surround)
	}
	expect.Near(t, "case 6", m.Integrated(), -23, tolerance)
}

// The Meter has no momentary or short-term reading. But a gating block is the momentary window,
// so a Lap of 100 ms is the momentary loudness, and one of 3 s is the short-term loudness of a signal with that period.
func TestWindowsOfTech3341(t *testing.T) {
	m := stereoMeter()
	for period := range 5 {
		play(m, segment{-20, 1.34}, segment{-30, 1.66})
		shortTerm := m.Lap()
		if period > 0 {
			expect.Near(t, "case 9", shortTerm, -23, tolerance)
		}
	}

	m = stereoMeter()
	period := tone(-20, 18*second/100).Then(tone(-30, 22*second/100))
	for step := range 100 {
		start := step % 4 * second / 10
		m.Add(period.Cut(start, start+second/10))
		momentary := m.Lap()
		if step >= 3 {
			expect.Near(t, "case 12", momentary, -23, tolerance)
		}
	}

	// Blocks begin every 100 ms, so these are the offsets of case 13 that a window can fit.
	for offset := range 4 {
		m = stereoMeter()
		x := signal.Silence(2, offset*second/10).Then(tone(-23, 4*second/10)).Then(signal.Silence(2, second))
		highest := math.Inf(-1)
		for at := 0; at < x.Frames(); at += second / 10 {
			m.Add(x.Cut(at, at+second/10))
			highest = max(highest, m.Lap())
		}
		expect.Near(t, "case 13", highest, -23, tolerance)
	}
}

// Every case of Tech 3341 that can be synthesised passes with a gate of -8 LU too, so these lie close to either side of it.
func TestTheRelativeGateIs10LUBelowTheMean(t *testing.T) {
	expect.Slow(t)
	const loud, seconds = -20, 30
	for _, below := range []float64{9.7, 10.3} {
		// Of two halves, the quiet one has this share of their mean power.
		share := math.Pow(10, -below/10)
		quiet := loud + signal.DB(share/(2-share))
		want := quiet + below
		if below > 10 {
			want = loud
		}
		m := stereoMeter()
		play(m, segment{loud, seconds}, segment{quiet, seconds})
		expect.Near(t, fmt.Sprint("with a half that is ", below, " LU below the mean"), m.Integrated(), want, tolerance)
	}
}

func TestTheAbsoluteGateIsAtMinus70LUFS(t *testing.T) {
	expect.Near(t, "just above it", lufs(tone(-69.8, second)), -69.8, tolerance)
	expect.Equal(t, "just below it", lufs(tone(-70.2, second)), math.Inf(-1))
	expect.Equal(t, "silence", lufs(signal.Silence(2, second)), math.Inf(-1))
	expect.Equal(t, "less than a block", lufs(tone(-23, 4*second/10-1)), math.Inf(-1))
}

// The coefficients are those of BS.1770, tables 1 and 2.
func TestTheWeightingIsTheKFilterAtEveryRate(t *testing.T) {
	gain := func(hz float64) float64 {
		sine, cosine := math.Sincos(-2 * math.Pi * hz / 48000)
		z := complex(cosine, sine)
		shelf := (1.53512485958697 - 2.69169618940638*z + 1.19839281085285*z*z) / (1 - 1.69065929318241*z + 0.73248077421585*z*z)
		h := shelf * (1 - 2*z + z*z) / (1 - 1.99004745483398*z + 0.99007225036621*z*z)
		return signal.DB(real(h)*real(h) + imag(h)*imag(h))
	}
	for _, rate := range []int{32000, 44100, 48000, 96000} {
		for _, hz := range []float64{30, 100, 2000, 10000} {
			var m loudness.Meter
			m.SetFormat(rate, []float64{1})
			m.Add(signal.Tone(hz*signal.Rate/float64(rate), 1, 2*rate))
			expect.Near(t, fmt.Sprint(hz, " Hz at ", rate), m.Integrated(), -0.691-3.01+gain(hz), tolerance)
		}
	}
}

func TestALapLeavesTheWholeAndWeightsApply(t *testing.T) {
	var m loudness.Meter
	m.SetFormat(signal.Rate/2, []float64{0, 1.41})
	m.Add(signal.Tone(2*997, 1, second).Spread(1, 1))
	expect.Near(t, "a full-scale tone at the side", m.Lap(), -3.01+1.49, tolerance)
	expect.Equal(t, "the next lap", m.Lap(), math.Inf(-1))
	expect.Near(t, "the whole", m.Integrated(), -3.01+1.49, tolerance)
}

// EBU Tech 3342, table 1, which allows 1 LU. Its cases 5 and 6 are recordings.
func TestLoudnessRangeOfTech3342(t *testing.T) {
	expect.Slow(t)
	for number, c := range map[int]struct {
		levels []float64
		want   float64
	}{
		1: {[]float64{-20, -30}, 10}, 2: {[]float64{-20, -15}, 5},
		3: {[]float64{-40, -20}, 20}, 4: {[]float64{-50, -35, -20, -35, -50}, 15},
	} {
		m := stereoMeter()
		for _, dB := range c.levels {
			play(m, segment{dB, 20})
		}
		expect.Near(t, fmt.Sprint("case ", number), m.Range(), c.want, 1)
	}
	expect.Equal(t, "no sound", stereoMeter().Range(), 0)
}

func TestTheHighestLoudnessIsThatOfItsWindow(t *testing.T) {
	m := stereoMeter()
	play(m, segment{-99, 3}, segment{-20, 1}, segment{-99, 3})
	momentary, shortTerm := m.Highest()
	expect.Near(t, "over 400 ms", momentary, -20, tolerance)
	expect.Near(t, "over 3 s", shortTerm, -20+signal.DB(1.0/3), tolerance)
}

// BS.1770, table 4: 1.41 from 60 to 120 degrees at ear height.
func TestWeightsGoByTheAngle(t *testing.T) {
	for layout, want := range map[core.Layout]string{
		core.Mono: "[1]", core.Surround51: "[1 1 1 0 1.41 1.41]", {Channels: 7}: "[1 1 1 1 1 1 1]",
		core.Surround714: "[1 1 1 0 1 1 1.41 1.41 1 1 1 1]",
	} {
		expect.Equal(t, "weights", fmt.Sprint(loudness.Weights(layout)), want)
	}
}
