package binaural

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// toyRoom is the toy head with reverberation after 5 ms.
func toyRoom(frames int) []Measurement {
	set := toySet(1.5, 0)
	for i := range set {
		for ear, late := range signal.Noise(2, frames, uint64(i)).Times(0.2) {
			copy(late, set[i].Responses[ear])
			set[i].Responses[ear] = late
		}
	}
	return set
}

func withResponse(t *testing.T, rate int, channels signal.Audio) func(*Config) {
	t.Helper()
	response, err := NewResponse(rate, channels)
	expect.NoError(t, err)
	return func(c *Config) { c.Response = response }
}

// impulseResponse is the output for a unit impulse in one channel, at a frame off the grid of blocks.
func impulseResponse(r *Renderer, channels, channel, frames int) signal.Audio {
	const at, size = 77, 0.125
	x := signal.Silence(channels, at+frames)
	x[channel][at] = size
	r.Reset()
	return x.Through(r, 2).From(at).Times(1 / size)
}

func TestAHeSuViFileIsAppliedAsItIs(t *testing.T) {
	const rate = 8000
	h := signal.Noise(14, 700, 1)
	for layout, columns := range map[core.Layout][][]int{
		core.Surround71:     {{0, 1}, {8, 7}, {6, 13}, {6, 13}, {4, 5}, {12, 11}, {2, 3}, {10, 9}},
		core.Surround51Side: {4: {2, 3}, 5: {10, 9}},
		core.Surround41:     {2: {6, 13}, 3: {4, 5}, 4: {12, 11}},
	} {
		whole, half := build(t, rate, layout, withResponse(t, rate, h)), build(t, rate, layout, withResponse(t, rate, h[:7]))
		for c, ears := range columns {
			if ears != nil {
				expect.AtMost(t, fmt.Sprint(layout, c), impulseResponse(whole, layout.Channels, c, 700).Distance(h.Pick(ears...)), 1e-6)
				symmetric := impulseResponse(half, layout.Channels, c, 700)
				expect.AtMost(t, fmt.Sprint("symmetric ", layout, c), symmetric.Distance(h.Pick(ears[0]%7, ears[1]%7)), 1e-6)
			}
		}
	}
}

func TestResponsesOfAnyLengthAreConvolvedWhole(t *testing.T) {
	const rate = core.MinRate // where two seconds need the most sizes of block
	for _, frames := range []int{1, 50, 127, 300, 1100, 2 * rate} {
		h := signal.Noise(7, frames, 1)
		r := build(t, rate, core.Stereo, withResponse(t, rate, h))
		expect.AtMost(t, "latency", float64(r.Latency())/rate, 0.006)
		x := signal.Silence(2, frames+2000)
		want := signal.Silence(2, x.Frames())
		for i, at := range []int{0, 13, 64, 515, 1999} {
			x[i%2][at] = 0.5
			want = want.Plus(0.5, h.Pick(i%2, 1-i%2).Then(signal.Silence(2, 2000)).Delayed(at))
		}
		expect.AtMost(t, fmt.Sprint(frames, " frames: largest error"), x.Through(r, 2).Distance(want), 1e-6)
	}
}

func TestAResponseIsFittedToTheRate(t *testing.T) {
	h := signal.Noise(7, 1500, 1).Delayed(100)
	for _, rates := range [][2]int{{44100, 48000}, {96000, 44100}, {16000, 48000}} {
		got := ears{impulseResponse(build(t, rates[1], core.Mono, withResponse(t, rates[0], h)), 1, 0, 5000), rates[1], 0}
		for _, hz := range []float64{50, 1000, 7000} {
			expect.AtMost(t, fmt.Sprint(rates, " at ", hz), cmplx.Abs(got.at(0, hz)-ears{h, rates[0], 0}.at(6, hz)), 2e-3)
		}
	}
}

func TestLoudspeakersThatAResponseLacksArePanned(t *testing.T) {
	const rate, half = 8000, math.Sqrt2 / 2
	h := signal.Noise(14, 700, 1)
	r := build(t, rate, core.Surround61Side, withResponse(t, rate, h))
	expect.AtMost(t, "the rear centre", impulseResponse(r, 7, 4, 700).Distance(h.Pick(4, 5).Plus(1, h.Pick(12, 11)).Times(half)), 1e-6)
	r = build(t, rate, core.Mono, func(c *Config) { withResponse(t, rate, h)(c); c.Yaw = -60 })
	turned := impulseResponse(r, 1, 0, 700)
	expect.AtMost(t, "the centre of a turned head", turned.Distance(h.Pick(0, 1).Plus(1, h.Pick(2, 3)).Times(half)), 1e-6)
}

