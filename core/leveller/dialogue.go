package leveller

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/stft"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// dialogue measures the speech in a programme, which the network finds in a stereo downmix.
type dialogue struct {
	gains     [][2]float32 // of each channel, in left and right
	downmix   [][]float32  // of the tick
	previous  [][]float32
	transform *stft.Transform
	spectra   [2]vec.Spectrum
	estimator *speech.Estimator

	momentary momentary
	programme programme
	line      line
}

// line is the speech since the last pause.
type line struct {
	power  float64 // the mean of all sound in its ticks
	age    float64 // s of speech
	paused float64 // s since the last
}

func newDialogue(rate int, layout core.Layout) *dialogue {
	tick := speech.Hop(rate)
	tickTime := float64(tick) / float64(rate)
	return &dialogue{
		gains: frontGains(layout), downmix: vec.Planes(2, tick), previous: vec.Planes(2, tick),
		transform: stft.New(2 * tick), spectra: [2]vec.Spectrum(vec.NewSpectra(2, tick+1)), estimator: speech.NewEstimator(rate, tick),
		momentary: newMomentary(tickTime), programme: programme{tickTime: tickTime},
	}
}

// frontGains puts each channel on its own side, or on both at equal power, and leaves out an LFE channel.
func frontGains(layout core.Layout) [][2]float32 {
	gains, described := make([][2]float32, layout.Channels), layout.Usual().Describe()
	for i := range gains {
		switch {
		case described == nil || described[i].Azimuth == 0 && !described[i].Bass:
			gains[i] = [2]float32{math.Sqrt2 / 2, math.Sqrt2 / 2}
		case described[i].Azimuth > 0:
			gains[i] = [2]float32{1, 0}
		case described[i].Azimuth < 0:
			gains[i] = [2]float32{0, 1}
		}
	}
	return gains
}

func (d *dialogue) reset() {
	vec.Clear(d.downmix...)
	vec.Clear(d.previous...)
	d.estimator.Reset()
	d.momentary.reset()
	d.programme.forget()
	d.line = line{}
}

// gather takes a hop, which begins at a frame of the tick.
func (d *dialogue) gather(src [][]float32, position int) {
	for side, plane := range d.downmix {
		sum := plane[position:][:len(src[0])]
		clear(sum)
		for c, gains := range d.gains {
			if gains[side] != 0 {
				vec.Mix(sum, sum, src[c], 1, gains[side])
			}
		}
	}
}

// update takes the weighted power of all the sound in the tick.
func (d *dialogue) update(total float64) {
	for side, spectrum := range d.spectra {
		d.transform.Analyze(spectrum, d.previous[side], d.downmix[side])
	}
	e := d.estimator
	e.Update(d.spectra, d.downmix[0], d.downmix[1])
	power := total * float64(min(e.Makeup*e.Speech/(e.Speech+e.Rest+vec.Tiny), 1))
	d.momentary.add(power)
	d.programme.update(&d.momentary)
	d.line.update(power, total, d.programme.tickTime)
}

// isPresent says that there has lately been enough speech to go by.
func (d *dialogue) isPresent() bool {
	return d.programme.age > 0 && d.programme.paused < longestWithoutSpeech
}

func (l *line) update(spoken, total, tickTime float64) {
	if spoken < minSpeechShare*total || bs1770.LUFS(spoken) < quietestLine {
		l.paused += tickTime
		return
	}
	if l.paused > linePause {
		l.age = 0
	}
	l.paused = 0
	l.age += tickTime
	l.power += (total - l.power) * tickTime / min(l.age, lineTime)
}

// isKnown says that a line is being spoken, and has lasted long enough to tell its level.
func (l *line) isKnown() bool { return l.age > shortestLine && l.paused <= linePause }
