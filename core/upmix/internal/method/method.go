// Package method has the ways to take stereo apart into direct sound and ambience, one to a file.
//
// The adaptive method and the matrix decoder share the rest: analysis.go follows the covariance of mid and
// side in bands, ambience.go finds the ambience in it, and steering.go applies a matrix to each band.
// thresholds.go has the numbers that they were tuned by.
package method

import (
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/stage"
)

// Kind names a method.
type Kind int

// The methods.
const (
	Adaptive Kind = iota
	MidSide
	Beamform
	CenterU
	CenterV
	Matrix
	kinds
)

// Settings are those that only some methods have.
type Settings struct {
	Phase        float64 // φ/π of MidSide
	LinearPan    bool    // the gains of Beamform add up to one, in place of their squares
	Beta0, Beta1 float64 // of Beamform
}

// Method takes stereo apart.
type Method interface {
	// Split puts the direct sound of the left and right spectra on the stage, and returns
	// the ambience or nil. It may overwrite x.
	Split(x [2]vec.Spectrum) *stage.Ambience
	// Configure is called once the Output has its settings.
	Configure(Settings)
	// Reset forgets all audio.
	Reset()
}

// Output is what a method plays on.
type Output struct {
	Channels   []speakers.Channel
	Stage      *stage.Stage
	Diffuser   *stage.Diffuser
	Bins       int
	HopSeconds float64
}

// Set has a Method of each Kind. They may share memory, so reset one before it takes over from another.
type Set [kinds]Method

// NewSet builds all methods, so that a change of method allocates nothing.
func NewSet(out Output) (set Set) {
	if speakers.CountAtEarHeight(out.Channels) == 1 {
		downmix := newMonoDownmix(out)
		for kind := range set {
			set[kind] = downmix
		}
		return set
	}
	adaptive := newAdaptive(out)
	return Set{
		Adaptive: adaptive,
		MidSide:  newMidSide(out),
		Beamform: newBeamformer(out),
		CenterU:  newCenterExtractor(out, centerU),
		CenterV:  newCenterExtractor(out, centerV),
		Matrix:   newMatrixDecoder(out, adaptive),
	}
}

// NewAdaptive builds that method alone.
func NewAdaptive(out Output) Method { return newAdaptive(out) }
