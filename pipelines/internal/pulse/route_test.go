package pulse

import (
	"io"
	"net"
	"testing"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const tenth = signal.Rate / 10

// stalled is a mono route to a server that takes all, and asks for more only when told to.
func stalled(t *testing.T) *Route {
	ours, theirs := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, theirs) }()
	r := &Route{server: &Server{socket: ours}, rate: signal.Rate, frame: sampleBytes, output: &proto.CreatePlaybackStreamReply{BufferMaxLength: 4 << 20}}
	r.server.client.Callback = r.hear
	r.server.client.Open(ours)
	t.Cleanup(r.Close)
	return r
}

// play writes a tenth of a second several times, and returns the backlog in tenths.
func (r *Route) play(t *testing.T, x signal.Audio, times int, deviceRuns bool) int {
	t.Helper()
	for range times {
		if deviceRuns {
			r.hear(&proto.Request{Length: tenth * sampleBytes})
		}
		expect.NoError(t, r.Write(x.Raw()))
	}
	return r.spend(0) / sampleBytes / tenth
}

func TestOnlyALongPauseIsShortenedToCatchUp(t *testing.T) {
	r, sound, silence := stalled(t), signal.Noise(1, tenth, 1), signal.Silence(1, tenth)
	expect.Equal(t, "backlog after a stall", r.play(t, sound, 8, false), 8)
	expect.Equal(t, "after more sound", r.play(t, sound, 20, true), 8)
	expect.Equal(t, "after half a second of silence", r.play(t, silence, 5, true), 8)
	expect.Equal(t, "after 0.3 s more", r.play(t, silence, 3, true), 5)
	expect.Equal(t, "after a long pause", r.play(t, silence, 20, true), 1)
}

func TestADeviceThatFallsFarBehindLosesOneStretchWithOneWarning(t *testing.T) {
	r, sound, warnings := stalled(t), signal.Noise(1, tenth, 1), 0
	r.Overrun = func() { warnings++ }
	expect.Equal(t, "backlog after ten seconds", r.play(t, sound, 100, false), 21)
	expect.Equal(t, "once it runs again", r.play(t, sound, 30, true), 1)
	expect.Equal(t, "warnings", warnings, 1)
}
