package nonpcm

import (
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// halver halves and delays the first channels, and remembers its loudest input.
type halver struct {
	held    signal.Audio
	loudest float64
}

const latency = 100

func (h *halver) Latency() int { return latency }
func (h *halver) Reset()       { h.held = signal.Silence(len(h.held), latency) }

func (h *halver) Process(dst, src [][]float32) {
	h.loudest = max(h.loudest, signal.Audio(src).Peak())
	all := h.held.Then(signal.Audio(src[:len(dst)]).Times(0.5))
	for c := range dst {
		copy(dst[c], all[c])
	}
	h.held = all.From(len(src[0]))
}

func newGuard(out core.Layout, bits int) (*Guard, *halver) {
	inner := &halver{held: signal.Silence(out.Channels, latency)}
	g := NewGuard(inner, core.Stereo, out)
	g.OutputBits = bits
	return g, inner
}

// bitstream has a frame of loud noise every 1536 frames, which begins with some words and ends with zeros.
func bitstream(bits int, words ...int32) signal.Audio {
	x := signal.Silence(2, 0)
	for seed := range uint64(4) {
		frame := signal.Noise(2, 1000, seed).Times(8).Then(signal.Silence(2, 536))
		for i, word := range words {
			frame[i%2][i/2] = float32(word<<(32-bits)) / (1 << 31)
		}
		x = x.Then(frame)
	}
	return x
}

// The words are those of IEC 61937-1, SMPTE ST 337 and ETSI TS 102 114.
var bitstreams = map[string]signal.Audio{
	"IEC 61937": bitstream(16, 0xf872, 0x4e1f, 1), "20 bits": bitstream(20, 0x6f872, 0x54e1f), "24 bits": bitstream(24, 0x96f872, 0xa54e1f),
	"DTS": bitstream(16, 0x7ffe, 0x8001, 0xfc3c), "DTS on a CD": bitstream(16, 0x1fff, 0xe800, 0x07f1),
}

func TestABitstreamPassesOrIsMutedBetweenSoundThatIsProcessed(t *testing.T) {
	sound := signal.Noise(2, 777, 9).Then(signal.Silence(2, 1))
	for name, stream := range bitstreams {
		padded := stream.Then(signal.Silence(2, longestPeriod))
		x := sound.Then(padded).Then(sound)
		g, inner := newGuard(core.Stereo, 24)
		expect.Equal(t, name+": error", x.Through(g, 2).Distance(sound.Times(0.5).Then(padded).Then(sound.Times(0.5))), 0)
		expect.Equal(t, name+": the loudest that the processor heard", inner.loudest, sound.Peak())

		g, _ = newGuard(core.Mono, 24)
		want := sound.Times(0.5).Then(padded.Times(0)).Then(sound.Times(0.5)).Pick(0)
		expect.Equal(t, name+": error in mono", x.Through(g, 1).Distance(want), 0)
		expect.Equal(t, "it is muted at the end", g.Muted() != nil, false)
	}
}

func TestWordsThatTheOutputCannotHoldAreMuted(t *testing.T) {
	g, _ := newGuard(core.Stereo, 16)
	expect.Equal(t, "peak", bitstreams["20 bits"].Through(g, 2).Peak(), 0)
	expect.Equal(t, "what is muted", g.Muted().Name, "SMPTE ST 337")
	g.Reset()
	expect.Equal(t, "after a reset, it is muted", g.Muted() != nil, false)
	expect.Equal(t, "error of 16 bits", bitstreams["DTS"].Through(g, 2).Distance(bitstreams["DTS"]), 0)
}

func TestTheWordsOfAHeaderAmidSoundAreSound(t *testing.T) {
	for name, stream := range bitstreams {
		x := signal.Noise(2, 3000, 1)
		x[0][1500], x[1][1500] = stream[0][0], stream[1][0]
		g, _ := newGuard(core.Stereo, 24)
		expect.Equal(t, name+": error", x.Through(g, 2).Distance(x.Times(0.5)), 0)
	}
}

// However it is cut, and wherever it is joined, a bitstream is whole from its second header on.
func FuzzGuard(f *testing.F) {
	f.Add(uint16(0), uint16(1))
	f.Add(uint16(500), uint16(1037))
	f.Add(uint16(1535), uint16(9000))
	f.Fuzz(func(t *testing.T, joined, size uint16) {
		for name, stream := range bitstreams {
			first := int(joined % 1536)
			x := stream.From(first).Then(signal.Silence(2, latency))
			g, _ := newGuard(core.Stereo, 24)
			y := signal.Silence(2, x.Frames())
			for at := 0; at < x.Frames(); at += int(size) + 1 {
				end := min(at+int(size)+1, x.Frames())
				g.Process(y.Cut(at, end), x.Cut(at, end))
			}
			expect.Equal(t, name+": error", y.From(1536-first+latency).Distance(stream.From(1536)), 0)
		}
	})
}
