package widening

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/widening/internal/model"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// room plays each channel from a place in a hall, and records with two cardioids that are some
// metres apart and turned outwards by an angle. It has the images of Allen and Berkley, "Image
// Method for Efficiently Simulating Small-Room Acoustics", up to 0.25 s.
func room(spacing, degrees float64, sources [2]r3.Vec) func(signal.Audio) signal.Audio {
	const reflection, reach, frames = 0.75, 4, second / 4
	size, middle := r3.Vec{X: 17, Y: 11.3, Z: 7.1}, r3.Vec{X: 6.2, Y: 5.1, Z: 2.3}
	mirrored := func(n int, place, length float64) float64 {
		if n%2 != 0 {
			place = length - place
		}
		return float64(n)*length + place
	}
	h := signal.Silence(4, frames)
	for channel, path := range h {
		source, outwards := sources[channel/2], float64(1-2*(channel%2))
		microphone := r3.Add(middle, r3.Vec{Y: outwards * spacing / 2})
		facing := r3.Vec{X: math.Cos(degrees * math.Pi / 180), Y: outwards * math.Sin(degrees*math.Pi/180)}
		for image := range (2*reach + 1) * (2*reach + 1) * (2*reach + 1) {
			i, j, k := image%(2*reach+1)-reach, image/(2*reach+1)%(2*reach+1)-reach, image/(2*reach+1)/(2*reach+1)-reach
			place := r3.Vec{X: mirrored(i, source.X, size.X), Y: mirrored(j, source.Y, size.Y), Z: mirrored(k, source.Z, size.Z)}
			way := r3.Sub(place, microphone)
			gain := math.Pow(reflection, float64(max(i, -i)+max(j, -j)+max(k, -k))) * (1 + r3.Cos(way, facing)) / r3.Norm(way)
			first, weights := model.FractionalDelay(r3.Norm(way) / 343 * second)
			if first+len(weights) < frames {
				for n, weight := range weights {
					path[first+n] += float32(gain * weight)
				}
			}
		}
	}
	return func(x signal.Audio) signal.Audio {
		s := defaultSystem(ModelResponse, 1)
		s.Response, _ = NewResponse(signal.Rate, h)             // it has four channels, and sound
		w, _ := NewWidener(WidenConfig{System: s}, signal.Rate) // and so is valid
		return x.Through(w, 2)
	}
}

var (
	acrossTheStage = [2]r3.Vec{{X: 11, Y: 8.1, Z: 1.5}, {X: 12, Y: 2.6, Z: 1.2}}
	atOneSide      = [2]r3.Vec{{X: 9, Y: 8.5, Z: 1.5}, {X: 10.5, Y: 6.9, Z: 1.2}}
)

// surf keeps a tenth of the sound, under noise that swells at one side of a diffuse field.
// Its side signal lags by some degrees in every band, as with microphones that do not match.
func surf(degrees float64) func(signal.Audio) signal.Audio {
	return func(x signal.Audio) signal.Audio {
		noise := signal.Noise(3, x.Frames(), uint64(degrees))
		for i := range noise[0] {
			noise[0][i] *= float32(1 + 0.6*math.Sin(float64(i)/second))
		}
		y := noise.Pan(0.3).Plus(0.45, noise[1:])
		y = y.Times(math.Sqrt(x.Power()/y.Power())).Plus(0.3, x)
		return onSide(func(hz float64) complex128 { return cmplx.Rect(1, -degrees*math.Pi/180*min(hz/100, 1)) }).apply(y)
	}
}

// realRecordings are kinds of sound that nobody has pan-potted.
var realRecordings = []treatment{
	{"A hall, microphones 17 cm apart", room(0.17, 55, acrossTheStage)},
	{"A hall, 60 cm apart", room(0.6, 10, acrossTheStage)},
	{"A hall, 10 cm apart, the band at one side", room(0.1, 45, atOneSide)},
	{"Surf, with the side signal 15 degrees late", surf(15)},
}

// chimes are long, pure notes, each with a level and a phase of its own in each channel.
func chimes(frames int, seed uint64) signal.Audio {
	random, y := rand.New(rand.NewPCG(seed, 3)), signal.Noise(2, frames, seed).Times(1e-4)
	for start := 0; start < frames; start += second / 2 {
		step := cmplx.Rect(math.Exp(-2.0/second), 2*math.Pi*523*math.Exp2(float64(random.IntN(3)*5)/12)/second)
		for _, channel := range y {
			z := cmplx.Rect(0.02+0.05*random.Float64(), 2*math.Pi*random.Float64())
			for i := start; i < min(start+2*second, frames); i++ {
				channel[i], z = channel[i]+float32(real(z)*min(float64(i-start)/200, 1)), z*step
			}
		}
	}
	return y
}

func TestRoomsSurfAndChimesAreLeftBitForBit(t *testing.T) {
	for _, k := range realRecordings {
		expectUntouched(t, k.name, k.apply(music()))
	}
	for seed := range uint64(3) {
		expectUntouched(t, "chimes", chimes(5*second, seed))
	}
}

// Intensity stereo sends the treble as one signal, and a panning.
func TestAWidenerIsFoundBelowATrebleThatCodingHasMadeReal(t *testing.T) {
	x := music().Cut(0, 8*second)
	bass := network(func(hz float64) (direct, cross complex128) { return complex(math.Exp(-math.Pow(hz/4000, 16)), 0), 0 })
	for name, wide := range map[string]signal.Audio{
		"a canceller": textbook[2].apply(x), "the Virtualizer": widened(t, x, virtualizerSystem(0.8)),
	} {
		low := bass.apply(wide)
		coded := low.Plus(1, wide.Plus(-1, low).Pan(0.3))
		y := coded.Through(blind(t), 2)
		expect.AtLeast(t, name+": gain, dB",
			imageSDR(x.From(7*second), y.From(7*second))-imageSDR(x.From(7*second), coded.From(7*second)), 6)
	}
}
