package element

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/bypass"
	"github.com/gst-soundstage/soundstage/internal/nonpcm"
)

// processing is what the sound goes through.
type processing struct {
	processor core.Processor // nil where the audio passes
	bypass    *bypass.Switch // around it, if the element has one
	guard     *nonpcm.Guard  // around both
}

// outermost is the processor to feed.
func (p processing) outermost() core.Processor {
	if p.guard == nil {
		return nil
	}
	return p.guard
}

// build makes the processing for the settings that have been taken.
func (f *instance) build(in format, rendered core.Layout) (p processing, err error) {
	p.processor, err = f.settings.build(in.rate, in.layout, rendered)
	if err != nil || p.processor == nil {
		return processing{}, err
	}
	startAtGain(p.processor, gainOf(f.processor))
	p.bypass, err = f.settings.newSwitch(p.processor, in.rate, in.layout, rendered)
	guarded := p.processor
	if p.bypass != nil {
		guarded = p.bypass
	}
	p.guard = nonpcm.NewGuard(guarded, in.layout, rendered)
	p.guard.OutputBits = f.out.sample.Bits()
	return p, err
}

// gainOf is the gain of a core.GainRider, in dB. For any other processor, and for none, it is 0.
func gainOf(p core.Processor) float64 {
	if rider, ok := p.(core.GainRider); ok {
		return rider.Gain()
	}
	return 0
}

func startAtGain(p core.Processor, gain float64) {
	if rider, ok := p.(core.GainRider); ok {
		rider.StartAt(gain)
	}
}

// resetStream leaves nothing of the old sound, but the gain that suits its programme.
func (f *instance) resetStream() {
	gain := gainOf(f.processor)
	f.stream.Reset()
	startAtGain(f.processor, gain)
}
