package relay

import (
	"cmp"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/es"
)

// reasonHoldTime is how long a reason to copy that only some frames show goes on counting, so that recoding does not flicker.
const reasonHoldTime = 500 * time.Millisecond

// format is what a run's frames have in common, as they are decoded.
type format struct {
	codec                  es.Codec
	rate, channels, length int
}

// recoder takes the frames of one track through the decoder and the effect to the splicer.
type recoder struct {
	relay *Relay
	log   *trackLog

	reader    es.Reader
	lastFrame extent
	decoder   *av.FrameDecoder
	format    format
	runLength int // frames since the last break

	heldReason es.CopyReason
	heldFor    time.Duration

	effect    Effect
	effectErr error          // it is not tried again at this rate
	analysed  []decodedFrame // they wait for the analysis of later sound
	spare     [][][]float32  // buffers for more of those
	wet       [][]float32
	splicer   splicer
}

func newRecoder(r *Relay, log *trackLog) recoder {
	s := splicer{line: &r.line, budget: aacBudget{most: r.MaxBitrate}, log: log}
	return recoder{relay: r, log: log, wet: make([][]float32, 2), splicer: s}
}

func (c *recoder) takeFrame(coded codedFrame) {
	f, err := c.reader.Open(coded.data)
	if err != nil {
		c.damage()
		return
	}
	old := oldFrame{Frame: f, where: coded.where, previous: c.lastFrame}
	c.lastFrame = coded.where
	switch {
	case f.Substream:
		c.holdReason(f.CopyReason)
		return
	case f.Rate == 0:
		return
	case !c.relay.line.holds(coded.where): // the job has fallen behind, and must not spend time on what has left
		c.stopRecoding()
		c.endRun()
		c.log.countMiss(nil)
		return
	}
	c.log.codec = cmp.Or(f.Profile, string(f.Codec))
	dry, err := c.decode(f)
	reason := c.copyReason(f, coded)
	switch {
	case err == nil:
		c.takeSound(old, dry, reason)
	case reason != es.CopyReason{}:
		c.log.setCopyReason(reason)
	case f.Codec != es.MP3 || c.runLength > 0: // MP3's first frames borrow from some that never came
		c.damage()
	}
}

// damage leaves a frame for the receiver to conceal.
func (c *recoder) damage() {
	c.log.countDamage()
	c.endRun()
}

// endRun is for a break in the frames.
func (c *recoder) endRun() {
	c.processAll()
	c.splicer.finish()
	if c.runLength > 0 && c.decoder != nil {
		c.decoder.Flush()
	}
	c.runLength = 0
}

// stopRecoding is for sound that goes on in frames which must be copied.
func (c *recoder) stopRecoding() {
	c.processAll()
	c.splicer.reset()
}

func (c *recoder) holdReason(reason es.CopyReason) {
	if reason != (es.CopyReason{}) {
		c.heldReason, c.heldFor = reason, reasonHoldTime
	}
}

// copyReason is the weightiest reason not to recode a frame that has just been decoded.
func (c *recoder) copyReason(f *es.Frame, coded codedFrame) es.CopyReason {
	// Ancillary data need not be in every frame, but all of AC-3's flags are.
	isIntermittent := f.CopyReason == es.MatrixSurround && f.Codec != es.AC3 && f.Codec != es.EAC3
	if f.CopyReason.Kind == es.Unsupported || isIntermittent {
		c.holdReason(f.CopyReason)
	} else if c.heldFor <= 0 {
		c.heldReason = es.CopyReason{}
	}
	c.heldFor -= time.Duration(c.format.length) * time.Second / time.Duration(max(1, c.format.rate))
	if f.CopyReason.Kind == es.NotStereo {
		return f.CopyReason
	}
	if coded.checked {
		c.holdReason(checkedPES)
	}
	return cmp.Or(coded.stated, f.CopyReason, c.heldReason)
}

func (c *recoder) decode(f *es.Frame) (dry [][]float32, err error) {
	if f.Codec != c.format.codec || c.decoder == nil {
		c.endRun()
		c.closeDecoder()
		c.decoder, err = av.NewFrameDecoder(decoders[f.Codec])
		if err != nil {
			c.holdReason(es.CopyReason{Kind: es.Unsupported, What: fmt.Sprintf("not to be decoded (%v)", err)})
			return nil, err
		}
		c.format.codec, c.format.length = f.Codec, 0
	}
	dry, rate, err := c.decoder.Decode(f.Data)
	if err != nil {
		return nil, err
	}
	if next := (format{f.Codec, rate, len(dry), len(dry[0])}); next != c.format {
		c.setFormat(next)
	}
	c.runLength++
	return dry, nil
}

func (c *recoder) setFormat(next format) {
	c.processAll()
	c.splicer.finish()
	if next.rate != c.format.rate {
		c.closeEffect()
	}
	c.format = next
	c.log.setFormat(next.rate, c.decoder.Weights())
}

func (c *recoder) takeSound(old oldFrame, dry [][]float32, reason es.CopyReason) {
	if len(dry) != 2 {
		reason = cmp.Or(reason, es.Surround)
	}
	// Stereo that cannot be recoded is still analysed, so that an operator learns of its widening.
	analyses := len(dry) == 2 && reason.Kind != es.NotStereo && reason.Kind != es.Protected
	if analyses {
		if err := c.openEffect(); err != nil {
			reason = cmp.Or(reason, es.CopyReason{Kind: es.Unsupported, What: fmt.Sprintf("not to be processed (%v)", err)})
			analyses = false
		}
	}
	var finding Finding
	if analyses {
		c.effect.Analyse(dry)
		finding = c.effect.Finding()
	}
	c.log.setFinding(finding)
	c.log.setCopyReason(reason)
	if reason == (es.CopyReason{}) && c.relay.Recode {
		c.delay(old, dry)
		return
	}
	c.stopRecoding()
	if analyses && c.relay.Recode {
		c.process(dry) // which keeps the effect in step
	}
	c.log.measure(dry, dry)
}

func (c *recoder) openEffect() error {
	if c.effect != nil || c.effectErr != nil {
		return c.effectErr
	}
	open := c.relay.effects.Add(1)
	if open > maxEffects {
		c.relay.effects.Add(-1)
		return fmt.Errorf("only %d tracks can be", maxEffects)
	}
	c.effect, c.effectErr = c.relay.NewEffect(c.format.rate)
	if c.effectErr != nil {
		c.effect = nil
		c.relay.effects.Add(-1)
	}
	return c.effectErr
}

func (c *recoder) closeEffect() {
	c.log.setFinding(Finding{})
	if c.effect != nil {
		c.relay.effects.Add(-1)
	}
	c.effect, c.effectErr = nil, nil
}

func (c *recoder) closeDecoder() {
	if c.decoder != nil {
		c.decoder.Close()
	}
	c.decoder = nil
}

func (c *recoder) finish() {
	c.processAll()
	recoding := c.splicer.recoding
	c.endRun()
	c.close()
	c.splicer.recoding = recoding // for the last status
}

func (c *recoder) close() {
	c.splicer.reset()
	c.closeEffect()
	c.closeDecoder()
}
