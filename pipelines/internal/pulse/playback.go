package pulse

import (
	"fmt"
	"slices"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

const (
	// Sound that comes late is played late. A pause is shortened to catch up, once it has lasted so long.
	minSkippedPause = 500 * time.Millisecond
	// Only a device that falls further behind than this loses sound.
	maxBacklog = 2 * time.Second
	// maxPacketBytes is half of what servers take.
	maxPacketBytes = 1 << 15
)

// playbackStream is the state of a route's stream to the device.
type playbackStream struct {
	proto.CreatePlaybackStreamReply
	layout       core.Layout
	silentFrames int  // in a row
	dropping     bool // until the backlog is gone
	corked       bool
}

func (s *playbackStream) isOpen() bool    { return s.layout.Channels > 0 }
func (s *playbackStream) frameBytes() int { return s.layout.Channels * sampleBytes }

// SetOutput starts the stream to the device, or starts it anew if it has another layout. Call it before Write.
func (r *Route) SetOutput(layout core.Layout) error {
	if layout == r.output.layout {
		return nil
	}
	channels, err := r.device.channelMapFor(layout)
	if err != nil {
		return err
	}
	if err := r.closeOutput(); err != nil {
		return err
	}
	r.output = playbackStream{layout: layout}
	frameBytes := r.output.frameBytes()
	err = r.server.request(fmt.Sprintf("%d channels for %s", layout.Channels, r.device.Name), &proto.CreatePlaybackStream{
		SampleSpec: r.spec(layout.Channels), ChannelMap: channels, ChannelVolumes: fullVolume(layout.Channels),
		SinkIndex: proto.Undefined, SinkName: r.device.Name,
		BufferMaxLength: proto.Undefined, BufferPrebufferLength: proto.Undefined, AdjustLatency: true,
		BufferTargetLength:   uint32(frameBytes * r.frames(r.buffer)),
		BufferMinimumRequest: uint32(frameBytes * r.frames(r.buffer/periods)),
		Properties:           properties("media.name="+outputName, "channelmix.upmix=false", oneClock, noLoop),
	}, &r.output.CreatePlaybackStreamReply)
	if err != nil {
		return err
	}
	if r.output.SinkName != r.device.Name {
		return MovedError{r.output.SinkName}
	}
	// Sound comes no faster than it is played, so the buffer has to start full.
	missing := int(r.output.Missing)
	r.addCredit(missing)
	return r.Write(make([]byte, missing/frameBytes*frameBytes))
}

func (r *Route) closeOutput() error {
	if !r.output.isOpen() {
		return nil
	}
	err := r.server.request("to end a stream", &proto.DeletePlaybackStream{StreamIndex: r.output.StreamIndex}, nil)
	r.addCredit(r.backlog())
	return err
}

// setCorked pauses or resumes the stream. A server suspends a device that has only paused streams.
func (r *Route) setCorked(corked bool) error {
	if corked == r.output.corked {
		return nil
	}
	r.output.corked = corked
	return r.server.request("to pause a stream", &proto.CorkPlaybackStream{StreamIndex: r.output.StreamIndex, Corked: corked}, nil)
}

func (r *Route) addCredit(bytes int) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.credit += bytes
}

// backlog is the number of bytes that the device has beyond what it has asked for.
func (r *Route) backlog() int {
	r.lock.Lock()
	defer r.lock.Unlock()
	return -r.credit
}

// Write plays frames, and does not wait for the device.
func (r *Route) Write(sound []byte) error {
	frameBytes := r.output.frameBytes()
	for packet := range slices.Chunk(sound, maxPacketBytes/frameBytes*frameBytes) {
		backlog := r.backlog()
		r.notePause(packet)
		if backlog >= len(packet) && r.output.silentFrames > r.frames(minSkippedPause) {
			continue
		}
		r.noteBacklog(backlog)
		if r.output.dropping {
			continue
		}
		r.addCredit(-len(packet))
		_ = r.server.socket.SetWriteDeadline(time.Now().Add(timeout)) // a closed socket fails below
		if err := r.server.client.Send(r.output.StreamIndex, packet); err != nil {
			return errGone
		}
	}
	return nil
}

func (r *Route) notePause(packet []byte) {
	if !isSilent(packet) {
		r.output.silentFrames = 0
		return
	}
	r.output.silentFrames = min(r.output.silentFrames+len(packet)/r.output.frameBytes(), r.rate) // a second is enough to know
}

// noteBacklog drops the whole backlog once that is too long, so that there is one gap and not many.
func (r *Route) noteBacklog(backlog int) {
	serverRoom := int(r.output.BufferMaxLength-r.output.BufferTargetLength) - maxPacketBytes
	overruns := backlog > min(r.output.frameBytes()*r.frames(maxBacklog), serverRoom)
	if overruns && !r.output.dropping && r.Overrun != nil {
		r.Overrun()
	}
	r.output.dropping = overruns || r.output.dropping && backlog > 0
}
