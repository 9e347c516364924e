package playback

import (
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// withRepair puts the mending of stereo before a stage, if that is asked for.
func (p *Player) withRepair(next stage.Stage) stage.Stage {
	if !p.Repair {
		return next
	}
	p.repair = stage.NewRepair(next, repair.Cancel, nil)
	return p.repair
}

// beginRepair looks ahead in a file, so that it is mended from its first sample. A pipe may be live, and is not waited for.
func (p *Player) beginRepair(path string, track *input.Track) error {
	if p.repair == nil {
		return nil
	}
	p.repair.OnFault = stage.WarnOfFaults(fileerr.Warner(path, p.Warn))
	if input.IsPipe(path) {
		p.repair.BeginFile(repair.Status{})
		return nil
	}
	head, err := track.Peek(stage.RepairHead)
	p.repair.BeginFile(stage.FaultAtStart(head))
	return err
}
