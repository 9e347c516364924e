package pipelines

import (
	"context"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/widening"
	"github.com/gst-soundstage/soundstage/internal/measure"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
	"github.com/gst-soundstage/soundstage/pipelines/internal/output"
)

const longestRecording = 2 * time.Minute

// Measurement says what Measure does.
type Measurement struct {
	// Recording is of the test signal, played through a device. If it is empty, the signal itself is written.
	Recording string
	// Output is a WAV file. Force replaces one that exists.
	Output string
	Force  bool
	Observer
}

// Measure writes a test signal, or turns a recording of it into a file for the property "response".
func Measure(ctx context.Context, m Measurement) error {
	if err := output.CheckWaveName(m.Output); err != nil {
		return fileerr.About(m.Output, err)
	}
	if m.Recording == "" {
		return m.write(ctx, measure.Signal(), measure.SignalRate)
	}
	responses, rate, err := m.analyse(ctx)
	if err != nil {
		return fileerr.About(m.Recording, err)
	}
	return m.write(ctx, responses, rate)
}

func (m Measurement) analyse(ctx context.Context) (responses [][]float32, rate int, err error) {
	warn := m.warnAbout(m.Recording)
	track, err := input.OpenTrack(ctx, m.Recording, input.Selection{}, warn)
	if err != nil {
		return nil, 0, err
	}
	defer track.Close()
	rate = track.First.Rate
	if rate < core.MinRate || rate > core.MaxRate {
		return nil, 0, fmt.Errorf("its rate of %d Hz is not from %d to %d", rate, core.MinRate, core.MaxRate)
	}
	if err := measure.CheckChannels(track.First.Channels); err != nil {
		return nil, 0, err
	}
	recording, err := track.ReadPlanes(longestRecording)
	if err != nil {
		return nil, 0, err
	}
	responses, err = measure.Response(recording, rate, warn)
	if err != nil {
		return nil, 0, err
	}
	if err := checkInvertible(responses, rate); err != nil {
		warn(fmt.Errorf("widencancel will refuse it: %w", err))
	}
	return responses, rate, nil
}

func checkInvertible(responses [][]float32, rate int) (err error) {
	cfg := widening.DefaultCancelConfig()
	cfg.Response, err = widening.NewResponse(rate, responses)
	if err != nil {
		return err
	}
	return cfg.Validate()
}

func (m Measurement) write(ctx context.Context, planes [][]float32, rate int) error {
	return fileerr.About(m.Output, output.WritePlanes(ctx, m.Output, output.NewPolicy(m.Force, m.Recording), planes, rate))
}
