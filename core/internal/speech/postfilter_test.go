package speech

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestTheMakeupIsLearntOnlyWhileSomeoneTalks(t *testing.T) {
	var p postFilter
	makeupAfter := func(vad float32, frame speechPowers) (makeup float32) {
		p.gate.talk = vad
		for range 500 {
			makeup = p.updateMakeup(frame)
		}
		return makeup
	}
	expect.Near(t, "where five sixths of the speech pass", float64(makeupAfter(vadOpen, speechPowers{expected: 6, passed: 5})), 1.2, 1e-3)
	expect.Near(t, "through music, of which nothing passes", float64(makeupAfter(0, speechPowers{expected: 6})), 1.2, 1e-3)
	expect.Near(t, "at most 2.3 dB", float64(makeupAfter(vadOpen, speechPowers{expected: 6, passed: 1})), 1.3, 1e-3)
}

func TestAVoiceThatIsAloneAfterASongPassesWithinHalfASecond(t *testing.T) {
	var p postFilter
	lowEdgeAfter := func(hops int, frame powers, vad activity) (low float32) {
		for range hops {
			low, _ = p.update(frame, vad)
		}
		return low
	}
	song := lowEdgeAfter(10*second, powers{all: 1, speech: 0.3}, activity{talk: -2, song: 4})
	expect.Near(t, "the lower edge in the song", float64(song), 1, 1e-3)
	// The detector still hears the song.
	voice := lowEdgeAfter(second/2, powers{all: 1, speech: 0.99}, activity{talk: 0, song: 2})
	expect.Near(t, "and after it", float64(voice), talkingLowEdge, 1e-3)
}
