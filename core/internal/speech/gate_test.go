package speech

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

const second = 47 // hops

func TestTheGateAsksForHigherOddsInASong(t *testing.T) {
	var g gate
	after := func(hops int, vad activity) float64 {
		for range hops {
			g.update(vad)
		}
		return float64(g.opening())
	}
	music, singing := activity{talk: -5, song: -5}, activity{talk: -2, song: 4}
	possible, likely, certain := activity{talk: 2, song: -5}, activity{talk: 3, song: -5}, activity{talk: 9, song: -5}
	expect.AtLeast(t, "likely talk", after(1, likely), 0.5)
	g = gate{}
	expect.AtLeast(t, "possible talk", after(1, possible), 0.4)
	after(second, singing)
	expect.Equal(t, "possible talk after the first line", after(1, possible), 0)
	expect.Equal(t, "a verse", after(10*second, singing), 0)
	expect.Equal(t, "a break", after(2*second, music), 0)
	expect.Equal(t, "a line that could be talk", after(second, possible), 0)
	expect.Near(t, "likely talk over the song, which passes in part", after(second, likely), 0.25, 0.1)
	expect.Equal(t, "the first hop of certain talk", after(1, certain), 1)
	after(second/2, certain)
	expect.AtLeast(t, "likely talk after that", after(5*second, likely), 0.5)
	after(10*second, singing)
	after(30*second, music)
	expect.AtLeast(t, "likely talk long after a song", after(1, likely), 0.5)
}
