// Package pulse adds an output to the desktop's sound server, and carries its
// sound to another. It speaks PulseAudio's protocol, which PipeWire answers too.
//
// GStreamer's pulsesink is not used, because it drops sound that comes late, and
// pipewiresink is not, because it ignores the channels' positions.
package pulse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

// timeout is how long the server may take to answer.
const timeout = 10 * time.Second

// Server is a connection.
type Server struct {
	client proto.Client
	socket net.Conn
}

// Connect reaches the user's server, or the local one in PULSE_SERVER. It never starts one.
func Connect(ctx context.Context) (*Server, error) { return connect(ctx, func(any) {}) }

// connect has the server's messages go to handleMessage, on a goroutine of its own. That
// must not wait for the server. The library's own Connect gives up too soon while a desktop starts.
func connect(ctx context.Context, handleMessage func(any)) (*Server, error) {
	runtime := cmp.Or(os.Getenv("XDG_RUNTIME_DIR"), fmt.Sprint("/run/user/", os.Getuid()))
	path := strings.TrimPrefix(cmp.Or(os.Getenv("PULSE_SERVER"), filepath.Join(runtime, "pulse/native")), "unix:")
	socket, err := net.DialTimeout("unix", path, timeout)
	if err != nil {
		return nil, fmt.Errorf("there is no sound server at %s: start PipeWire with pipewire-pulse, or PulseAudio", path)
	}
	s := &Server{socket: socket}
	s.client.Callback = handleMessage
	s.client.SetTimeout(timeout)
	s.client.Open(socket)
	defer context.AfterFunc(ctx, s.Close)()
	if err := s.logIn(); err != nil {
		s.Close()
		return nil, cmp.Or(ctx.Err(), err)
	}
	return s, nil
}

func (s *Server) logIn() error {
	const cookieBytes = 256
	// A server that knows its user by the socket takes any cookie.
	cookie := make([]byte, cookieBytes)
	config, _ := os.UserConfigDir()
	stored, _ := os.ReadFile(cmp.Or(os.Getenv("PULSE_COOKIE"), filepath.Join(config, "pulse/cookie")))
	copy(cookie, stored)
	var reply proto.AuthReply
	if err := s.request("the connection", &proto.Auth{Version: s.client.Version(), Cookie: cookie}, &reply); err != nil {
		return err
	}
	s.client.SetVersion(reply.Version)
	return s.request("the connection", &proto.SetClientName{Props: properties("application.name=Soundstage")}, &proto.SetClientNameReply{})
}

// Close ends the connection and its streams.
func (s *Server) Close() { _ = s.socket.Close() } // nothing is left to send

func (s *Server) request(what string, request proto.RequestArgs, reply proto.Reply) error {
	_ = s.socket.SetWriteDeadline(time.Now().Add(timeout)) // a closed socket fails below
	err := s.client.Request(request, reply)
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(proto.Error)):
		return fmt.Errorf("the sound server refuses %s (%w)", what, err)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("the sound server has not answered for %v", timeout)
	}
	return errGone
}

var errGone = errors.New("the sound server has gone")

// properties reads pairs of the form name=value.
func properties(pairs ...string) proto.PropList {
	list := proto.PropList{}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		list[name] = proto.PropListString(value)
	}
	return list
}

// Device is an output of the server.
type Device struct {
	Name     string
	Rate     int
	index    uint32
	channels proto.ChannelMap
}

// CheckLayout returns an error if the device cannot play a layout.
func (d Device) CheckLayout(l core.Layout) error {
	_, err := d.channelMapFor(l)
	return err
}

// channelMapFor gives a layout's channels their positions, from which the server mixes
// for the device. Where either of the two has none, they take its channels in order.
func (d Device) channelMapFor(l core.Layout) (proto.ChannelMap, error) {
	numbered := d.channels[0] >= proto.ChannelAux0 && d.channels[0] <= proto.ChannelAux31
	switch {
	case l == core.Mono && !numbered:
		return proto.ChannelMap{proto.ChannelMono}, nil
	case l.Mask != 0 && !numbered:
		return channelMap(l), nil
	case l.Channels > len(d.channels):
		return nil, fmt.Errorf("%s has %d channels, and %d are needed", d.Name, len(d.channels), l.Channels)
	}
	return d.channels[:l.Channels], nil
}

// Devices lists the outputs that a Sink can play on, with the default one first.
func (s *Server) Devices() ([]Device, error) {
	var info proto.GetServerInfoReply
	var sinks proto.GetSinkInfoListReply
	if err := s.request("to name its default output", &proto.GetServerInfo{}, &info); err != nil {
		return nil, err
	}
	if err := s.request("to list its outputs", &proto.GetSinkInfoList{}, &sinks); err != nil {
		return nil, err
	}
	const dummy = "auto_null" // what servers offer while they have no device
	var devices []Device
	for _, sink := range sinks {
		d := Device{sink.SinkName, int(sink.Rate), sink.SinkIndex, sink.ChannelMap}
		switch {
		case d.Name == SinkName || d.Name == dummy || len(d.channels) == 0:
		case d.Name == info.DefaultSinkName:
			devices = slices.Insert(devices, 0, d)
		default:
			devices = append(devices, d)
		}
	}
	return devices, nil
}
