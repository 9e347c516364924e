package analysis

import (
	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/widening/internal/dsp"
	"github.com/gst-soundstage/soundstage/core/widening/internal/tuning"
)

const (
	// EchoFrame is the longest frame that is analysed, in frames at 44.1 kHz: 0.74 s, seven times the longest echo.
	EchoFrame = 32768
	// EchoTicks is how many ticks the work on such a frame is spread over.
	EchoTicks = 7
)

// InputHistory keeps the recent mid and side signals.
type InputHistory struct {
	lines [2]filter.Delay
	ticks int // whole ticks before the latest; it may wrap, as all periods are powers of two
}

func newInputHistory(rate int) *InputHistory {
	length := stft.Scaled(EchoFrame+EchoTicks*dsp.TickLength, rate)
	return &InputHistory{lines: [2]filter.Delay{filter.NewDelay(length), filter.NewDelay(length)}}
}

// Write adds some frames.
func (h *InputHistory) Write(signals [2][]float32) {
	for signal, x := range signals {
		h.lines[signal].Write(x)
	}
}

// EndTick follows all work on a tick.
func (h *InputHistory) EndTick() { h.ticks++ }

// TicksSince counts from the end of the last frame of a length at 44.1 kHz or, before the first, from the start.
func (h *InputHistory) TicksSince(frame int) int { return (h.ticks + 1) & (frame/dsp.TickLength - 1) }

// Reset forgets the signals.
func (h *InputHistory) Reset() {
	h.lines[mid].Reset()
	h.lines[side].Reset()
	h.ticks = 0
}

// IsStereo takes the mean squares of mid and side. Frames that are too quiet or too narrow say nothing about widening.
func IsStereo(power [2]float32) bool {
	return power[mid]+power[side] > tuning.SilencePower && power[side] > tuning.MonoSidePower*power[mid]
}

// Transform makes windowed spectra of an InputHistory.
type Transform struct {
	*fft.FFT
	window, frame []float32
	windowPower   float32
}

// NewTransform returns a Transform of the window's length.
func NewTransform(window []float32) Transform {
	return Transform{FFT: fft.New(len(window)), window: window, frame: make([]float32, len(window)), windowPower: vec.Dot(window, window)}
}

// Analyze transforms one signal's frame that ended some frames ago, and returns its mean square.
func (t Transform) Analyze(dst vec.Spectrum, input *InputHistory, signal, ago int) float32 {
	input.lines[signal].Read(t.frame, len(t.frame)+ago)
	vec.Multiply(t.frame, t.frame, t.window)
	t.Forward(dst, t.frame)
	return vec.Dot(t.frame, t.frame) / t.windowPower
}

// AnalyzeBoth transforms the latest frame of both signals.
func (t Transform) AnalyzeBoth(dst []vec.Spectrum, input *InputHistory) (stereo bool) {
	var power [2]float32
	for signal := range power {
		power[signal] = t.Analyze(dst[signal], input, signal, 0)
	}
	return IsStereo(power)
}

// binRange returns the bins from a frequency up to the highest that is analysed, below the anti-aliasing filter.
func binRange(lowHz float64, size, rate int) (first, end int) {
	const passBand = 0.45 // of the rate
	perHz := float64(size) / float64(rate)
	return int(lowHz*perHz) + 1, int(min(tuning.HighestHz, passBand*float64(rate)) * perHz)
}
