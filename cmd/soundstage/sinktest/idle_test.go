package sinktest

import (
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/internal/testkit/tracker"
)

// isRunning reports whether anything keeps a device from being suspended.
func (d *desktop) isRunning(device string) bool {
	for line := range strings.Lines(d.sinks()) {
		if strings.Contains(line, "\t"+device+"\t") {
			return strings.Contains(line, "RUNNING")
		}
	}
	return false
}

func TestTheDeviceRestsInSilenceAndWakesForSound(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", alsa51)
	sink := d.sink("room", "--method=midside", "--buffer=400")
	d.await("the stream to pause", func() bool { return strings.Contains(d.Run("pactl", "list", "sink-inputs"), "Corked: yes") })
	d.await("the device to rest", func() bool { return !d.isRunning("room") })
	y := d.hear(signal.Noise(1, signal.Rate, 1).Pan(0), "room", surround51, func() {})
	expect.AtLeast(t, "share in the centre", y.Pick(2).Power()/y.Power(), 0.95)
	expect.Equal(t, "output", sink.output(), "The output Soundstage plays on room.\n")
}

func TestOSCChangesTheLayoutOfTheSink(t *testing.T) {
	d := newDesktop(t, largeQuantum)
	d.addDevice("room", alsa51)
	port := tracker.New(t)
	sink := d.sink("room", "--method=midside", "--buffer=400", "--osc="+port.Port)
	port.Send(tracker.Message("/upmix/layout", 4.1), tracker.Message("/upmix/speaker-angles", 0, 30, 60, 90, 120, 150, 180))
	d.await("the warning", func() bool { return strings.Contains(sink.output(), "room has 6 channels, and 7 are needed") })
	d.expectHeard("room", surround41, "upmix method=midside layout=4.1", func() {})
}