// Between the loudspeakers at 30 and 90 degrees, the gains follow the sine and cosine law of constant power.
func TestTheNearerOfTwoPannedResponsesIsTheLouder(t *testing.T) {
	const rate, frames = 8000, 700
	const frontLeft, sideLeft = 0, 2 // the file's channels for the left ear
	h := signal.Silence(14, frames)
	early, late := 10, frames-10 // in the part that follows the head, and in the tail
	h[frontLeft][early], h[frontLeft][late] = 1, 1
	h[sideLeft][early+1], h[sideLeft][late+1] = 1, 1
	response := withResponse(t, rate, h)
	for _, azimuth := range []float64{40, 50, 70, 80} {
		r := build(t, rate, core.Mono, func(c *Config) {
			response(c)
			c.Yaw = -azimuth
		})
		leftEar := impulseResponse(r, 1, 0, frames)[0]
		side, front := math.Sincos((azimuth - 30) / 60 * math.Pi / 2)
		for _, at := range []int{early, late} {
			what := fmt.Sprintf("at %v degrees and frame %d, the gain of the ", azimuth, at)
			expect.Near(t, what+"front", float64(leftEar[at]), front, 0.03)
			expect.Near(t, what+"side", float64(leftEar[at+1]), side, 0.03)
		}
	}
}

// The first turn is over within one hop, so the renderer sees a single change of the heading.
func TestEveryLoudspeakerFollowsATurnOfTheHead(t *testing.T) {
	const rate, followed = 16000, 200
	azimuths := []float64{30, -30, 0, 120, -90}
	for name, change := range map[string]func(*Config){
		"free field":    unchanged,
		"built-in room": func(c *Config) { c.Room = 1 },
		"measured room": func(c *Config) { c.Head = newHead(t, toyRoom(3000)) },
	} {
		cfg := DefaultConfig()
		change(&cfg)
		cfg.SpeakerAngles, cfg.Yaw = azimuths, 6
		turning := build(t, rate, core.Surround50, func(c *Config) { *c = cfg })
		reference := build(t, rate, core.Surround50, func(c *Config) { *c = cfg })
		pause := signal.Silence(len(azimuths), rate/3) // long enough for the head to arrive, and the room to fall silent
		pause.Through(turning, 2)
		for _, yaw := range []float64{9.5, -70, -73} {
			cfg.Yaw = yaw
			expect.Equal(t, "updated", turning.Update(cfg) && reference.Update(cfg), true)
			for c := range azimuths {
				x := signal.Silence(len(azimuths), followed)
				x[c][0] = 0.125
				got := pause.Then(x).Through(turning, 2).From(pause.Frames()).Times(8)
				want := impulseResponse(reference, len(azimuths), c, followed)
				expect.AtMost(t, fmt.Sprintf("%s, yaw %v, channel %d", name, cfg.Yaw, c), got.Distance(want), 1e-5)
			}
		}
	}
}

func TestUnusableResponsesAreRefused(t *testing.T) {
	for want, h := range map[string]signal.Audio{
		"has 2 channels": signal.Noise(2, 9, 1),
		"limit is 2 s":   signal.Silence(7, 8001),
		"is silent":      signal.Silence(14, 9),
		"out of range":   signal.Noise(7, 9, 1).Times(1e30),
	} {
		_, err := NewResponse(4000, h)
		expect.Error(t, err, want)
	}
	cfg := DefaultConfig()
	withResponse(t, 4000, signal.Noise(7, 4000, 1))(&cfg)
	cfg.Spacing = 0.01
	_, err := New(cfg, signal.Rate, core.Layout{Channels: MaxInputs})
	expect.Error(t, err, "response: 512 loudspeakers", "limit")
}

func TestAMeasuredRoomIsPlayedAsItIsAndFollowsTheHead(t *testing.T) {
	const frames, followed = 4000, 950
	set := toyRoom(frames)
	cfg := DefaultConfig()
	cfg.Head = newHead(t, set)
	r := build(t, measuredRate, core.Stereo, func(c *Config) { *c = cfg })
	expect.AtLeast(t, "SDR at 30 degrees", impulseResponse(r, 2, 0, frames).SDR(set[1].Responses[:]), 100)

	cfg.Yaw = -57
	expect.Equal(t, "updated", r.Update(cfg), true)
	x := signal.Silence(2, 3*frames)
	x[0][2*frames] = 0.125
	start := x.Through(r, 2).From(2*frames).Cut(0, followed)
	expect.AtLeast(t, "SDR of the start, once turned", start.SDR(signal.Audio(set[3].Responses[:]).Cut(0, followed)), 100)
	expect.AtLeast(t, "SDR of all, after a reset", impulseResponse(r, 2, 0, frames).SDR(set[3].Responses[:]), 100)
}

