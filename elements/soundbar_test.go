package elements

import (
	"fmt"
	"math"
	"math/cmplx"
	"os/exec"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestTheSoundbarsCapsFollowItsDriversAndNotItsInput(t *testing.T) {
	for description, want := range map[string]string{
		"soundbar":                "channels=(int)2, channel-mask=(bitmask)0x0000000000000003",
		"soundbar subwoofer=true": "channels=(int)3, channel-mask=(bitmask)0x000000000000000b",
		"soundbar drivers=0.3,0,-0.3 subwoofer=true": "channels=(int)4, channel-mask=(bitmask)0x0000000000000000",
	} {
		s, x := open(t, description), hum(36000)
		surround := slices.Concat(x, signal.Silence(4, x.Frames()))
		s.play(x.Cut(0, 12000)).play(surround.Cut(12000, 24000)).play(x.From(24000))
		expect.Contains(t, s.lastCaps(), want)
		expect.Equal(t, "frames before caps", s.end().framesBefore(event("caps")), "[0]")
		expect.AtMost(t, "click", s.audio().Cut(4000, 32000).Click(), inaudibleClick)
	}
}

// manikin has the measured responses of KEMAR, which FFmpeg reads, by degrees to the left.
type manikin map[int]signal.Audio

func (m manikin) at(t *testing.T, degrees float64) signal.Audio {
	const grid = 5 // degrees between its measurements
	nearest := grid * int(math.Round(degrees/grid))
	if m[nearest] == nil {
		graph := fmt.Sprintf("aevalsrc=not(n)/20:d=0.02:s=44100,sofalizer=sofa=%s:rotation=%d:normalize=0,aresample=48000", kemar, nearest)
		raw, err := exec.Command("ffmpeg", "-v", "error", "-f", "lavfi", "-i", graph, "-f", "f32le", "-").Output()
		expect.NoError(t, err)
		m[nearest] = signal.FromRaw(raw, 2)
	}
	return m[nearest]
}

// transfer is the spectrum of an impulse response at a frequency.
func transfer(response []float32, hz float64) (sum complex128) {
	delay := cmplx.Rect(1, -2*math.Pi*hz/signal.Rate)
	for _, sample := range slices.Backward(response) {
		sum = sum*delay + complex(float64(sample), 0)
	}
	return sum
}

// ears gives the response of both at a frequency.
type ears func(hz float64) [2]complex128

// hear places the manikin 2.5 m from some drivers, and some metres to the left, with its face to the bar.
func (m manikin) hear(t *testing.T, feeds signal.Audio, drivers []float64, seat float64) ears {
	return func(hz float64) (sum [2]complex128) {
		for i, place := range drivers {
			way, head := math.Hypot(place-seat, 2.5), m.at(t, math.Atan2(place-seat, 2.5)*180/math.Pi)
			for ear := range sum {
				sum[ear] += transfer(feeds[i], hz) * transfer(head[ear], hz) * cmplx.Rect(1/way, -2*math.Pi*hz*way/343)
			}
		}
		return sum
	}
}

// lead is the time by which the left ear is earlier, in µs, that fits the phases from 300 to 1200 Hz best.
func (e ears) lead() (best float64) {
	phases := map[float64]float64{}
	for hz := 300.0; hz <= 1200; hz += 50 {
		both := e(hz)
		phases[hz] = cmplx.Phase(both[0] / both[1])
	}
	bestFit := math.Inf(-1)
	for lead := -900.0; lead <= 900; lead += 10 {
		var fit float64
		for hz, phase := range phases {
			fit += math.Cos(phase - 2e-6*math.Pi*hz*lead)
		}
		if fit > bestFit {
			best, bestFit = lead, fit
		}
	}
	return best
}

// powers are those of each ear in a band.
func (e ears) powers(low, high float64) (left, right float64) {
	const points = 16
	for i := range points {
		both := e(low + (high-low)*(float64(i)+0.5)/points)
		left += math.Pow(cmplx.Abs(both[0]), 2)
		right += math.Pow(cmplx.Abs(both[1]), 2)
	}
	return left, right
}

func (e ears) levelDifference() float64 {
	left, right := e.powers(1500, 6000)
	return signal.DB(left / right)
}

// colouration is the worst third of an octave from 200 Hz to 8 kHz against other ears, apart from one gain, in dB.
func (e ears) colouration(wanted ears) float64 {
	var deviations []float64
	for low := 200.0; low < 7000; low *= math.Cbrt(2) {
		left, right := e.powers(low, low*math.Cbrt(2))
		wantedLeft, wantedRight := wanted.powers(low, low*math.Cbrt(2))
		deviations = append(deviations, signal.DB((left+right)/(wantedLeft+wantedRight)))
	}
	mean := floats.Sum(deviations) / float64(len(deviations))
	return max(slices.Max(deviations)-mean, mean-slices.Min(deviations))
}

// With -v, it prints the figures of docs/soundbar.md.
func TestTheSoundbarOnAMeasuredHead(t *testing.T) {
	const frontLeft, centre, leftSurround = 0, 2, 4
	head := manikin{}
	loudspeaker := func(degrees float64) ears {
		response := head.at(t, degrees)
		return func(hz float64) [2]complex128 {
			return [2]complex128{transfer(response[0], hz), transfer(response[1], hz)}
		}
	}
	actual := loudspeaker(110)
	t.Logf("a real surround: %.0f µs, %.1f dB", actual.lead(), actual.levelDifference())
	for _, list := range []string{"0.4,-0.4", "0.45,0.2,0,-0.2,-0.45"} {
		drivers, _ := setting.Numbers(list)
		for _, strength := range []float64{1, 0.5, 0} {
			var feeds [6]signal.Audio
			for _, channel := range []int{frontLeft, centre, leftSurround} {
				click := signal.Silence(6, 600)
				click[channel][250] = 0.05
				feeds[channel] = open(t, fmt.Sprint("soundbar drivers=", list, " strength=", strength)).play(click).end().audio()
			}
			for _, seat := range []float64{0, 0.05, 0.6, -0.6} {
				surround, aside := head.hear(t, feeds[leftSurround], drivers, seat), math.Atan2(-seat, 2.5)*180/math.Pi
				front := head.hear(t, feeds[frontLeft], drivers, seat).colouration(loudspeaker(30 + aside))
				dialogue := head.hear(t, feeds[centre], drivers, seat).colouration(loudspeaker(aside))
				t.Logf("%s at %v, seat %v: surround %.0f µs, %.1f dB; colouration of the front %.1f, of the centre %.1f",
					list, strength, seat, surround.lead(), surround.levelDifference(), front, dialogue)
				if strength == 1 && seat == 0 {
					expect.Near(t, "the surround's lead, µs", surround.lead(), actual.lead(), 90)
					expect.Near(t, "its level difference, dB", surround.levelDifference(), actual.levelDifference(), 3)
					expect.AtMost(t, "colouration of the front and the centre, dB", max(front, dialogue), 3)
				}
				if len(drivers) == 5 {
					expect.AtMost(t, "colouration of the centre in any seat, dB", dialogue, 0.1)
				}
			}
		}
	}
}
