package repair

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/testkit/corpus"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var musicFolder = flag.String("music", "", "run the trial on the music in this folder, which has no faults")

// withDelayedChannel are tracks whose makers delayed one channel, so that a finding in them is no mistake.
var withDelayedChannel = []string{"tb_schizophrenia.ogg", "tb_sorrow.ogg"}

// treatment is what is done to an excerpt, and the finding that this calls for.
type treatment struct {
	name  string
	apply func(signal.Audio) signal.Audio
	want  Status

	right, wrong int // tracks with that finding, and with another
}

func trialTreatments(t *testing.T) []*treatment {
	widener := func(model widening.Model) func(signal.Audio) signal.Audio {
		cfg := widening.DefaultWidenConfig()
		cfg.Model = model
		w, err := widening.NewWidener(cfg, signal.Rate)
		expect.NoError(t, err)
		return func(x signal.Audio) signal.Audio {
			w.Reset()
			return x.Through(w, 2)
		}
	}
	speech := signal.Speech(excerptFrames).Pan(0)
	speechPower := speech.Power()
	damage := func(gain float64, lag int) func(signal.Audio) signal.Audio {
		return func(x signal.Audio) signal.Audio { return damaged(x, gain, lag) }
	}
	underSpeech := func(gain float64, lag int) func(signal.Audio) signal.Audio {
		const musicLevel = 0.25 // -12 dB
		return func(x signal.Audio) signal.Audio {
			return damaged(speech.Plus(musicLevel*math.Sqrt(speechPower/x.Power()), x), gain, lag)
		}
	}
	return []*treatment{
		{name: "widen model=filter", apply: widener(widening.ModelFilter)},
		{name: "widen model=delay", apply: widener(widening.ModelDelay)},
		{name: "widen model=crosstalk", apply: widener(widening.ModelCrosstalk)},
		{name: "widen model=virtualizer", apply: widener(widening.ModelVirtualizer)},
		{name: "side raised by 8 dB", apply: func(x signal.Audio) signal.Audio { return widened(x, 2.5) }},
		{name: "inverted", apply: damage(-1, 0), want: Status{Fault: Inverted}},
		{name: "5 ms late", apply: damage(1, 240), want: Status{Fault: Late, Lag: 5}},
		{name: "dead", apply: damage(0, 0), want: Status{Fault: Dead, DeadChannel: Right}},
		{name: "under speech, inverted", apply: underSpeech(-1, 0), want: Status{Fault: Inverted}},
		{name: "under speech, 1 ms late", apply: underSpeech(1, 48), want: Status{Fault: Late, Lag: 1}},
	}
}

const excerptFrames = 20 * second

// TestTrial plays each track whole, and an excerpt from its middle through each treatment. It is run by "make trial".
func TestTrial(t *testing.T) {
	if *musicFolder == "" {
		t.Skip("it needs -music")
	}
	r, treatments := newRepairer(t, signal.Rate), trialTreatments(t)
	findings := func(x signal.Audio) []change {
		r.Reset()
		_, changes := play(r, x)
		return changes
	}
	var tracks, touched, excerpts, frames int
	corpus.Each(t, *musicFolder, func(path string, x signal.Audio) {
		if slices.Contains(withDelayedChannel, filepath.Base(path)) {
			return
		}
		tracks++
		frames += x.Frames()
		changes := findings(x)
		if len(changes) > 0 {
			touched++
			t.Errorf("%s is touched: %v", path, changes)
		}
		if x.Frames() < excerptFrames {
			return
		}
		excerpts++
		excerpt := x.From((x.Frames()-excerptFrames)/2).Cut(0, excerptFrames)
		for _, treated := range treatments {
			changes := findings(treated.apply(excerpt))
			switch {
			case len(changes) == 0:
			case changes[0].status == treated.want:
				treated.right++
			default:
				treated.wrong++
				t.Logf("%s, %s: %v", path, treated.name, changes)
			}
		}
	})
	fmt.Printf("%d of %d tracks are touched, in %.1f hours.\n\n", touched, tracks, float64(frames)/second/3600)
	fmt.Printf("| Treatment of %d excerpts | The right fault | A wrong one |\n| --- | --- | --- |\n", excerpts)
	for _, treated := range treatments {
		fmt.Printf("| %s | %d | %d |\n", treated.name, treated.right, treated.wrong)
	}
}
