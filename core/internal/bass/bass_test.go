package bass

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const (
	cutoff = 120
	rate   = 6000 // enough for bass, and quick
)

var laws = []Law{ByAmplitude, ByPower}

// tone has one complex amplitude for each channel.
func tone(hz float64, amplitudes ...complex128) signal.Audio {
	x := signal.Silence(len(amplitudes), 2*rate)
	for c, phasor := range amplitudes {
		for i := range x[c] {
			x[c][i] = float32(real(phasor * cmplx.Rect(1, 2*math.Pi*hz*float64(i)/rate)))
		}
	}
	return x
}

// split returns the subwoofer's signal and the redirected mains.
func split(x signal.Audio, law Law, block int) (sub, mains signal.Audio) {
	m := New(rate, len(x), block, law)
	m.Configure(cutoff, true)
	m.Settle()
	sub, mains = signal.Silence(1, x.Frames()), x.Times(1)
	for at := 0; at < x.Frames(); at += block {
		end := min(at+block, x.Frames())
		m.Gather(sub[0][at:end], mains.Cut(at, end))
		m.Strip(mains.Cut(at, end))
	}
	return sub, mains
}

// amplitude is that of a tone after the first second.
func amplitude(x signal.Audio, hz float64) float64 {
	return cmplx.Abs(x.From(rate).Phasor(0, hz*signal.Rate/rate))
}

// level is a tone's gain in dB, against that of a Linkwitz-Riley low-pass.
func level(sub signal.Audio, hz float64) float64 {
	return 2 * signal.DB(amplitude(sub, hz)*(1+math.Pow(hz/cutoff, 4)))
}

func TestNoPhaseCancels(t *testing.T) {
	for _, block := range []int{8, 128} {
		for _, hz := range []float64{25, 50, 110} {
			for degrees := 0.0; degrees < 360; degrees += 45 {
				for _, size := range []float64{1, 0.5} {
					other := cmplx.Rect(size, degrees*math.Pi/180)
					x, power := tone(hz, 1, other), 1+size*size
					for law, want := range map[Law]float64{ByPower: power, ByAmplitude: max(power, math.Pow(cmplx.Abs(1+other), 2))} {
						sub, _ := split(x, law, block)
						what := fmt.Sprintf("law %d, blocks of %d, %v Hz, %v at %v degrees", law, block, hz, size, degrees)
						expect.Near(t, what+": level, dB", level(sub, hz), signal.DB(want), 0.3)
						toneShare := math.Pow(amplitude(sub, hz), 2) / 2 / sub.From(rate).Power()
						expect.AtMost(t, what+": other frequencies, dB", signal.DB(1-toneShare), -27)
					}
				}
			}
		}
	}
}

func TestBassInPhaseAddsUpFlatWithTheMains(t *testing.T) {
	for _, hz := range []float64{40, cutoff, 300} {
		for _, gains := range [][2]float64{{1, 1}, {1, 0}, {0.3, 1}} {
			x := tone(hz, complex(gains[0], 0), complex(gains[1], 0))
			for _, law := range laws {
				sub, mains := split(x, law, 32)
				source, want := mains.Pick(0).Plus(1, mains.Pick(1)), gains[0]+gains[1]
				if law == ByPower {
					source, want = source.Times(math.Hypot(gains[0], gains[1])/want), math.Hypot(gains[0], gains[1])
				}
				expect.Near(t, fmt.Sprintf("law %d, %v Hz at %v", law, hz, gains), amplitude(sub.Plus(1, source), hz), want, 0.002)
			}
		}
	}
}

func TestTwoNotesBothArrive(t *testing.T) {
	sub, _ := split(tone(40, 1, 1).Plus(1, tone(67, 0.5, -0.5)), ByPower, 128)
	expect.Near(t, "the note in phase, dB", level(sub, 40), signal.DB(2), 0.3)
	expect.Near(t, "the note in opposite phase, dB", level(sub, 67), signal.DB(0.5), 0.5)
	for _, law := range laws {
		sub, _ = split(tone(45, 1, 0).Plus(1, tone(70, 0, 1)), law, 128)
		expect.Near(t, "the note at the left, dB", level(sub, 45), 0, 1.5)
		expect.Near(t, "the note at the right, dB", level(sub, 70), 0, 1.5)
	}
}

