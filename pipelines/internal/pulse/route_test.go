package pulse

import (
	"fmt"
	"io"
	"net"
	"slices"
	"testing"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const tenth = signal.Rate / 10

// stalled is a mono route to a server that takes all, and asks for more only when told to.
func stalled(t *testing.T) *Route {
	ours, theirs := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, theirs) }()
	r := &Route{server: &Server{socket: ours}, rate: signal.Rate, output: playbackStream{layout: core.Mono}}
	r.output.BufferMaxLength = 4 << 20
	r.server.client.Callback = r.handleMessage
	r.server.client.Open(ours)
	t.Cleanup(r.Close)
	return r
}

// play writes a tenth of a second several times, and returns the backlog in tenths.
func (r *Route) play(t *testing.T, x signal.Audio, times int, deviceRuns bool) int {
	t.Helper()
	for range times {
		if deviceRuns {
			r.handleMessage(&proto.Request{Length: tenth * sampleBytes})
		}
		expect.NoError(t, r.Write(x.Raw()))
	}
	return r.backlog() / sampleBytes / tenth
}

func TestTheSinkGivesTheChannelsThatItsStreamsHave(t *testing.T) {
	const sink, elsewhere, hold = 7, 8, 100
	type streams = proto.GetSinkInputInfoListReply
	stream := func(on uint32, l core.Layout) *proto.GetSinkInputInfoReply {
		return &proto.GetSinkInputInfoReply{SinkIndex: on, ChannelMap: channelMap(l)}
	}
	music, a := stream(sink, core.Stereo), applications{sink: core.Surround71}
	for i, step := range []struct {
		streams       streams
		atOnce, later core.Layout
	}{
		{nil, core.Surround71, core.Surround71},
		{streams{music, stream(elsewhere, core.Surround51)}, core.Stereo, core.Stereo},
		{streams{music, stream(proto.Undefined, core.Surround51Side)}, core.Surround51Side, core.Surround51Side},
		{streams{music}, core.Surround51Side, core.Stereo},
		{streams{stream(sink, core.Surround61)}, core.Surround71, core.Surround71},
		{streams{stream(sink, core.Quad)}, core.Surround71, core.Quad},
		{nil, core.Quad, core.Surround71},
		{streams{{SinkIndex: sink, ChannelMap: proto.ChannelMap{proto.ChannelMono}}}, core.Surround71, core.Surround71},
	} {
		a.update(step.streams, sink)
		expect.Equal(t, fmt.Sprint("step ", i), a.layout(hold, hold), step.atOnce)
		expect.Equal(t, fmt.Sprint("later in step ", i), a.layout(1, hold), step.later)
	}
	x := signal.Noise(8, 5, 1)
	expect.Equal(t, "picked", string(pick(x.Raw(), core.Surround71, core.Surround50Side)), string(x.Pick(0, 1, 2, 6, 7).Raw()))
}

func TestADevicesLayoutHasAllThatItNames(t *testing.T) {
	for _, l := range []core.Layout{core.Stereo, core.Surround41, core.Surround61Side, core.Surround514, {Channels: 8, Mask: 0xff}} {
		channels := append(channelMap(l), proto.ChannelAux0)
		slices.Reverse(channels)
		expect.Equal(t, "layout", Device{channels: channels}.Layout(), l)
	}
	expect.Equal(t, "a mono device", Device{channels: proto.ChannelMap{proto.ChannelMono}}.Layout(), core.Stereo)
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
