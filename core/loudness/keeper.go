package loudness

import (
	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bs1770"
	"github.com/gst-soundstage/soundstage/core/internal/limiter"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Keeper is a core.Processor that gives another one's output the loudness of its
// input, with one slow gain for both channels. While the other copies its input,
// so does the Keeper, bit for bit.
type Keeper struct {
	// Limit keeps the output within full scale. It acts after the gain, so the other processor needs no limiter.
	Limit bool

	inner          core.Processor
	filter         bs1770.Weighting
	guard          *limiter.Guard
	tick, position int // frames: the length of a tick, and how far it has come
	scratch, ramp  []float32
	src, dst       [2][]float32
	in, out        [2]bs1770.Channel
	working        bool // the inner processor, during this tick
	touched        bool // by the last Process

	gain gainControl
}

// Keep wraps a processor that has two channels on each side, and no latency.
func Keep(inner core.Processor, rate int) *Keeper {
	tick := int(tickTime * float64(rate))
	return &Keeper{
		inner: inner, filter: bs1770.NewWeighting(rate), guard: limiter.NewGuard(rate),
		tick: tick, scratch: make([]float32, tick), ramp: make([]float32, tick),
	}
}

// Inner returns the processor that was wrapped.
func (k *Keeper) Inner() core.Processor { return k.inner }

// Process implements core.Processor.
func (k *Keeper) Process(dst, src [][]float32) {
	k.touched = false
	for done := 0; done < len(src[0]); {
		frames := min(len(src[0])-done, k.tick-k.position)
		for c := range k.src {
			k.src[c], k.dst[c] = src[c][done:done+frames], dst[c][done:done+frames]
		}
		k.processPart(frames)
		done += frames
		k.position = (k.position + frames) % k.tick
		if k.position == 0 {
			k.plan()
		}
	}
	k.src, k.dst = [2][]float32{}, [2][]float32{}
}

func (k *Keeper) processPart(frames int) {
	k.inner.Process(k.dst[:], k.src[:])
	inner, tells := k.inner.(core.TransparencyReporter)
	working := !tells || !inner.Transparent()
	scaling := !k.gain.isUnity()
	k.working = k.working || working
	k.touched = k.touched || working || scaling || !k.guard.Idle()
	if scaling {
		for _, x := range k.dst {
			vec.Multiply(x, x, k.ramp[k.position:k.position+frames])
		}
	}
	k.guard.Apply(k.dst[0], k.dst[1], k.Limit && (working || scaling))
	for c := range k.src {
		vec.Sanitize(k.scratch[:frames], k.src[c])
		k.in[c].Add(&k.filter, k.scratch[:frames])
		k.out[c].Add(&k.filter, k.dst[c]) // after the limiter, so that its loss is made up for too
	}
}

// plan sets the gain for the next tick.
func (k *Keeper) plan() {
	in := (k.in[0].TakeEnergy() + k.in[1].TakeEnergy()) / float64(k.tick)
	out := (k.out[0].TakeEnergy() + k.out[1].TakeEnergy()) / float64(k.tick)
	if k.working {
		k.gain.update(powers{in, out})
	} else {
		k.gain.release()
	}
	k.working = false
	if !k.gain.isUnity() {
		for i := range k.ramp {
			k.ramp[i] = 1
		}
		vec.Ramp(k.ramp, vec.Decibels(k.gain.from), vec.Decibels(k.gain.to))
	}
}

// ExpectChange says that, for some seconds, what the processor does to loudness may change at a stroke,
// as where an inverse outlasts the widening that it undoes. The gain then follows a large error at once.
func (k *Keeper) ExpectChange() { k.gain.expecting = expectTime }

// Latency implements core.Processor. It is zero.
func (k *Keeper) Latency() int { return 0 }

// Reset implements core.Processor.
func (k *Keeper) Reset() {
	k.inner.Reset()
	k.guard.Reset()
	k.in, k.out = [2]bs1770.Channel{}, [2]bs1770.Channel{}
	k.position = 0
	k.working = false
	k.gain = gainControl{}
}

// NewProgramme lets the gain settle afresh from where it is, and tells the inner processor.
func (k *Keeper) NewProgramme() {
	k.gain.forget()
	if inner, ok := k.inner.(core.Learner); ok {
		inner.NewProgramme()
	}
}

// Transparent reports whether the last Process left the audio alone.
func (k *Keeper) Transparent() bool { return !k.touched }

// Warning is that of the inner processor, or nil.
func (k *Keeper) Warning() error {
	if inner, ok := k.inner.(core.Warner); ok {
		return inner.Warning()
	}
	return nil
}
