// Package repair finds and mends the commonest faults of a stereo feed: one channel is inverted, late or dead.
//
// In the order of the work:
//
//	analysis.go    the spectra of each block of 170 ms
//	dead.go        finds a dead channel from their powers
//	search.go      proposes a lag and a polarity
//	evidence.go    measures what correcting those would do to the centre of the image
//	alignment.go   confirms a proposal, and ends a finding
//	router.go      applies the correction
//	thresholds.go  every threshold, with its reason
package repair

import (
	"cmp"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Repairer is a core.Processor for two channels. Its analysis runs beside the audio,
// and until that has found a fault the output is the input.
type Repairer struct {
	cfg       Config
	history   [2]filter.Delay
	analysis  *analysis
	dead      deadDetector
	alignment *alignmentDetector
	router    router

	frames    int64 // since the start or Reset
	status    Status
	changedAt int64  // the frame from which the status is thought to hold
	assumed   Status // is mended until there is a finding
	assumedAt int64  // the frame
	touched   bool   // by the last Process
}

var (
	_ core.Learner              = (*Repairer)(nil)
	_ core.TransparencyReporter = (*Repairer)(nil)
)

// New returns a Repairer for a sample rate in Hz.
func New(cfg Config, rate int) (*Repairer, error) {
	if err := cmp.Or(setting.Rate(rate), cfg.Validate()); err != nil {
		return nil, err
	}
	r := &Repairer{cfg: cfg}
	r.analysis = newAnalysis(rate, &r.history)
	for channel := range r.history {
		r.history[channel] = filter.NewDelay(len(r.analysis.block) + framesIn(MaxLag, rate))
	}
	r.dead = newDeadDetector(r.analysis.seconds())
	r.alignment = newAlignmentDetector(r.analysis)
	r.router = router{history: &r.history, fadeOut: make([]float32, framesIn(fadeTime, rate))}
	return r, nil
}

// Update changes the settings without a click. It changes nothing and returns false if they are impossible.
func (r *Repairer) Update(cfg Config) bool {
	if cfg.Validate() != nil {
		return false
	}
	r.cfg = cfg
	return true
}

// Status returns the current finding.
func (r *Repairer) Status() Status { return r.status }

// Age returns how many frames ago the sound changed to what Status says. It is an estimate,
// and at most the number of frames since the start or Reset.
func (r *Repairer) Age() int64 { return r.frames - r.changedAt }

// Assume mends a fault from the next frame on, until the Repairer finds one itself or sees that there is none.
// It is for a caller that has looked ahead with another Repairer, which found that fault in the same sound.
func (r *Repairer) Assume(s Status) {
	r.assumed = s
	r.assumedAt = r.frames
}

// NewProgramme implements core.Learner. Unless the new sound bears out an inversion or a lag, that ends within a second.
func (r *Repairer) NewProgramme() {
	r.dead.newProgramme()
	r.alignment.newProgramme(r.frames)
	r.assumed = Status{}
}

// Transparent implements core.TransparencyReporter, for the last Process.
func (r *Repairer) Transparent() bool { return !r.touched }

// Latency implements core.Processor. It is zero.
func (r *Repairer) Latency() int { return 0 }

// Reset implements core.Processor. It forgets the finding too.
func (r *Repairer) Reset() {
	for channel := range r.history {
		r.history[channel].Reset()
	}
	r.dead.reset()
	r.alignment.reset()
	r.frames, r.changedAt = 0, 0
	r.status, r.assumed = Status{}, Status{}
}

// Process implements core.Processor.
func (r *Repairer) Process(dst, src [][]float32) {
	r.touched = false
	if r.frames == 0 {
		r.router.jumpTo(r.wanted())
	}
	block := len(r.analysis.block)
	for done := 0; done < len(src[left]); {
		r.router.fadeTo(r.wanted())
		untilBlockEnds := block - int(r.frames%int64(block))
		frames := r.router.limit(min(len(src[left])-done, untilBlockEnds))
		part := [2][]float32{dst[left][done:][:frames], dst[right][done:][:frames]}
		for channel, plane := range part {
			vec.Sanitize(plane, src[channel][done:])
			r.history[channel].Write(plane)
		}
		changed := r.router.apply(part)
		r.touched = r.touched || changed
		r.frames += int64(frames)
		done += frames
		if frames == untilBlockEnds {
			r.analyse()
			r.checkAssumption()
		}
	}
}

// wanted is the routing that the settings and the finding call for.
func (r *Repairer) wanted() routing {
	switch {
	case r.cfg.Channel != Both:
		return fromOne(r.cfg.Channel.index())
	case r.cfg.Mode == Detect:
		return straight
	}
	return cmp.Or(r.status, r.assumed).correction(r.analysis.rate)
}

// analyse takes the block that has just ended, and renews the status.
func (r *Repairer) analyse() {
	r.analysis.update()
	powers := r.analysis.powers
	r.dead.update(powers, r.frames)
	if r.dead.found {
		r.alignment.reset()
		r.report(Status{Fault: Dead, DeadChannel: Left + Channel(r.dead.suspect)}, r.dead.lastPlayed[r.dead.suspect])
		return
	}
	if r.status.Fault == Dead {
		blockStart := r.frames - int64(len(r.analysis.block))
		r.alignment.newProgramme(blockStart)
		r.report(Status{}, blockStart)
	}
	if min(powers[left], powers[right]) > silence {
		r.alignment.update(r.frames)
		r.report(r.alignment.found.status(r.analysis.rate), r.alignment.changedAt)
	}
}

// checkAssumption drops an assumed fault once a whole block has been without it.
func (r *Repairer) checkAssumption() {
	lastWithout := r.alignment.lastFit
	if r.assumed.DeadChannel != Both {
		lastWithout = r.dead.lastPlayed[r.assumed.DeadChannel.index()]
	}
	if lastWithout-int64(len(r.analysis.block)) >= r.assumedAt {
		r.assumed = Status{}
	}
}

// report takes up a status that holds from a frame on, if it is new.
func (r *Repairer) report(s Status, from int64) {
	if s != r.status {
		r.status = s
		r.changedAt = max(r.changedAt, from)
		r.assumed = Status{}
	}
}
