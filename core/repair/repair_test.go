package repair

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const second = signal.Rate

// music is eight seconds of three melodies with reverberation, and soloist one more in mono. No test may change them.
var (
	music   = sync.OnceValue(func() signal.Audio { return signal.Music(8*second, 1) })
	soloist = sync.OnceValue(func() signal.Audio { return signal.Voice(170, 8*second, 9) })
	// programme has a recorded sentence in the centre, over soft music.
	programme = sync.OnceValue(func() signal.Audio {
		speech := signal.Speech(8 * second)
		return speech.Pan(0).Plus(0.2*math.Sqrt(speech.Power()/music().Power()), music())
	})
)

// damaged has the right channel scaled and lag frames late. A negative lag makes the left one late.
func damaged(x signal.Audio, gain float64, lag int) signal.Audio {
	return signal.Audio{x.Pick(left).Delayed(max(-lag, 0))[0], x.Pick(right).Delayed(max(lag, 0)).Times(gain)[0]}
}

func newRepairer(t testing.TB, rate int) *Repairer {
	t.Helper()
	r, err := New(DefaultConfig(), rate)
	expect.NoError(t, err)
	return r
}

// change is a new status, with the second at which it was reported and the one at which it is said to have begun.
type change struct {
	status    Status
	at, since float64
}

func (c change) String() string {
	return fmt.Sprintf("%v at %.1f s, since %.1f s", c.status, c.at, c.since)
}

// play returns the output, and the changes of status.
func play(r *Repairer, x signal.Audio) (y signal.Audio, changes []change) {
	const buffer = 1024
	y = signal.Silence(2, x.Frames())
	rate := float64(r.analysis.rate)
	for first := 0; first < x.Frames(); first += buffer {
		end := min(first+buffer, x.Frames())
		before := r.Status()
		r.Process(y.Cut(first, end), x.Cut(first, end))
		if r.Status() != before {
			changes = append(changes, change{r.Status(), float64(end) / rate, float64(int64(end)-r.Age()) / rate})
		}
	}
	return y, changes
}

func expectChanges(t *testing.T, changes []change, want ...Status) {
	t.Helper()
	if len(changes) != len(want) {
		t.Fatalf("the changes are %v, want %v", changes, want)
	}
	for i, c := range changes {
		expect.Equal(t, "status", c.status, want[i])
	}
}

func TestAnInvertedOrLateChannelIsMendedExactly(t *testing.T) {
	for _, c := range []struct {
		gain float64
		lag  int
		want Status
	}{
		{-1, 0, Status{Fault: Inverted}},
		{1, 12, Status{Fault: Late, Lag: 0.25}},
		{1, -240, Status{Fault: Late, Lag: -5}},
		{1, 1920, Status{Fault: Late, Lag: 40}},
		{1, -1920, Status{Fault: Late, Lag: -40}},
		{-1, 48, Status{Fault: InvertedAndLate, Lag: 1}},
		{-0.85, -960, Status{Fault: InvertedAndLate, Lag: -20}},
	} {
		t.Run(fmt.Sprint(c.want), func(t *testing.T) {
			x := damaged(programme(), c.gain, c.lag)
			y, changes := play(newRepairer(t, signal.Rate), x)
			expectChanges(t, changes, c.want)
			expect.Near(t, "seconds to find it", changes[0].at, 4, 1)
			expect.Equal(t, "its start", changes[0].since, 0)
			expect.AtMost(t, "change before that", y.Cut(0, 3*second).Distance(x.Cut(0, 3*second)), vec.Floor)
			want := damaged(programme(), math.Abs(c.gain), 0).Delayed(max(c.lag, -c.lag))
			expect.Equal(t, "error after that", y.From(6*second).Distance(want.From(6*second)), 0)
		})
	}
}

func TestTheLagIsFoundAtEveryRate(t *testing.T) {
	for _, rate := range []int{4000, 11025, 32000, 44100, 96000} {
		lag := rate * 3 / 100
		_, changes := play(newRepairer(t, rate), damaged(signal.Noise(1, 4*rate, 1).Spread(1, 1), 1, lag))
		expectChanges(t, changes, Status{Fault: Late, Lag: 1000 * float64(lag) / float64(rate)})
	}
}

