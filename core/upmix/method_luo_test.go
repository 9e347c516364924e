package upmix

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// pannedTone is eq. 9 of Luo for a tone: pan from 0 (left) to 180 degrees, and a phase by which the left leads.
func pannedTone(hz, pan, phase float64) signal.Audio {
	x := signal.Silence(2, 12000)
	for i := range x[0] {
		angle := 2 * math.Pi * hz * float64(i) / signal.Rate
		x[0][i] = float32(0.3 * math.Cos(pan*math.Pi/360) * math.Sin(angle))
		x[1][i] = float32(0.3 * math.Sin(pan*math.Pi/360) * math.Sin(angle-phase*math.Pi/180))
	}
	return x
}

func steadyPower(y signal.Audio) float64 { return y.Cut(3600, 8400).Power() }

func TestHalfPowerAnglesOfSectionIV(t *testing.T) {
	linear := func(c *Config) { c.Method, c.PanLaw = Beamform, PanLinear }
	for name, c := range map[string]struct {
		process func(signal.Audio) signal.Audio
		degrees float64
	}{
		"C_U": {upmixer(t, core.Surround30, using(CenterU)), 57},
		"CB2": {upmixer(t, core.Surround30, linear), 50},
		"CB3": {upmixer(t, core.Mono, linear, at(90, 45, 0, -45, -90)), 67},
	} {
		kept := func(pan float64) float64 {
			x := pannedTone(1000, pan, 0)
			return 2 * steadyPower(c.process(x).Pick(2)) / steadyPower(x.Pick(0).Plus(1, x.Pick(1)))
		}
		expect.Near(t, name+" at 90 degrees", kept(90), 1, 1e-3)
		expect.AtMost(t, name+" a degree outside", kept(c.degrees-1), 0.5)
		expect.AtLeast(t, name+" a degree inside", kept(c.degrees+1), 0.5)
	}
}

func TestAFoldDownGivesTheInputBack(t *testing.T) {
	x := signal.Music(signal.Rate/2, 1)
	for _, method := range []Method{CenterU, CenterV} {
		y := upmixer(t, core.Surround51, using(method))(x)
		expect.AtLeast(t, "share in the centre", share(y, fc), 0.2)
		expect.AtMost(t, "largest error", y.Pick(fl, fr).Plus(math.Sqrt2/2, y.Pick(fc, fc)).Distance(x), 1e-6)
	}
}

func TestNothingCancelsInMono(t *testing.T) {
	mono := upmixer(t, core.Mono)
	// A delay of 1 ms puts the channels in opposition at 500 Hz.
	for _, hz := range []float64{250, 500, 750, 1000} {
		tone := signal.Tone(hz, 0.3, 12000)
		y := mono(signal.Audio{tone[0], tone.Delayed(48)[0]})
		expect.Near(t, fmt.Sprint(hz, " Hz, dB"), signal.DB(steadyPower(y)/steadyPower(tone)), 0, 0.1)
	}
	noise := signal.Noise(1, 24000, 1)
	expect.AtLeast(t, "opposite channels: SDR, dB", noise.SDR(mono(noise.Spread(1, -1))), 60)
	expect.AtLeast(t, "channels 1 ms apart: SDR, dB", noise.SDR(mono(signal.Audio{noise[0], noise.Delayed(48)[0]})), 10)
}

func TestBeamsHaveConstantPowerOrConstantSum(t *testing.T) {
	for _, angles := range [][]float64{{30, -30}, {60, 0, -60}, {-20, 60, 20, -60}, {90, 45, 0, -45, -90}} {
		power := upmixer(t, core.Mono, using(Beamform), at(angles...))
		linear := upmixer(t, core.Mono, using(Beamform), at(angles...), func(c *Config) { c.PanLaw = PanLinear })
		for pan := 0.0; pan <= 180; pan += 22.5 {
			x := pannedTone(1000, pan, 0)
			expect.Near(t, "power", steadyPower(power(x))/steadyPower(x), 1, 1e-3)
			expect.Near(t, "power out of phase, dB", signal.DB(steadyPower(power(pannedTone(1000, pan, 120)))/steadyPower(x)), 0, 0.2)
			sum, y := signal.Silence(1, x.Frames()), linear(x)
			for c := range y {
				sum = sum.Plus(1, y.Pick(c))
			}
			expect.Near(t, "power of the sum", steadyPower(sum)/steadyPower(x), 1, 1e-3)
		}
	}
}

func TestFigure6HalfPowerPointsLieMidwayBetweenLoudspeakers(t *testing.T) {
	paper := []float64{0, 20, 60, 150, 180} // from the left
	process := upmixer(t, core.Mono, using(Beamform), at(90, 70, 30, -60, -90), func(c *Config) { c.Beta0 = 100 })
	for i, angle := range paper {
		x := pannedTone(1000, angle, 0)
		expect.Near(t, fmt.Sprint("share at ", angle), steadyPower(process(x).Pick(i))/steadyPower(x), 1, 1e-3)
		if i > 0 {
			y := process(pannedTone(1000, (paper[i-1]+angle)/2, 0))
			expect.Near(t, "share of one neighbour", steadyPower(y.Pick(i-1))/steadyPower(x), 0.5, 1e-3)
			expect.Near(t, "share of the other", steadyPower(y.Pick(i))/steadyPower(x), 0.5, 1e-3)
		}
	}
}

// The reference is eq. 10-16 in plain complex arithmetic.
func TestBeamsSteerByPanAndPhase(t *testing.T) {
	const beta0, beta1 = 1, 2
	process := upmixer(t, core.Mono, using(Beamform), at(90, 45, 0, -45, -90), func(c *Config) {
		c.Beta0, c.Beta1 = beta0, beta1
		c.AmbienceGain = -96
	})
	for _, c := range []struct{ hz, pan, phase float64 }{{500, 90, 40}, {500, 70, -50}, {4000, 70, -50}, {1000, 110, 150}} {
		theta := c.pan * math.Pi / 180
		left, right := complex(math.Cos(theta/2), 0), cmplx.Rect(math.Sin(theta/2), -c.phase*math.Pi/180)
		ratio := right / left
		bias := math.Pow(min(cmplx.Abs(ratio), 1/cmplx.Abs(ratio)), beta0+c.hz/1450*beta1)
		psi := (1-bias)*theta + bias*(math.Pi/2+math.Atan2(imag(ratio), math.Abs(real(ratio))))
		y := process(pannedTone(c.hz, c.pan, c.phase)).Cut(3600, 8400)
		for n := range y {
			look := float64(n) * math.Pi / 4
			beam := complex(math.Cos(look/2), 0)*left + complex(math.Sin(look/2), 0)*right
			want := math.Cos(min(2*math.Abs(psi-look), math.Pi/2)) * cmplx.Abs(beam) / math.Cos((theta-look)/2)
			expect.Near(t, fmt.Sprint(c, " in beam ", n), cmplx.Abs(y.Phasor(n, c.hz))/0.3, want, 0.01)
		}
	}
}
