package wfs

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/gst-soundstage/soundstage/core/internal/array"
	"github.com/gst-soundstage/soundstage/core/wfs/internal/separate"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// bothLatencies runs a test with each front end. Its function adapts a Config.
func bothLatencies(t *testing.T, test func(t *testing.T, mode func(Config) Config)) {
	for name, low := range map[string]bool{"frames": false, "low latency": true} {
		t.Run(name, func(t *testing.T) {
			test(t, func(cfg Config) Config {
				cfg.LowLatency, cfg.Separation = low, cfg.Separation && !low
				return cfg
			})
		})
	}
}

// withUpdates plays x, and lets change set the Config before each buffer.
func withUpdates(t *testing.T, cfg Config, x signal.Audio, buffer int, change func(cfg *Config, seconds float64)) signal.Audio {
	r, y := renderer(t, cfg, len(x)), signal.Silence(len(cfg.Loudspeakers()), x.Frames())
	for at := 0; at < x.Frames(); at += buffer {
		change(&cfg, float64(at)/signal.Rate)
		expect.Equal(t, "updated in place", r.Update(cfg), true)
		end := min(at+buffer, x.Frames())
		r.Process(y.Cut(at, end), x.Cut(at, end))
	}
	return y
}

// envelope is the complex amplitude of a tone at a seat, a thousand times a second.
func envelope(y signal.Audio, speakers Array, seat complex128, hz float64) (amplitudes []complex128) {
	const window, step, longest = 4 * 48, 48, 600
	carrier, sum := make([]complex128, y.Frames()), make([]complex128, y.Frames())
	for i := range carrier {
		carrier[i] = cmplx.Rect(1, -2*math.Pi*hz*float64(i)/signal.Rate)
	}
	for c, s := range speakers {
		// The carrier's delay is exact, and the envelope's is rounded to a frame.
		r := cmplx.Abs(array.Place(s.Point) - seat)
		way, late := cmplx.Rect(1/r, -2*math.Pi*hz*r/speedOfSound), int(r/speedOfSound*signal.Rate+0.5)
		for i, x := range y[c][:y.Frames()-late] {
			sum[i+late] += complex(float64(x), 0) * carrier[i] * way
		}
	}
	for at := longest; at+window < len(sum); at += step {
		var mean complex128
		for i, x := range sum[at : at+window] {
			mean += x * complex((1-math.Cos(2*math.Pi*float64(i)/window))/window, 0)
		}
		amplitudes = append(amplitudes, 2*mean)
	}
	return amplitudes
}

// sidebands is the share of a moving tone's power, in dB, that is further from it than the given frequency.
func sidebands(amplitudes []complex128, beyond float64) float64 {
	n := float64(len(amplitudes))
	windowed := make([]complex128, len(amplitudes))
	for i, a := range amplitudes {
		windowed[i] = a * complex(1-math.Cos(2*math.Pi*float64(i)/n), 0)
	}
	var outside, all float64
	for k, bin := range fourier.NewCmplxFFT(len(windowed)).Coefficients(nil, windowed) {
		power := real(bin * cmplx.Conj(bin))
		all += power
		hz := 1000 * min(float64(k), n-float64(k)) / n
		if hz > beyond {
			outside += power
		}
	}
	return signal.DB(outside / all)
}

func TestASourceAtFiveMetresASecondHasNoSidebands(t *testing.T) {
	const speed, frames = 5, signal.Rate / 2
	round := func(radius float64) func(float64) complex128 {
		return func(seconds float64) complex128 { return cmplx.Rect(radius, speed*seconds/radius) }
	}
	past := func(x float64) func(float64) complex128 {
		return func(seconds float64) complex128 { return complex(x, speed*(seconds-0.29)) }
	}
	wide := DefaultConfig()
	wide.Speakers = 96
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		for name, c := range map[string]struct {
			cfg Config
			way func(seconds float64) complex128
			hz  float64
		}{
			"focused in the ring": {ringConfig(), round(1), 1000},
			"behind the ring":     {ringConfig(), round(2.5), 1000},
			"focused at a line":   {wide, past(1), 2000},
			"behind a line":       {wide, past(2.5), 2000},
		} {
			for _, buffer := range []int{256, 480, 1024} {
				cfg := mode(placed(c.cfg, 0))
				y := withUpdates(t, cfg, signal.Tone(c.hz, 0.1, frames), buffer, func(cfg *Config, seconds float64) {
					cfg.Positions[0] = Point{X: real(c.way(seconds)), Y: imag(c.way(seconds))}
				})
				// The Doppler shift itself is up to hz speed / c, and the window adds a few Hz.
				level := sidebands(envelope(y.From(4800), cfg.Loudspeakers(), 0.5i, c.hz), c.hz*speed/speedOfSound+10)
				t.Logf("%s, moved every %d frames: %.1f dB", name, buffer, level)
				expect.AtMost(t, fmt.Sprint(name, ", moved every ", buffer, " frames: sidebands, dB"), level, -40)
			}
		}
	})
}

