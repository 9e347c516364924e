package relay

import (
	"slices"

	"github.com/gst-soundstage/soundstage/internal/planar"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// A frame is analysed as soon as it is whole, and processed as late as the line allows.
// So the effect can act on a change of programme from where that happened.

// decodedFrame is an old frame with its sound.
type decodedFrame struct {
	oldFrame
	dry [][]float32
}

// delay keeps a frame of stereo until it is due.
func (c *recoder) delay(old oldFrame, dry [][]float32) {
	planes := make([][]float32, len(dry))
	if last := len(c.spare) - 1; last >= 0 {
		planes, c.spare = c.spare[last], c.spare[:last]
	}
	for i := range planes {
		planes[i] = append(planes[i][:0], dry[i]...)
	}
	c.analysed = append(c.analysed, decodedFrame{old, planes})
}

// hasDue reports whether a frame that begins before a slot needs more sound to be processed, and there is some.
func (c *recoder) hasDue(before int64) bool {
	if len(c.analysed) == 0 {
		return false
	}
	oldest := c.analysed[0].where
	if len(c.splicer.queue) > 0 {
		oldest = c.splicer.queue[0].where
	}
	return oldest[0].slot < before
}

func (c *recoder) processDue(before int64) {
	for c.hasDue(before) {
		c.processNext()
	}
}

func (c *recoder) processAll() {
	for len(c.analysed) > 0 {
		c.processNext()
	}
}

func (c *recoder) processNext() {
	f := c.analysed[0]
	c.analysed = slices.Delete(c.analysed, 0, 1)
	c.process(f.dry)
	if l, ok := c.effect.(Leveller); ok && l.Loudness() != 0 {
		f.NewDialogueLevel = es.DialogueLevelOf(l.Loudness())
	}
	c.splicer.add(f.oldFrame, f.dry, c.wet)
	if isAAC(f.Codec) && c.splicer.budget.exceeded(f.Rate) {
		c.log.warnOnce("the AAC on PID %#x has no room for %d kbit/s, and keeps its own bit rate", c.relay.MaxBitrate/1000)
	}
	c.log.measure(f.dry, c.wet)
	c.spare = append(c.spare, f.dry)
}

// process leaves the effect's sound in wet.
func (c *recoder) process(dry [][]float32) {
	planar.Resize(c.wet, len(dry[0]))
	c.effect.Process(c.wet, dry)
}

// firstIncomplete returns the first slot of the frames that are being recoded, and need sound that has not come.
// Those are the last ones, and as many as the splicer keeps waiting.
func (c *recoder) firstIncomplete() (slot int64, waiting bool) {
	if !c.splicer.recoding {
		return 0, false
	}
	queued := len(c.splicer.queue)
	for i := len(c.analysed); i < queued+len(c.analysed); i++ {
		var where extent
		if i < queued {
			where = c.splicer.queue[i].where
		} else {
			where = c.analysed[i-queued].where
		}
		if c.relay.line.holds(where) {
			return where[0].slot, true
		}
	}
	return 0, false
}
