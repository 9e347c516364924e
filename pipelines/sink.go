package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/repair"
	"github.com/gst-soundstage/soundstage/internal/layouts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pulse"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
	"github.com/gst-soundstage/soundstage/pipelines/internal/web"
)

// DefaultSinkBuffer is the Buffer of a Sink that gives none.
const DefaultSinkBuffer = 60 * time.Millisecond

const (
	minSinkBuffer, maxSinkBuffer = 10 * time.Millisecond, time.Second
	// settlingTime is what the server needs to choose a new default when a device is gone.
	settlingTime = 200 * time.Millisecond
)

// Sink says what RunSink does. Settings and Headphones are as in a Conversion,
// but an open layout has all the loudspeakers of the device.
type Sink struct {
	Settings, Headphones Settings
	// Device is the sound server's name of the output to start on. If it is empty, that is the default one.
	Device string
	// Buffer is how much sound is held ready for the device, from 10 to 1000 ms.
	Buffer time.Duration
	// Playing, if set, is told of each device that the sound starts to go to.
	Playing func(device string)
	Observer
	// InputLayout is what applications see, such as "7.1". If it is empty, that is stereo.
	InputLayout string
	// OSC is as in a Playback.
	OSC string
	// HTTP is as in a Playback.
	HTTP string
	// KeepAwake plays silence to the device while nothing else plays. Without it, the device may sleep.
	KeepAwake bool
	// Repair is as in a Conversion.
	Repair bool
	// Leveller and Soundbar are as in a Playback.
	Leveller, Soundbar Settings
}

func (s Sink) followers() effect.Followers {
	return effect.Followers{Leveller: s.Leveller, Soundbar: s.Soundbar, Headphones: s.Headphones}
}

// Check returns an error for settings that no sound server could make possible.
func (s Sink) Check() error {
	switch {
	case s.Buffer != 0 && (s.Buffer < minSinkBuffer || s.Buffer > maxSinkBuffer):
		return fmt.Errorf("buffer: it is not from %d to %d ms", minSinkBuffer.Milliseconds(), maxSinkBuffer.Milliseconds())
	case s.Device == pulse.SinkName:
		return errors.New("device: the sink cannot play on itself")
	}
	_, err := s.input()
	return cmp.Or(err, CheckOSC(s.OSC))
}

func (s Sink) input() (core.Layout, error) {
	l, err := layouts.Parse(cmp.Or(s.InputLayout, "stereo"))
	switch {
	case err != nil:
		return l, fmt.Errorf("input-layout: %w", err)
	case l == core.Mono:
		return l, errors.New("input-layout: the sink has at least two channels")
	case l != core.Stereo && s.Settings["multichannel"] == "pass":
		return l, errors.New("input-layout: surround in the sink needs multichannel=remix")
	}
	return l, nil
}

// RunSink adds an output to the desktop's sound server, and plays what it
// gets through upmix on a real one, until the context ends. Then it removes it.
func RunSink(ctx context.Context, s Sink) error {
	if err := s.Check(); err != nil {
		return err
	}
	input, _ := s.input() // it has been checked
	remote, err := control.Start(effect.Upmix, s.Settings, s.followers(), s.OSC, s.warn)
	if err != nil {
		return err
	}
	defer remote.Close()
	stopServing, err := s.serve(s.HTTP, web.Job{Remote: remote})
	if err != nil {
		return err
	}
	defer stopServing()
	server, err := pulse.Connect(ctx)
	if err != nil {
		return err
	}
	defer server.Close()
	device, err := findDevice(server, s.Device)
	if err != nil {
		return err
	}
	if s.Device != "" && device.Name != s.Device {
		return fmt.Errorf("the sound server has no output %q: pactl list short sinks gives their names", s.Device)
	}
	rate := min(max(device.Rate, core.MinRate), core.MaxRate)
	remove, err := server.AddSink(rate, input)
	if err != nil {
		return err
	}
	defer remove()
	for {
		// The user may move the sound. So does the server when a device is gone, even onto the sink itself.
		var moved pulse.MovedError
		failure := s.play(ctx, device, pcm.Format{Sample: pcm.F32, Rate: rate, Layout: input}, remote)
		if !errors.As(failure, &moved) {
			return failure
		}
		select {
		case <-time.After(settlingTime):
		case <-ctx.Done():
			return ctx.Err()
		}
		device, err = findDevice(server, moved.To, device.Name)
		if err != nil {
			return err
		}
	}
}

// findDevice returns the first of some outputs that is there, or else the default one, or else any.
func findDevice(server *pulse.Server, names ...string) (pulse.Device, error) {
	devices, err := server.Devices()
	if len(devices) == 0 {
		return pulse.Device{}, cmp.Or(err, errors.New("the sound server has no output to play on"))
	}
	for _, name := range names {
		if i := slices.IndexFunc(devices, func(d pulse.Device) bool { return d.Name == name }); i >= 0 {
			return devices[i], nil
		}
	}
	return devices[0], nil
}

// play carries the sink's sound to a device, until an error.
func (s Sink) play(ctx context.Context, device pulse.Device, input pcm.Format, remote *control.Remote) error {
	route, err := pulse.NewRoute(ctx, device, input.Rate, input.Layout, cmp.Or(s.Buffer, DefaultSinkBuffer))
	if err != nil {
		return err
	}
	defer route.Close()
	route.Overrun = func() { s.warn(fmt.Errorf("%s is not keeping up, so sound is dropped", device.Name)) }
	route.KeepAwake = s.KeepAwake
	announce := sync.OnceFunc(func() {
		if s.Playing != nil {
			s.Playing(device.Name)
		}
	})
	elements, err := remote.NewStage(control.Plan{
		In: input, Warn: s.warn,
		Adapt:       func(settings effect.Settings) (effect.Settings, string) { return s.adapt(settings, device, input) },
		CheckOutput: func(out pcm.Format) error { return device.CheckLayout(out.Layout) },
		Write: func(format pcm.Format, data []byte) error {
			if err := route.SetOutput(format.Layout); err != nil {
				return err
			}
			announce()
			return route.Write(data)
		},
	})
	if err != nil {
		return err
	}
	defer elements.Close()
	followsDevice := !s.followers().SimulateLoudspeakers() && effect.LayoutIsOpen(s.Settings)
	if followsDevice && device.Layout() == core.Stereo && input.Layout == core.Stereo {
		s.warn(fmt.Errorf("%s names no surround channels to upmix to: give it a surround profile, or render for headphones", device.Name))
	}
	var first stage.Stage = elements
	if s.Repair {
		first = stage.NewRepair(elements, repair.Cancel, stage.WarnOfFaults(s.warn))
	}
	for {
		sound, layout, err := route.Read(ctx)
		if err != nil {
			return err
		}
		if err := first.SetFormat(pcm.Format{Sample: input.Sample, Rate: input.Rate, Layout: layout}); err != nil {
			return err
		}
		if err := first.Push(sound); err != nil {
			return err
		}
	}
}

// adapt gives an open layout all the loudspeakers of the device, or where they are simulated those of the input.
func (s Sink) adapt(settings effect.Settings, device pulse.Device, input pcm.Format) (effect.Settings, string) {
	out := pcm.Format{Sample: pcm.F32, Rate: input.Rate}
	switch {
	case s.followers().SimulateLoudspeakers():
		settings = effect.FitLayout(settings, input.Layout)
	case effect.LayoutIsOpen(settings):
		out.Layout = device.Layout()
	}
	return settings, out.Caps()
}