func TestManyChannelsThatAddUpToNothing(t *testing.T) {
	var ring []complex128
	for c := range 5 {
		ring = append(ring, cmplx.Rect(1, 2*math.Pi*float64(c)/5))
	}
	sub, _ := split(tone(50, ring...), ByAmplitude, 64)
	expect.Near(t, "level, dB", level(sub, 50), signal.DB(5), 1)
}

func TestOppositeBassIsThereAtItsOnset(t *testing.T) {
	x := tone(50, 1, 1).Then(tone(50, 1, -1))
	sub, _ := split(x, ByPower, 128)
	expect.Near(t, "level in the first 100 ms, dB", signal.DB(sub.Cut(2*rate, 2*rate+rate/10).Power()), 0, 2.5)
}

func TestLateBassIsTheSameOneBlockLater(t *testing.T) {
	x := signal.Tone(60, 0.5, 1<<15).Plus(1, signal.Noise(1, 1<<15, 1)).Pan(0.3)
	for _, rate := range []int{4000, 22050, 48000, 96000} {
		for _, block := range []int{32, 128, 1024} {
			prompt, late := New(rate, 2, block, ByPower), NewLate(rate, 2, block, ByPower)
			prompt.Configure(cutoff, false)
			late.Configure(cutoff, false)
			want, got := signal.Silence(1, x.Frames()), signal.Silence(1, x.Frames())
			for at := 0; at < x.Frames(); at += block {
				prompt.Gather(want[0][at:at+block], x.Cut(at, at+block))
				late.Gather(got[0][at:at+block], x.Cut(at, at+block))
			}
			expect.AtMost(t, fmt.Sprintf("error at %d Hz in blocks of %d", rate, block), got.Distance(want.Delayed(block)), 0.002)
		}
	}
}

func TestAShaperWeightsTheLateBassBinByBin(t *testing.T) {
	const frames = 1 << 15
	for _, c := range []struct {
		rate, block int
		leastSDR    float64
	}{{4000, 64, 25}, {22050, 512, 25}, {48000, 1024, 25}, {96000, 2048, 25}, {48000, 4096, 25}, {48000, 128, 0}, {48000, 32, 0}} {
		deep, high := signal.Tone(40*signal.Rate/float64(c.rate), 0.5, frames), signal.Tone(200*signal.Rate/float64(c.rate), 0.5, frames)
		shape := func(x signal.Audio, fromHz int) (gathered, shaped signal.Audio) {
			late := NewLate(c.rate, 1, c.block, ByPower)
			late.Configure(300, false)
			s := NewShaper(late)
			gains := make([]float32, s.Bins())
			for k := fromHz * 2 * c.block / c.rate; k < len(gains); k++ {
				gains[k] = 1
			}
			gathered, shaped = signal.Silence(1, frames), signal.Silence(1, frames)
			for at := 0; at < frames; at += c.block {
				late.Gather(gathered[0][at:at+c.block], x.Cut(at, at+c.block))
				s.Shape(shaped[0][at:at+c.block], gains)
			}
			return gathered.From(frames / 2), shaped.From(frames / 2)
		}
		errorOf := func(got, want signal.Audio) float64 { return signal.DB(got.Plus(-1, want).Power() / want.Power()) }
		want, got := shape(high, 0)
		expect.AtMost(t, fmt.Sprint(c, ": error with gains of 1, dB"), errorOf(got, want), -12)
		if _, got = shape(deep.Plus(1, high), 130); c.leastSDR > 0 {
			expect.AtMost(t, fmt.Sprint(c, ": error with the deep tone taken out, dB"), errorOf(got, want), -c.leastSDR)
		}
	}
}