func TestAMeasuredRoomOfAnyLevelIsAsLoudAsTheInput(t *testing.T) {
	pulse := signal.Silence(2, 2000)
	pulse[0][10], pulse[1][1500] = 300, 400
	head := newHead(t, []Measurement{{X: 1, Responses: [2][]float32(pulse)}})
	got := impulseResponse(build(t, measuredRate, core.Mono, func(c *Config) { c.Head = head }), 1, 0, 2000)
	expect.AtMost(t, "largest error", got.Distance(pulse.Times(1.0/500)), 1e-5)
}

func energy(x signal.Audio) float64 { return x.Power() * float64(x.Frames()) }

func TestTheBuiltInRoomHasReflectionsAndATailAtTheSameTimbre(t *testing.T) {
	const rate = 24000
	for _, amount := range []float64{0.5, 1} {
		y := impulseResponse(build(t, rate, core.Mono, func(c *Config) { c.Room = amount }), 1, 0, rate/3)
		share := func(from, to int) float64 { return energy(y.Cut(from*rate/1000, to*rate/1000)) }
		expect.Near(t, "share of the room", share(3, 333), amount/2, 0.03)
		expect.AtLeast(t, "share before 15 ms", share(3, 15), amount/10)
		expect.Near(t, "fall in 100 ms, dB", signal.DB(share(50, 100)/share(150, 200)), 22, 4)
		expect.Near(t, "correlation of the ears in the tail", y.Pick(0).From(rate/25).Correlation(y.Pick(1).From(rate/25)), 0, 0.1)
		for hz := 50.0; hz < 8000; hz *= 2 {
			var power float64
			for step := range 12 {
				power += math.Pow(10, ears{y, rate, 0}.level(hz*math.Exp2(float64(step)/24))/10) / 12
			}
			expect.Near(t, fmt.Sprintf("room %v: level from %v Hz", amount, hz), signal.DB(power), 0, 1.5)
		}
	}
}

func TestAnArraySoundsInTheRoomAsOneSource(t *testing.T) {
	const rate = 16000
	at := func(x float64) wfs.Speaker { return wfs.Speaker{Point: wfs.Point{X: x}, Azimuth: 180, Weight: 1} }
	r := build(t, rate, core.Layout{Channels: 2}, func(c *Config) { c.Room, c.Array = 1, wfs.Array{at(3.43), at(6.87)} })
	near, far := impulseResponse(r, 2, 0, 2000), impulseResponse(r, 2, 1, 2000)
	expect.AtLeast(t, "SDR of the reverberation, 10 ms later", far.From(500).SDR(near.Delayed(160).From(500)), 60)
	expect.Near(t, "and twice as far, dB", signal.DB(far.From(500).Power()/near.Delayed(160).From(500).Power()), -6, 0.1)
}

func TestRoomsChangeWithoutAClickOrAnAllocation(t *testing.T) {
	const rate, step = 16000, 2000
	for name, change := range map[string]func(*Config){
		"built-in": func(c *Config) { c.Room = 1 }, "measured": func(c *Config) { c.Head = newHead(t, toyRoom(3000)) },
	} {
		cfg := DefaultConfig()
		change(&cfg)
		r := build(t, rate, core.Stereo, func(c *Config) { *c = cfg })
		x, y := signal.Tone(100, 0.1, step*8).Spread(1, 0), signal.Silence(2, step*8)
		var in, out []signal.Audio
		for i := range 8 {
			in, out = append(in, x.Cut(step*i, step*(i+1))), append(out, y.Cut(step*i, step*(i+1)))
		}
		expect.Equal(t, name+": allocations", heap.Allocations(func() {
			for turn := range in {
				cfg.Yaw, cfg.Roll, cfg.Room = float64(turn*50), float64(turn*20), float64(turn%2)
				if !r.Update(cfg) {
					t.Error("the update was refused")
				}
				r.Process(out[turn], in[turn])
			}
		}), 0)
		expect.AtMost(t, name+": click against the peak", y.From(2*step).Click()/y.Peak(), 0.04) // a jump would give about 1
	}
}
