// Package core defines what the soundstage processors have in common: the
// Processor contract and channel layouts. It and the packages below it are
// pure Go, and work without GStreamer.
package core

import "fmt"

// The sample rates that every processor accepts, in Hz.
const (
	MinRate = 4000
	MaxRate = 768000
)

// The range of every gain, in dB.
const (
	MinGain = -96
	MaxGain = 24
)

// Processor turns one stream of planar float32 audio into another. Full scale
// is ±1. It allocates nothing once built, and serves one goroutine at a time.
//
// A processor may also be a Learner, a Warner, a TransparencyReporter, Limited or a GainRider.
type Processor interface {
	// Process reads one slice a channel from src and fills one a channel in dst.
	// All have the same length, which may be anything, and dst does not overlap
	// src. NaN, infinities and samples beyond ±256 count as silence.
	Process(dst, src [][]float32)
	// Latency is the number of frames by which the output lags. To drain a
	// processor, feed it as many frames of silence.
	Latency() int
	// Reset forgets all audio, as if the processor were new.
	Reset()
}

// Learner is a Processor that adapts to the programme that it plays.
type Learner interface {
	// NewProgramme is to be called where another track or stream begins without a break.
	NewProgramme()
}

// Warner is a Processor that can run with settings that it cannot fully honour.
type Warner interface {
	// Warning says what is not honoured, or is nil.
	Warning() error
}

// TransparencyReporter is a Processor that knows when it changes nothing.
type TransparencyReporter interface {
	// Transparent reports whether the output is the input at present.
	Transparent() bool
}

// Limited is a Processor that ends in a limiter.
type Limited interface {
	// GainReduction is the most that the limiter has taken off since the processor was built, in dB.
	GainReduction() float64
}

// GainRider is a Processor with a slow gain that suits the programme. A host carries
// that gain over a Reset within the programme, and to a processor that takes this one's place.
type GainRider interface {
	// Gain is in dB.
	Gain() float64
	// StartAt takes the place of the 0 dB with which a new processor starts.
	StartAt(gain float64)
}

// SettingError says that a setting is impossible, and why.
type SettingError struct {
	Setting string // as the element's property is named, such as "block-size"; or "h1 and h2" for a combination
	Err     error
}

func (e *SettingError) Error() string { return fmt.Sprintf("%s: %v", e.Setting, e.Err) }

func (e *SettingError) Unwrap() error { return e.Err }
