package pulse

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

const (
	sampleBytes = 4 // all sound is F32LE
	// periods is the number of steps in which a buffer is filled.
	periods = 4
	// pingInterval is how long the server may send nothing before it is asked for a sign of life.
	pingInterval = 2 * time.Second
	// idleAfter is the silence after which the device may sleep. It outlasts the pause between two songs, and the elements' reverberation.
	idleAfter = 3 * time.Second
)

// MovedError says that the server has moved a route's sound off its device.
type MovedError struct {
	To string // empty if the stream has been ended
}

func (e MovedError) Error() string { return "the sound server has stopped the stream to the device" }

var errSinkRemoved = errors.New("the sink has been removed from the sound server")

// Route records the sound of the sink, and plays sound on a device.
type Route struct {
	// Overrun, if set, is called when sound starts to be dropped.
	Overrun func()
	// KeepAwake plays silence to the device, where it would else be left to sleep.
	KeepAwake bool

	server *Server
	device Device
	rate   int
	buffer time.Duration

	input        core.Layout
	sinkIndex    uint32
	applications applications
	recorded     []byte // what Read returns
	silentFrames int    // of the input, in a row
	output       playbackStream

	// The server's messages change the rest, and then signal wake.
	wake           chan struct{}
	lock           sync.Mutex
	pending        []byte
	credit         int // bytes that the server has asked for; below zero, those that it has too many
	ended          error
	streamsChanged bool
}

