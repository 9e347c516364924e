package pulse

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"syscall"

	"github.com/jfreymuth/pulse/proto"

	"github.com/gst-soundstage/soundstage/core"
)

// SinkName is the server's name for the output that AddSink makes.
const SinkName = "soundstage"

const (
	sinkModule = "module-null-sink"
	sinkNaming = "sink_name=" + SinkName
	// PipeWire runs the nodes of a group by one clock. It never links those of a
	// link group to each other, not even by way of other filters.
	oneClock = "node.group=" + SinkName
	noLoop   = "node.link-group=" + SinkName
	// inputName marks the stream that takes the sink's sound.
	inputName  = "Soundstage input"
	outputName = "Soundstage output"
)

// AddSink adds an output. One that nobody reads any more is replaced.
func (s *Server) AddSink(rate int, l core.Layout) (remove func(), err error) {
	if err := s.removeAbandonedSinks(); err != nil {
		return nil, err
	}
	arguments := fmt.Sprintf(`%s format=float32le rate=%d channels=%d channel_map=%s sink_properties="device.description=Soundstage %s %s"`,
		sinkNaming, rate, l.Channels, channelNames(l), oneClock, noLoop)
	var module proto.LoadModuleReply
	if err := s.request("a new output", &proto.LoadModule{Name: sinkModule, Args: arguments}, &module); err != nil {
		return nil, err
	}
	stopWatchdog := startWatchdog(module.ModuleIndex)
	return func() {
		_ = s.unload(module.ModuleIndex) // it only fails where the sink is gone
		stopWatchdog()
	}, nil
}

func (s *Server) unload(module uint32) error {
	return s.request("to remove an output", &proto.UnloadModule{ModuleIndex: module}, nil)
}

func (s *Server) removeAbandonedSinks() error {
	var readers proto.GetSourceOutputInfoListReply
	if err := s.request("to list its streams", &proto.GetSourceOutputInfoList{}, &readers); err != nil {
		return err
	}
	for _, reader := range readers {
		if reader.Properties["media.name"].String() == inputName {
			return errors.New("another soundstage sink is running")
		}
	}
	var modules proto.GetModuleInfoListReply
	if err := s.request("to list its modules", &proto.GetModuleInfoList{}, &modules); err != nil {
		return err
	}
	for _, module := range modules {
		if module.ModuleName == sinkModule && strings.HasPrefix(module.ModuleArgs, sinkNaming+" ") {
			if err := s.unload(module.ModuleIndex); err != nil {
				return err
			}
		}
	}
	return nil
}

// watchdog waits for the end of its input, and then unloads the module $1. A server that
// has restarted gives that number to another module, so it must also start with $2.
const watchdog = `trap '' HUP INT TERM
read -r _
pactl list short modules | while read -r number name first _; do
	if [ "$number $name $first" = "$1 $2" ]; then pactl unload-module "$1"; fi
done`

// startWatchdog starts a process that removes the sink if this one is killed. The server
// would keep it, and the desktop would stay silent. Where that cannot be done, as
// without pactl, the next AddSink cleans up.
func startWatchdog(module uint32) (stop func()) {
	command := exec.Command("/bin/sh", "-c", watchdog, "soundstage-sink-watchdog", fmt.Sprint(module), sinkModule+" "+sinkNaming)
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // out of reach of a signal to our group
	if _, err := command.StdinPipe(); err != nil {
		return func() {}
	}
	if err := command.Start(); err != nil {
		return func() {}
	}
	return func() {
		_ = command.Process.Kill() // it may have ended
		_ = command.Wait()         // which reports that it was killed
	}
}
