package element

import (
	"errors"
	"time"

	"github.com/gst-soundstage/soundstage/elements/internal/stream"
	"github.com/gst-soundstage/soundstage/internal/conflict"
)

// gracePeriod is how long an application has to finish a change of several
// properties. It must pass both in the audio, which may stand still, and on the
// clock, as a file is processed faster than another thread can be relied on to act.
const gracePeriod = time.Second

// Now is the clock of that grace period. A test may replace it while no stream runs on another thread.
var Now = time.Now

// refusal says why the latest settings are not in force.
type refusal struct {
	err    error
	posted bool
	since  time.Time
	played time.Duration
}

// adopt takes the latest settings and applies them. If either fails, the last good ones are back.
func (f *instance) adopt(apply func() error) error {
	err := f.settings.take()
	if err == nil {
		err = apply()
	}
	if err != nil {
		f.settings.revert()
		return err
	}
	f.settings.keep()
	if f.bypass != nil {
		f.bypass.Set(f.settings.bypassed())
	}
	f.monitor, f.refusal = f.settings.messages(), refusal{}
	return nil
}

// refuse posts the error of settings that the stream goes on without, unless
// they may only be half set. The same error is not posted twice running.
func (f *instance) refuse(err error) {
	if f.refusal.err == nil || f.refusal.err.Error() != err.Error() {
		f.refusal = refusal{err: err, since: Now()}
	}
	if f.settings.midway() {
		f.settings.retry()
	} else if !errors.As(err, new(conflict.Error)) {
		f.postRefusal()
	}
}

// awaitSettings counts frames, and posts a refusal that has lasted.
func (f *instance) awaitSettings(frames int) {
	if r := &f.refusal; r.err != nil && !r.posted {
		r.played += stream.Duration(int64(frames), f.in.rate)
		if r.played >= gracePeriod && Now().Sub(r.since) >= gracePeriod {
			f.postRefusal()
		}
	}
}

// postRefusal posts the error, once.
func (f *instance) postRefusal() {
	if r := &f.refusal; r.err != nil && !r.posted {
		r.posted = true
		f.fail(r.err)
	}
}