// NewRoute starts to record a sink with some layout. The device is to hold a buffer of some length.
func NewRoute(ctx context.Context, device Device, rate int, input core.Layout, buffer time.Duration) (*Route, error) {
	r := &Route{device: device, rate: rate, input: input, buffer: buffer, wake: make(chan struct{}, 1), streamsChanged: true}
	r.applications.sink = input
	server, err := connect(ctx, r.handleMessage)
	if err != nil {
		return nil, err
	}
	r.server = server
	if err := r.startRecording(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Route) startRecording() error {
	var sink proto.GetSinkInfoReply
	describe := &proto.GetSinkInfo{SinkIndex: proto.Undefined, SinkName: SinkName}
	if err := r.server.request("to describe the sink", describe, &sink); err != nil {
		return err
	}
	r.lock.Lock()
	r.sinkIndex = sink.SinkIndex
	r.lock.Unlock()
	// PipeWire leaves a stream waiting if its device is gone and no other is there.
	subscribe := &proto.Subscribe{Mask: proto.SubscriptionMaskSink | proto.SubscriptionMaskSinkInput}
	if err := r.server.request("to tell of its outputs", subscribe, nil); err != nil {
		return err
	}
	channels := r.input.Channels
	return r.server.request("the sink's sound", &proto.CreateRecordStream{
		SampleSpec: r.spec(channels), ChannelMap: channelMap(r.input), ChannelVolumes: fullVolume(channels),
		SourceIndex: proto.Undefined, SourceName: SinkName + ".monitor", DirectOnInputIndex: proto.Undefined,
		BufferMaxLength: proto.Undefined, BufferFragSize: uint32(channels * sampleBytes * r.frames(r.buffer/periods)), AdjustLatency: true,
		Properties: properties("media.name="+inputName, oneClock),
		// A stream that may move would get the default source if the sink were removed: a microphone, or the device's own monitor.
		NoMove: true,
	}, &proto.CreateRecordStreamReply{})
}

// Close ends both streams.
func (r *Route) Close() { r.server.Close() }

func (r *Route) spec(channels int) proto.SampleSpec {
	return proto.SampleSpec{Format: proto.FormatFloat32LE, Channels: byte(channels), Rate: uint32(r.rate)}
}

// fullVolume must be in a request, though the server goes by what the user last set.
func fullVolume(channels int) proto.ChannelVolumes {
	return slices.Repeat(proto.ChannelVolumes{uint32(proto.VolumeNorm)}, channels)
}

func (r *Route) frames(d time.Duration) int { return int(d.Seconds() * float64(r.rate)) }

func (r *Route) handleMessage(message any) {
	r.lock.Lock()
	defer r.lock.Unlock()
	switch m := message.(type) {
	case *proto.DataPacket:
		r.pending = append(r.pending, m.Data...)
	case *proto.Request:
		r.credit += int(m.Length)
		return
	case *proto.PlaybackStreamMoved:
		if m.DestName != r.device.Name {
			r.ended = cmp.Or[error](r.ended, MovedError{m.DestName})
		}
	case *proto.SubscribeEvent:
		r.streamsChanged = r.streamsChanged || m.Event&proto.EventFacilityMask == proto.EventSinkSinkInput
		if m.Event == proto.EventSink|proto.EventRemove {
			r.noteRemoval(m.Index)
		}
	case *proto.PlaybackStreamKilled:
		r.ended = cmp.Or[error](r.ended, MovedError{})
	case *proto.RecordStreamKilled, *proto.RecordStreamMoved:
		r.ended = errSinkRemoved
	case *proto.ConnectionClosed:
		r.ended = errGone
	}
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// noteRemoval ends the route if an output that it needs is gone. PipeWire 1.4 would let the recording go on without its sink.
func (r *Route) noteRemoval(index uint32) {
	switch index {
	case r.sinkIndex:
		r.ended = errSinkRemoved
	case r.device.index:
		r.ended = cmp.Or[error](r.ended, MovedError{})
	}
}

// Read waits for frames, which are valid until the next call. They have those of the sink's channels
// that applications play. In a long silence it pauses the stream to the device, and returns only with new sound.
func (r *Route) Read(ctx context.Context) ([]byte, core.Layout, error) {
	for {
		sound, err := r.awaitFrames(ctx)
		if err != nil {
			return nil, r.input, err
		}
		frames := len(sound) / sampleBytes / r.input.Channels
		layout, err := r.playedLayout(frames)
		if err != nil {
			return nil, r.input, err
		}
		r.silentFrames = min(r.silentFrames+frames, r.frames(idleAfter))
		if !isSilent(sound) {
			r.silentFrames = 0
		}
		isIdle := r.silentFrames == r.frames(idleAfter) && !r.KeepAwake && r.output.isOpen()
		if err := r.setCorked(isIdle); err != nil {
			return nil, r.input, err
		}
		if !isIdle {
			return pick(sound, r.input, layout), layout, nil
		}
	}
}

// playedLayout has the channels that the applications' streams have, for the next frames.
func (r *Route) playedLayout(frames int) (core.Layout, error) {
	if r.input == core.Stereo {
		return core.Stereo, nil
	}
	r.lock.Lock()
	changed := r.streamsChanged
	r.streamsChanged = false
	r.lock.Unlock()
	if changed {
		var streams proto.GetSinkInputInfoListReply
		if err := r.server.request("to list its streams", &proto.GetSinkInputInfoList{}, &streams); err != nil {
			return r.input, err
		}
		r.applications.update(streams, r.sinkIndex)
	}
	return r.applications.layout(frames, r.frames(holdTime)), nil
}

func (r *Route) awaitFrames(ctx context.Context) ([]byte, error) {
	for {
		ended := r.takePending()
		if err := cmp.Or(ctx.Err(), ended); err != nil || len(r.recorded) > 0 {
			return r.recorded, err
		}
		select {
		case <-r.wake:
		case <-ctx.Done():
		case <-time.After(pingInterval): // the library does not tell of every lost connection
			if err := r.server.request("to answer", &proto.GetServerInfo{}, &proto.GetServerInfoReply{}); err != nil {
				return nil, err
			}
		}
	}
}

// takePending moves the whole frames that have come to recorded, and returns what has ended the route.
func (r *Route) takePending() error {
	r.lock.Lock()
	defer r.lock.Unlock()
	whole := len(r.pending) - len(r.pending)%(r.input.Channels*sampleBytes)
	r.recorded = append(r.recorded[:0], r.pending[:whole]...)
	r.pending = slices.Delete(r.pending, 0, whole)
	return r.ended
}

// isSilent reports whether all samples are zero, of either sign.
func isSilent(sound []byte) bool {
	for i := 0; i < len(sound); i += sampleBytes {
		if binary.LittleEndian.Uint32(sound[i:])<<1 != 0 {
			return false
		}
	}
	return true
}