func TestADeadChannelGetsTheOtherAndIsLetGoAtOnce(t *testing.T) {
	hiss := signal.Noise(2, 8*second, 1).Times(1e-3)
	for dead, gains := range map[Channel][]float64{Left: {0, 1}, Right: {1, 0}} {
		x := soloist().Spread(gains...).Plus(1, hiss).Then(music())
		y, changes := play(newRepairer(t, signal.Rate), x)
		expectChanges(t, changes, Status{Fault: Dead, DeadChannel: dead}, Status{})
		expect.Near(t, "seconds to find it", changes[0].at, 5.2, 0.3)
		expect.Equal(t, "its start", changes[0].since, 0)
		expect.Near(t, "its end", changes[1].since, 8, 0.2)
		alive := 1 - dead.index()
		expect.Equal(t, "error while it is dead", y.Cut(6*second, 8*second).Distance(x.Pick(alive, alive).Cut(6*second, 8*second)), 0)
		expect.Equal(t, "change half a second after", y.From(17*second/2).Distance(x.From(17*second/2)), 0)
	}
}

func TestAFaultIsHeldThroughAPause(t *testing.T) {
	hiss := signal.Noise(2, 20*second, 1).Times(1e-3)
	for _, x := range []signal.Audio{soloist().Spread(1, 0), damaged(programme(), -1, 0)} {
		_, changes := play(newRepairer(t, signal.Rate), x.Then(hiss).Then(x))
		expect.Equal(t, "changes", len(changes), 1)
	}
}

func TestAFaultThatComesAndGoesIsFollowed(t *testing.T) {
	for _, c := range []struct {
		faulty signal.Audio
		want   Status
		within float64 // s
	}{
		{damaged(programme(), -1, 0), Status{Fault: Inverted}, 8},
		{damaged(programme(), 1, 480), Status{Fault: Late, Lag: 10}, 8.5},
		{damaged(programme(), 0, 0), Status{Fault: Dead, DeadChannel: Right}, 10.5},
	} {
		t.Run(fmt.Sprint(c.want), func(t *testing.T) {
			x := programme().Then(c.faulty).Then(c.faulty).Then(programme())
			y, changes := play(newRepairer(t, signal.Rate), x)
			expectChanges(t, changes, c.want, Status{})
			expect.AtMost(t, "seconds to find it", changes[0].at-8, c.within)
			expect.Near(t, "its start", changes[0].since, 8, 0.3)
			expect.AtMost(t, "seconds to let go", changes[1].at-24, 0.6)
			expect.Near(t, "its end", changes[1].since, 24, 0.3)
			expect.Equal(t, "change afterwards", y.From(25*second).Distance(x.From(25*second)), 0)
		})
	}
}

func TestOneLagGivesWayToAnother(t *testing.T) {
	x := damaged(programme(), 1, 480).Then(damaged(programme(), 1, 96))
	_, changes := play(newRepairer(t, signal.Rate), x)
	expectChanges(t, changes, Status{Fault: Late, Lag: 10}, Status{Fault: Late, Lag: 2})
}

func TestAFindingEndsWithoutEvidenceAndSoonerInANewProgramme(t *testing.T) {
	faulty, ambience := damaged(programme(), 1, 480), signal.Noise(2, 17*second, 1)
	r := newRepairer(t, signal.Rate)
	play(r, faulty)
	r.NewProgramme()
	_, changes := play(r, faulty)
	expectChanges(t, changes)
	_, changes = play(r, ambience)
	expectChanges(t, changes, Status{})
	expect.Near(t, "seconds to let go", changes[0].at, 15, 1)

	play(r, faulty)
	r.NewProgramme()
	_, changes = play(r, ambience.Cut(0, second))
	expectChanges(t, changes, Status{})
}

// widened has the side raised by a gain.
func widened(x signal.Audio, gain float64) signal.Audio {
	return x.Times((1+gain)/2).Plus((1-gain)/2, x.Pick(right, left))
}

// crossfed is FFmpeg's stereowiden at its defaults.
func crossfed(x signal.Audio) signal.Audio {
	other := x.Pick(right, left)
	return x.Times(0.8).Plus(-0.3, other).Plus(-0.3, other.Delayed(second/50))
}

