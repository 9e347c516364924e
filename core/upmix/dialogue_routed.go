package upmix

import (
	"slices"

	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// routedDialogue changes the speech in one routed channel of a remix, or in two that mirror each
// other. Only the change goes through the transform, which makes it as late as the channels are.
type routedDialogue struct {
	listener
	transform       *stft.Transform
	channels        []*routed
	previous, tails [][]float32
	spectra         stereo
	change          []float32
}

func newRoutedDialogues(all []routed, in []channel, d *dialogue, b *spokenBass, rate int, t *stft.Transform) (list []routedDialogue) {
	for i := range all {
		c := in[all[i].input]
		mirror := slices.IndexFunc(list, func(r routedDialogue) bool {
			other := in[r.channels[0].input]
			return len(r.channels) == 1 && other.Azimuth == -c.Azimuth && other.Raised == c.Raised
		})
		switch {
		case c.Bass:
		case mirror >= 0:
			list[mirror].channels = append(list[mirror].channels, &all[i])
		default:
			list = append(list, routedDialogue{
				listener: newListener(d, b, rate, t.Hop), transform: t, channels: []*routed{&all[i]},
				previous: vec.Planes(2, t.Hop), tails: vec.Planes(2, t.Hop), spectra: newStereo(t.Bins()), change: make([]float32, t.Hop),
			})
		}
	}
	return list
}

// render adds the change to what the channels hold.
func (r *routedDialogue) render(src [][]float32) {
	if !r.awake {
		if !r.listening {
			return
		}
		vec.Clear(r.previous...)
		vec.Clear(r.tails...)
	}
	for i, c := range r.channels {
		r.transform.Analyze(r.spectra[i], r.previous[i], src[c.input])
	}
	last := len(r.channels) - 1
	x := stereo{r.spectra[0], r.spectra[last]}
	var gain float32 // without one, only the tail is left to play
	if r.listen(x, src[r.channels[0].input], src[r.channels[last].input], float32(len(r.channels))/2) {
		gain = r.maskGain - 1
	}
	addSpeech(x[0], x[1], r.masks(), 0, gain)
	for i, c := range r.channels {
		r.transform.Synthesize(r.change, r.tails[i], x[i])
		vec.Ramp(r.change, c.from, c.to)
		vec.Mix(c.held, c.held, r.change, 1, 1)
	}
}
