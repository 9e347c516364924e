package elements

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func TestStereoRepairReportsAndMendsEachFault(t *testing.T) {
	mono := signal.Noise(1, 6*second, 1)
	late := mono.Delayed(96)
	for _, c := range []struct {
		fault, deadChannel string
		lag                float64
		in, out            signal.Audio
	}{
		{"none", "", 0, mono.Spread(1, 0.5), mono.Spread(1, 0.5)},
		{"inverted", "", 0, mono.Spread(1, -1), mono.Spread(1, 1)},
		{"late", "", 2, signal.Audio{mono[0], late[0]}, late.Spread(1, 1)},
		{"inverted-and-late", "", -2, signal.Audio{late[0], mono.Times(-1)[0]}, late.Spread(1, 1)},
		{"dead", "left", 0, mono.Spread(0, 1), mono.Spread(1, 1)},
	} {
		s := open(t, "stereorepair interval=500000000")
		messages := s.play(c.in).Messages("element")
		expect.Equal(t, "messages", len(messages), 12)
		expect.Equal(t, "fault at first", field(messages[0], "fault"), "none")
		last := messages[len(messages)-1]
		expect.Equal(t, "fault", field(last, "fault"), c.fault)
		expect.Equal(t, "lag", number(field(last, "lag")), c.lag)
		if c.deadChannel != "" {
			expect.Equal(t, "dead channel", field(last, "dead-channel"), c.deadChannel)
		}
		expect.Equal(t, "the property fault", s.Get("fault"), c.fault)
		expect.Equal(t, "the property lag", number(s.Get("lag")), c.lag)
		const mended = 11 * second / 2
		expect.Equal(t, c.fault+": error", s.end().audio().From(mended).Distance(c.out.From(mended)), 0)
	}
}