func TestSoundThatResemblesAFaultPassesUntouched(t *testing.T) {
	expect.Slow(t)
	solo, other := soloist(), signal.Voice(300, 8*second, 4)
	both := solo.Spread(1, 1)
	for name, x := range map[string]signal.Audio{
		"widened music":                     widened(music(), 3),
		"widened reverberation":             widened(signal.Noise(2, 8*second, 1), 3),
		"delayed crossfeed":                 crossfed(music()),
		"delayed crossfeed of a hard pan":   crossfed(solo.Spread(1, 0)),
		"two before spaced microphones":     damaged(both, 0.9, 40).Plus(1, damaged(other.Spread(1, 1), 1.1, -55)),
		"one before them, in a hall":        damaged(both, 0.9, 40).Plus(1.5, solo.Reverb()),
		"a delayed instrument with a voice": damaged(both, 1, 600).Plus(0.7, other.Spread(1, 1)),
		"a matrix with a loud surround":     both.Times(0.7).Plus(1, other.Spread(1, -1)),
		"five seconds of that alone":        programme().Then(other.Spread(1, -1).Cut(0, 5*second)).Then(programme()),
		"a hard pan for four seconds":       solo.Spread(1, 0).Cut(0, 4*second).Then(music()),
		"a hard pan for eight, later":       music().Then(solo.Spread(0, 1)).Then(music()),
		"a hard pan with reverberation":     solo.Spread(1, 0).Plus(0.05, solo.Reverb()),
		"a tape head's azimuth":             damaged(programme(), 1, 3),
		"tones a quarter period apart":      damaged(signal.Tone(440, 0.1, 8*second).Spread(1, 1), 1, 27),
		"two languages":                     {solo[0], other[0]},
		"silence":                           signal.Silence(2, 8*second),
	} {
		r := newRepairer(t, signal.Rate)
		y, changes := play(r, x)
		expect.Equal(t, name+": changes", fmt.Sprint(changes), "[]")
		expect.AtMost(t, name+": change to the sound", y.Distance(x), vec.Floor)
		expect.Equal(t, name+": transparent", r.Transparent(), true)
	}
}

func TestEveryChangeOfCorrectionIsFaded(t *testing.T) {
	x := signal.Tone(110, 0.5, second).Spread(1, 0.5)
	r := newRepairer(t, signal.Rate)
	y := signal.Silence(2, second)
	for i, change := range []func(){
		func() {},
		func() { r.Assume(Status{Fault: InvertedAndLate, Lag: 3}) },
		func() { r.Assume(Status{Fault: Late, Lag: -40}) },
		func() { r.Assume(Status{Fault: Dead, DeadChannel: Left}) },
		func() { r.Update(Config{Channel: Left}) },
		func() { r.Update(Config{Mode: Detect}) },
	} {
		change()
		first := 2400 + 1500*i // each change comes while the one before still fades
		if i == 0 {
			first = 0
		}
		r.Process(y.Cut(first, 3900+1500*i), x.Cut(first, 3900+1500*i))
	}
	r.Process(y.From(11400), x.From(11400))
	expect.AtMost(t, "click", y.Click(), 2e-3) // a jump would give about 1
	expect.AtMost(t, "change in the end", y.From(second/2).Distance(x.From(second/2)), vec.Floor)
}

func TestDetectOnlyReportsAndChannelChoosesOne(t *testing.T) {
	x := damaged(programme(), -1, 0)
	for cfg, want := range map[Config]signal.Audio{
		{Mode: Detect}: x, {Channel: Left}: x.Pick(left, left), {Mode: Detect, Channel: Right}: x.Pick(right, right),
	} {
		r, err := New(cfg, signal.Rate)
		expect.NoError(t, err)
		y, changes := play(r, x)
		expectChanges(t, changes, Status{Fault: Inverted})
		expect.AtMost(t, fmt.Sprint("error for ", cfg), y.Distance(want), vec.Floor)
	}
	_, err := New(Config{Channel: 3}, signal.Rate)
	expect.Error(t, err, "channel")
}

func TestAnAssumedFaultIsMendedFromTheFirstFrameUntilItEnds(t *testing.T) {
	x := damaged(programme(), -1, 48).Then(programme())
	r := newRepairer(t, signal.Rate)
	r.Assume(Status{Fault: InvertedAndLate, Lag: 1})
	y, _ := play(r, x)
	expect.AtMost(t, "error", y.Cut(0, 8*second).Distance(programme().Delayed(48)), vec.Floor)
	expect.AtMost(t, "change after its end", y.From(9*second).Distance(x.From(9*second)), vec.Floor)
}

func TestAWrongAssumptionIsDropped(t *testing.T) {
	x := music().Cut(0, second)
	for _, wrong := range []Status{{Fault: Late, Lag: 5}, {Fault: Dead, DeadChannel: Left}} {
		r := newRepairer(t, signal.Rate)
		r.Assume(wrong)
		y, _ := play(r, x)
		expect.AtMost(t, "change after half a second", y.From(second/2).Distance(x.From(second/2)), vec.Floor)
	}
}

func TestMendingAllocatesNothingAndAResetForgetsIt(t *testing.T) {
	x, y := damaged(programme(), -1, 48), signal.Silence(2, 8*second)
	r := newRepairer(t, signal.Rate)
	want, _ := play(r, x)
	expect.Equal(t, "allocations", heap.Allocations(func() {
		r.Reset()
		r.Process(y, x)
	}), 0)
	expect.AtMost(t, "difference after a reset, and in one buffer", y.Distance(want), 1e-6)
}
