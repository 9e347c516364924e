package broadcast

import (
	"time"

	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
)

// repairLookAhead lets a fault at the start of a recording be found before its first frame is recoded. A dead channel takes longest.
const repairLookAhead = 7 * time.Second

// Timing returns the relay's Hold and LookAhead, given the hold that the output allows.
func (e Effects) Timing(hold time.Duration) (time.Duration, time.Duration) {
	isLive := hold <= link.Delay
	if !e.Repair || isLive {
		return hold, LookAhead
	}
	return hold + repairLookAhead - LookAhead, repairLookAhead
}

// repairing is a relay.Effect that mends the sound for another. One Repairer
// serves the analysis, and tells the one that serves the recoding what is to come.
type repairing struct {
	relay.Effect
	ahead, behind       *repair.Repairer
	analysed, processed int64 // frames
	coming              repair.Status
	comingAt            int64 // the frame at which that begins
	mended              [2][]float32
}

func newRepairing(next relay.Effect, rate int) (*repairing, error) {
	ahead, err := repair.New(repair.DefaultConfig(), rate)
	if err != nil {
		return nil, err
	}
	behind, err := repair.New(repair.DefaultConfig(), rate)
	return &repairing{Effect: next, ahead: ahead, behind: behind}, err
}

func (r *repairing) mend(repairer *repair.Repairer, src [][]float32) [][]float32 {
	planar.Resize(r.mended[:], len(src[0]))
	repairer.Process(r.mended[:], src)
	if repairer.Transparent() {
		return src
	}
	return r.mended[:]
}

func (r *repairing) Analyse(src [][]float32) {
	before := r.ahead.Status()
	r.Effect.Analyse(r.mend(r.ahead, src))
	r.analysed += int64(len(src[0]))
	status := r.ahead.Status()
	if status != before && status.Fault != repair.None {
		r.coming = status
		r.comingAt = r.analysed - r.ahead.Age()
	}
}

func (r *repairing) Process(dst, src [][]float32) {
	if r.coming.Fault != repair.None && r.processed >= r.comingAt {
		r.behind.Assume(r.coming)
		r.coming = repair.Status{}
	}
	r.Effect.Process(dst, r.mend(r.behind, src))
	r.processed += int64(len(src[0]))
}

func (r *repairing) Finding() relay.Finding {
	finding := r.Effect.Finding()
	finding.Fault = r.ahead.Status()
	return finding
}
