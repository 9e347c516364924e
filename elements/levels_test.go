package elements

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/pcm"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// levelsIn reads an array of a message.
func levelsIn(message, name string) (levels []float64) {
	list := regexp.MustCompile(name + `=[^<]*<([^>]*)>`).FindStringSubmatch(message)[1]
	for item := range strings.SplitSeq(strings.ReplaceAll(list, "(double)", ""), ",") {
		levels = append(levels, number(strings.TrimSpace(item)))
	}
	return levels
}

func timeIn(message, name string) time.Duration { return time.Duration(number(field(message, name))) }

func TestLevelsAreThoseOfTheOutputAtTheTimesThatTheyName(t *testing.T) {
	for _, c := range []struct {
		inputs int
		format pcm.Format
	}{{2, pcm.F32}, {2, pcm.S16}, {6, pcm.F32}} { // six channels pass untouched
		x := signal.Noise(c.inputs, second/5, 1).Then(signal.Noise(c.inputs, second/4, 2).Times(0.1))
		s := open(t, "upmix post-messages=true")
		s.format = c.format
		s.play(x).EOS()
		y, messages, first := s.audio(), s.Messages("element"), 0
		expect.Near(t, "messages, which end with a buffer", float64(len(messages)), 4.5, 0.5)
		for _, message := range messages {
			end := first + int(math.Round(timeIn(message, "duration").Seconds()*second))
			expect.Near(t, "first frame", timeIn(message, "timestamp").Seconds()*second, float64(first), 0.01)
			rms, peaks := levelsIn(message, "rms"), levelsIn(message, "peak")
			for channel := range y {
				var energy float64
				part := y.Pick(channel).Cut(first, end)
				for _, sample := range part[0] {
					energy += float64(sample) * float64(sample)
				}
				expect.Near(t, fmt.Sprint("rms of ", channel), rms[channel], 10*math.Log10(energy/float64(end-first)), 1e-6)
				expect.Near(t, fmt.Sprint("peak of ", channel), peaks[channel], 20*math.Log10(part.Peak()), 1e-6)
			}
			first = end
		}
		expect.Equal(t, "frames measured", first, x.Frames())
	}
}

func TestLevelsFollowSegmentsLayoutsAndBypass(t *testing.T) {
	tone := signal.Tone(1000, 0.5, second/20).Spread(1, 0)
	s := open(t, "upmix post-messages=true interval=1000000000 bypass=true layout=3.0")
	s.play(signal.Noise(2, 9000, 1)).seek(time.Minute) // what was flushed is not reported
	s.play(tone).nextTrack().play(tone).play(tone).Set("layout", "5.1")
	s.play(tone).EOS()
	messages := s.Messages("element")
	expect.Equal(t, "messages", len(messages), 3)
	expect.Equal(t, "the first track's start", timeIn(messages[0], "timestamp"), time.Minute)
	expect.Equal(t, "its length", timeIn(messages[0], "duration"), 50*time.Millisecond)
	expect.Equal(t, "the second's running time", timeIn(messages[1], "running-time"), 50*time.Millisecond)
	expect.Equal(t, "a sine of half full scale, and silence", fmt.Sprintf("%.2f", levelsIn(messages[0], "rms")), "[-9.03 -200.00 -200.00]")
	expect.Equal(t, "channels in the end", len(levelsIn(messages[2], "peak")), 6)
}

func TestNoLevelsArePostedUnlessAskedFor(t *testing.T) {
	s := open(t, "upmix").play(signal.Noise(2, second/4, 1))
	s.EOS()
	expect.Equal(t, "messages", len(s.Messages("element")), 0)
}
