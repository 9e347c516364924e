package binaural

import (
	"fmt"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const measuredRate = 44100

// toy is a head whose cues are known: for each 30 degrees to the left, the right
// ear is 8 frames later and 4 dB softer. Both ears ring at 3 kHz, by about 15 dB.
func toy(azimuth, elevation, distance float64) Measurement {
	direction := hrtf.Toward(azimuth, elevation)
	steps := math.Round(math.Asin(math.Sin(azimuth*math.Pi/180)) * 6 / math.Pi)
	m := Measurement{X: distance * direction.X, Y: distance * direction.Y, Z: distance * direction.Z}
	for ear, side := range hrtf.EarSides {
		m.Responses[ear] = make([]float32, 300)
		ringing, gain := m.Responses[ear][int(60-4*side*steps):], math.Pow(10, 2*side*steps/20)
		for n := range ringing {
			ringing[n] = float32(gain * math.Pow(0.88, float64(n)) * math.Cos(2*math.Pi*3000*float64(n)/measuredRate))
		}
	}
	return m
}

func toySet(distance float64, elevations ...float64) (set []Measurement) {
	for _, elevation := range elevations {
		for azimuth := 0.0; azimuth < 360; azimuth += 30 {
			set = append(set, toy(azimuth, elevation, distance))
		}
	}
	return set
}

func newHead(t *testing.T, set []Measurement) *Head {
	t.Helper()
	head, err := NewHead(measuredRate, set)
	expect.NoError(t, err)
	return head
}

func TestAMeasuredHeadKeepsItsCuesAtAnyRateAndBetweenItsDirections(t *testing.T) {
	head := newHead(t, toySet(1.5, -10, 0, 10))
	for _, rate := range []int{8000, 44100, 48000, 192000} {
		for _, azimuth := range []float64{30, 42, -77} {
			e, what := from(t, head, rate, azimuth), fmt.Sprint(azimuth, " degrees at ", rate)
			expect.Near(t, "lag, "+what, e.lag(), 1e6*8*azimuth/30/measuredRate, 8)
			expect.Near(t, "level difference, "+what, e.leftOverRight(2000), 4*azimuth/30, 0.2)
		}
	}
}

func TestWhatAllDirectionsShareIsTakenOut(t *testing.T) {
	e := impulse(build(t, signal.Rate, core.Mono, func(c *Config) { c.Head = newHead(t, toySet(1.5, 0)) }), 1, 0)
	for _, hz := range []float64{40, 200, 1000, 3000, 9000, 18000} {
		expect.Near(t, fmt.Sprint("level at ", hz), e.level(hz), 0, 0.7)
	}
}

// Long waves pass a head unchanged, whatever the measuring loudspeaker made of them. The toy's ears differ by 12 dB in all bands.
func TestAMeasuredHeadHasTheSameDeepBassAtBothEars(t *testing.T) {
	e := from(t, newHead(t, toySet(1.5, 0)), signal.Rate, 90)
	expect.Near(t, "level difference at 30 Hz, dB", e.leftOverRight(30), 0, 3)
	expect.Near(t, "level difference at 1 kHz, dB", e.leftOverRight(1000), 12, 0.5)
}

func TestDelaysThatComeApartFromTheResponsesCount(t *testing.T) {
	set := toySet(1.5, 0)
	for i := range set {
		set[i].Delays = [2]float64{100, 104.41}
	}
	expect.Near(t, "lag ahead, µs", from(t, newHead(t, set), signal.Rate, 0).lag(), 100, 2)
}

func TestOfSeveralDistancesTheFarthestIsTaken(t *testing.T) {
	near := toySet(0.3, 0)
	for i := range near {
		near[i].Delays[1] = 20
	}
	expect.Near(t, "lag ahead, µs", from(t, newHead(t, append(near, toySet(1, 0)...)), signal.Rate, 0).lag(), 0, 2)
}

func TestALoudspeakerFarFromAllMeasurementsGivesAWarning(t *testing.T) {
	level := func(c *Config) { c.Head = newHead(t, toySet(1.5, 0)) }
	expect.NoError(t, build(t, signal.Rate, core.Surround71, level).Warning())
	expect.Error(t, build(t, signal.Rate, core.Surround714, level).Warning(), "channel 9 is 42 degrees away")
}

func warningOf(t *testing.T, set []Measurement, mirror bool) error {
	t.Helper()
	return build(t, signal.Rate, core.Stereo, func(c *Config) { c.Head, c.Mirror = newHead(t, set), mirror }).Warning()
}

func TestAFewUnusableMeasurementsAreLeftOutWithAWarning(t *testing.T) {
	set := toySet(1.5, 0)
	set[5].Responses[0] = nil
	expect.Error(t, warningOf(t, set, false), "1 of the 12 measurements", "measurement 6 is silent")
}

// Many heads were measured with a loudspeaker that has no bass, and the room's rumble takes its place.
func TestTheLagSurvivesNoiseInTheBass(t *testing.T) {
	set := toySet(1.5, 0)
	for i := range set {
		for n := range set[i].Responses[1] {
			rumble := 0.006 * math.Sin(2*math.Pi*300*float64(n)/measuredRate+float64(i))
			set[i].Responses[1][n] += float32(rumble * (1 - math.Cos(2*math.Pi*float64(n)/300)))
		}
	}
	expect.NoError(t, warningOf(t, set, false))
	head := newHead(t, set)
	for _, azimuth := range []float64{30, 60, -90} {
		expect.Near(t, fmt.Sprint("lag at ", azimuth), from(t, head, signal.Rate, azimuth).lag(), 1e6*8*azimuth/30/measuredRate, 80)
	}
}

func TestEarsThatContradictTheDirectionsGiveAWarning(t *testing.T) {
	for want, damage := range map[string]func(*Measurement){
		"left and right seem exchanged": func(m *Measurement) { m.Y = -m.Y },
		"delays may be exchanged":       func(m *Measurement) { m.Delays[0] = 32 * m.Y },
		"the far ear is the louder": func(m *Measurement) {
			m.Responses[0] = signal.Audio{m.Responses[0]}.Times(math.Pow(10, -0.8*m.Y))[0]
		},
		"many of the stated directions": func(m *Measurement) { m.X, m.Y = m.Y, m.X },
	} {
		set := toySet(1.5, 0)
		for i := range set {
			damage(&set[i])
		}
		expect.Error(t, warningOf(t, set, false), want)
	}
}

func TestMirrorPutsExchangedSidesRight(t *testing.T) {
	for _, set := range [][]Measurement{toySet(1.5, 0), toyRoom(3000)} {
		left := func(mirror bool) ears {
			return impulse(build(t, signal.Rate, core.Stereo, func(c *Config) { c.Head, c.Mirror = newHead(t, set), mirror }), 2, 0)
		}
		want := left(false)
		expect.NoError(t, warningOf(t, set, false))
		for i := range set {
			set[i].Y *= -1
		}
		expect.Error(t, warningOf(t, set, false), "exchanged")
		expect.NoError(t, warningOf(t, set, true))
		expect.AtMost(t, "largest difference", left(true).Distance(want.Audio), 1e-6)
	}
}

func TestUnusableMeasurementsAreRefused(t *testing.T) {
	for want, damage := range map[string]func(*Measurement){
		"has no direction":     func(m *Measurement) { m.X, m.Y = 0, 0 },
		"is silent":            func(m *Measurement) { m.Responses[1] = nil },
		"are out of range":     func(m *Measurement) { m.Responses[0][9] = float32(math.NaN()) },
		"and the limit is 2 s": func(m *Measurement) { m.Responses[0] = make([]float32, 2*measuredRate+1) },
		"has a delay of NaN":   func(m *Measurement) { m.Delays[0] = math.NaN() },
		"ms apart":             func(m *Measurement) { m.Delays[0] = 441 },
	} {
		m := toy(30, 0, 1)
		damage(&m)
		_, err := NewHead(measuredRate, []Measurement{m})
		expect.Error(t, err, want)
	}
	_, err := NewHead(measuredRate, nil)
	expect.Error(t, err, "no responses")
	_, err = NewHead(math.NaN(), toySet(1, 0))
	expect.Error(t, err, "rate")
}