// Against the same source at rest in each place, a moving one has the field of where it should be by then.
func TestAMovingSourceIsWhereItWasSentForThatSound(t *testing.T) {
	const hz, seat, speed = 800, 0.5i, 2
	cfg := placed(ringConfig(), 0)
	way := func(seconds float64) complex128 { return complex(2.5, speed*seconds) }
	y := withUpdates(t, cfg, signal.Tone(hz, 0.01, 19200), 256, func(cfg *Config, seconds float64) {
		cfg.Positions[0] = Point{X: real(way(seconds)), Y: imag(way(seconds))}
	}).From(renderer(t, cfg, 1).Latency())
	for at := 4800; at < 14400; at += 2400 {
		_, from := fieldOf(y.Cut(at-240, at+240), cfg.Loudspeakers(), hz).at(seat)
		_, want := toneField(t, placed(cfg, way(float64(at)/signal.Rate)), hz).at(seat)
		expect.AtMost(t, "degrees off; 20 ms of the way are 0.9", degreesBetween(from, want), 0.4)
	}
}

func TestAfterAMoveASourceSoundsAsIfItHadAlwaysBeenThere(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		x := signal.Tone(150, 0.3, 24000)
		for name, goal := range map[string]Point{"a glide": {X: 2.1, Y: 0.3}, "a jump": {X: -3, Y: 1}, "through the array": {X: 1.45}} {
			cfg := mode(placed(ringConfig(), 1.8))
			y := withUpdates(t, cfg, x, 300, func(cfg *Config, seconds float64) {
				if seconds > 0.15 {
					cfg.Positions[0] = goal
				}
			})
			want := withUpdates(t, mode(placed(cfg, array.Place(goal))), x, x.Frames(), func(*Config, float64) {})
			expect.AtMost(t, name+": difference in the end", y.From(18000).Distance(want.From(18000)), 1e-6)
			expect.AtMost(t, name+": click", y.From(4800).Click(), 2e-4)
		}
	})
}

func TestAGlideResamplesAlongTheDelay(t *testing.T) {
	const frames, turn = 128, 0.05 // radians a frame
	from, to := feed{0.5, 20.3}, feed{1, 9.9}
	sum, upsampled := make([]float32, 200), make([]float32, 2*frames+2)
	for i := range upsampled {
		upsampled[i] = float32(math.Sin(turn * (float64(i)/2 - 1)))
	}
	addResampled(sum, upsampled, frames, from, to)
	for n, got := range sum {
		// Frame u is played at u plus its delay, which runs from that of frame -1 to that of the last.
		share, want := (float64(n+1)-from.delay)/(frames+to.delay-from.delay), 0.0
		if share > 0 && share <= 1 {
			want = (0.5 + 0.5*share) * math.Sin(turn*(share*frames-1))
		}
		expect.Near(t, fmt.Sprint("frame ", n), float64(got), want, 1e-4)
	}
}

// Whatever is set and whenever, nothing runs out of delay lines or beyond its buffers.
func TestWildChangesStayWithinBounds(t *testing.T) {
	bothLatencies(t, func(t *testing.T, mode func(Config) Config) {
		random, x := rand.New(rand.NewPCG(1, 2)), signal.Noise(6, signal.Rate, 1)
		cfg := mode(DefaultConfig())
		cfg.Array, cfg.Limiter = withSubwoofers(parsed(t, circle(9, 2)), 5i).Array, false
		y := withUpdates(t, cfg, x, 97, func(cfg *Config, _ float64) {
			in := &cfg.Inputs[random.IntN(6)]
			reach := math.Pow(10, 3*random.Float64()-2)
			change := random.IntN(12)
			switch change {
			case 0:
				in.Mute = !in.Mute
			case 1:
				cfg.Wave, cfg.Bass, cfg.Attenuation = Wave(random.IntN(2)), Bass(random.IntN(3)), random.Float64()
			case 2:
				cfg.Separation, cfg.Sources = !cfg.LowLatency && random.IntN(4) > 0, 1+random.IntN(separate.MaxSources)
			case 3:
				*in = Input{}
			default:
				in.X += reach * random.NormFloat64()
				in.Y += reach * random.NormFloat64()
				in.HasX, in.HasY = true, true
			}
		})
		expect.AtMost(t, "peak", y.Peak(), 8*x.Peak())
		expect.AtLeast(t, "power against the input's", y.Power()/x.Power(), 0.05)
	})
}
