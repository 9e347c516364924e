package measure

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const rate = 16000 // of the recordings, which keeps the tests quick

// tap is a path of a device that is made of delays alone, so that its output is known at any time.
type tap struct {
	in, out     int
	gain, delay float64
}

var device = []tap{{0, 0, 1, 0}, {1, 1, 0.9, 0}, {0, 1, -0.5, 0.00131}, {1, 0, -0.3, 0.01161}}

// record starts some seconds early, on a clock that runs faster by a factor.
func record(early, clock, gain float64) signal.Audio {
	y := signal.Silence(2, int((early+takes*takeTime)*rate))
	for n := range y.Frames() {
		for _, p := range device {
			t := float64(n)/rate/clock - early - p.delay
			if take := int(t / takeTime); t > 0 && take%2 == p.in {
				y[p.out][n] += float32(gain * p.gain * amplitude(take) * deviceSweep.at(t-float64(take)*takeTime-before, 0.495*rate))
			}
		}
	}
	return y
}

func measured(t *testing.T, recording signal.Audio) (response signal.Audio, warnings error) {
	response, err := Response(recording, rate, func(err error) { warnings = errors.Join(warnings, err) })
	expect.NoError(t, err)
	return response, warnings
}

// errorOf is that of a response against the device, in dB, up to a gain and some frames before the direct sound.
func errorOf(response signal.Audio) float64 {
	direct := slices.Index(response[0], slices.Max(response[0]))
	var product, got, wanted float64
	for hz := 30.0; hz < 6000; hz *= 1.2 {
		for _, p := range device {
			var h complex128
			for n, x := range response[2*p.in+p.out] {
				h += cmplx.Rect(float64(x), -2*math.Pi*hz*float64(n-direct)/rate)
			}
			want := cmplx.Rect(p.gain, -2*math.Pi*hz*p.delay)
			product, got, wanted = product+real(h*cmplx.Conj(want)), got+power(h), wanted+power(want)
		}
	}
	return decibels(1 - product*math.Abs(product)/got/wanted)
}

func TestTheResponseIsFreeOfTheRecordingsDelayLevelPolarityAndClock(t *testing.T) {
	for _, c := range []struct{ early, clock, gain float64 }{{0, 1, 1}, {2.34567, 1.0002, -0.03}, {0.5, 1 - 0.99*maxDrift, 1}} {
		y := record(c.early, c.clock, c.gain)
		response, warnings := measured(t, y.Plus(0.001*c.gain, signal.Noise(2, y.Frames(), 1)))
		expect.NoError(t, warnings)
		expect.AtMost(t, fmt.Sprint("error for ", c), errorOf(response), -40)
		expect.Near(t, "energy of an output", response.Power()*float64(response.Frames())/2, 1, 0.05)
		expect.AtMost(t, "seconds", float64(response.Frames())/rate, 0.1)
	}
}

func TestADoubtfulRecordingGetsAWarning(t *testing.T) {
	clean := record(1, 1, 1)
	shaped := func(shape func(float64) float64) signal.Audio {
		y := clean.Times(1)
		for _, channel := range y {
			for n, x := range channel {
				channel[n] = float32(shape(float64(x)))
			}
		}
		return y
	}
	response, warnings := measured(t, shaped(func(x float64) float64 { return min(max(8*x, -1), 1) }))
	expect.Error(t, warnings, "clips", "not linear")
	expect.AtMost(t, "error of the quiet sweeps", errorOf(response), -30)

	_, warnings = measured(t, shaped(func(x float64) float64 { return x + 0.2*math.Abs(x) })) // the same at any level
	expect.Error(t, warnings, "not linear")

	_, warnings = measured(t, clean.Plus(0.5, signal.Noise(2, clean.Frames(), 1)))
	expect.Error(t, warnings, "too noisy")
	expect.Equal(t, "warnings of noise", len(warnings.(interface{ Unwrap() []error }).Unwrap()), 1)
}

func TestLostOrAddedFramesGetAWarningWhereTheyMatter(t *testing.T) {
	exact, drifting := record(0, 1, 1), record(0, 1.00005, 1)
	for _, c := range []struct {
		clean   signal.Audio
		seconds float64
		lost    int
		warning string
	}{
		{exact, 0.2, 32, ""},
		{exact, 1, 100, ""}, // at 20 Hz
		{exact, 2, 32, "lost"},
		{drifting, 4.2, -32, "out of step"},
		{exact, 8.8, 32, "16.0 frames apart"},
		{drifting, 8.8, -1, "0.5 frames apart"},
		{exact, 13.3, 1, "out of step"},
		{exact, 8.8, 512, "lost"},
	} {
		at := int(c.seconds * rate)
		var slipped signal.Audio
		for _, channel := range c.clean {
			slipped = append(slipped, slices.Concat(channel[:at], channel[at+c.lost:]))
		}
		response, warnings := measured(t, slipped)
		if c.warning != "" {
			expect.Error(t, warnings, c.warning)
			continue
		}
		expect.NoError(t, warnings)
		expect.AtMost(t, fmt.Sprint("error with a loss at ", c.seconds), errorOf(response), -30)
	}
}

func TestDriftBeyondTheLimitIsNamed(t *testing.T) {
	_, warnings := measured(t, record(0, 1.0004, 1))
	expect.Error(t, warnings, "400 ppm", "the limit is 300")
}

func TestARecordingWithoutTheWholeSignalIsRefused(t *testing.T) {
	clean := record(6, 1, 1)
	for _, c := range []struct {
		recording signal.Audio
		want      string
	}{
		{clean[:1], "must be stereo"}, {clean.Cut(0, 10*rate), "too short"}, {clean.Cut(0, 19*rate), "not all four"},
		{signal.Noise(2, 20*rate, 1), "not in it"}, {signal.Silence(2, 20*rate), "not in it"}, {clean.Times(math.NaN()), "finite"},
	} {
		_, err := Response(c.recording, rate, func(error) {})
		expect.Error(t, err, c.want)
	}
}
