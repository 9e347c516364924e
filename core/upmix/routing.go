package upmix

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/core/upmix/internal/speakers"
)

// Routing returns the gains, by output and then input, that play each channel where it belongs without upmixing it.
// One that has no loudspeaker is folded down as in ITU-R BS.775, which leaves out the LFE channel.
// The layouts and speakerAngles mean what they do for New.
func Routing(in, out core.Layout, speakerAngles []float64) ([][]float32, error) {
	if err := checkInput(in, Remix); err != nil {
		return nil, err
	}
	outputs, err := speakers.Describe(out, speakerAngles)
	if err != nil {
		return nil, err
	}
	gains := vec.Planes(out.Channels, in.Channels)
	for input, channel := range in.Usual().Describe() {
		switch {
		case in == out && len(speakerAngles) == 0:
			gains[input][input] = 1
		case !channel.Bass || speakers.Count(outputs, speakers.LFE) > 0:
			for output, gain := range speakers.Route(channel, outputs) {
				gains[output][input] = float32(gain)
			}
		}
	}
	return gains, nil
}
