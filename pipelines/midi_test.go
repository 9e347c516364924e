package pipelines_test

import (
	"math/cmplx"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// concertA holds key 69 on a flute for two beats, which last a second at the default tempo.
const concertA = "MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00\x60" + "MTrk\x00\x00\x00\x10" +
	"\x00\xc0\x49" + "\x00\x90\x45\x64" + "\x81\x40\x80\x45\x00" + "\x00\xff\x2f\x00"

func TestMIDIIsPlayedAtItsPitchAndTempo(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.put("a.mid", concertA)
	s.quietly("upmix a.mid a.opus --layout=stereo")
	y := s.track("a.opus", 0, 2)
	expect.Near(t, "seconds", float64(y.Frames())/second, 1, 0.02)
	level := func(hz float64) float64 { return cmplx.Abs(y.Cut(second/2, 6*second/10).Phasor(0, hz)) }
	expect.AtLeast(t, "440 Hz against the semitones beside it", level(440)/max(level(415.3), level(466.2)), 4)
}

func TestMIDIThatIsDamagedOrNotWantedHoldsNothingUp(t *testing.T) {
	t.Parallel()
	s := newWorkspace(t)
	s.put("damaged.mid", strings.Replace(concertA, "\xc0", "\xf3", 1))
	s.refuses("upmix damaged.mid out.wav", "damaged.mid", "MIDI is damaged")
	s.put("weeks.mid", strings.NewReplacer("\x81\x40", "\xff\xff\xff\x7f", "\x00\x10", "\x00\x12").Replace(concertA))
	s.refuses("upmix weeks.mid out.mp3 --layout=7.1", "MP3 cannot hold 7.1")
}
