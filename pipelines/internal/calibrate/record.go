package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gst-soundstage/soundstage/pipelines/internal/capture"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
	"github.com/gst-soundstage/soundstage/pipelines/internal/input"
)

// Recording is what a microphone got.
type Recording struct {
	Samples []float32
	Rate    int
}

// ReadRecording reads a file. Of two channels that differ, it takes the louder with a warning.
func (s Setup) ReadRecording(ctx context.Context, path string, warn func(error)) (Recording, error) {
	track, err := input.OpenTrack(ctx, path, input.Selection{}, warn)
	if err != nil {
		return Recording{}, err
	}
	defer track.Close()
	if channels := track.First.Channels; channels > 2 {
		return Recording{}, fmt.Errorf("a recording is of one microphone, and this has %d channels", channels)
	}
	if rate := track.First.Rate; rate < lowestRate || rate > highestRate {
		return Recording{}, fmt.Errorf("its rate of %d Hz is not from %d to %d", rate, lowestRate, highestRate)
	}
	planes, err := track.ReadPlanes(s.LongestRecording())
	if err != nil {
		return Recording{}, err
	}
	chosen := 0
	if len(planes) == 2 && !slices.Equal(planes[0], planes[1]) {
		if energy(planes[1]) > energy(planes[0]) {
			chosen = 1
		}
		warn(fmt.Errorf("only its channel %d is judged, which is the louder", chosen+1))
	}
	return Recording{planes[chosen], track.First.Rate}, nil
}

// The rates of a recording, in Hz.
const lowestRate, highestRate = 8000, 384000

func energy(samples []float32) (sum float64) {
	for _, x := range samples {
		sum += float64(x) * float64(x)
	}
	return sum
}

// Record takes the first channel of an ALSA device while a function plays the signal. If either fails, the other is stopped.
func (s Setup) Record(ctx context.Context, device string, play func(context.Context) error) (Recording, error) {
	recorder, err := capture.Open(device, []int{0})
	if err != nil {
		return Recording{}, err
	}
	defer recorder.Close()
	playing, stop := context.WithCancel(ctx)
	defer stop()
	played := make(chan error, 1)
	go func() { played <- play(playing) }()

	recording := Recording{Rate: recorder.Rate}
	mostFrames := int(s.LongestRecording().Seconds()) * recorder.Rate
	for len(played) == 0 && len(recording.Samples) < mostFrames {
		planes, err := recorder.Read()
		if err == nil && recorder.Gaps() > 0 {
			err = fileerr.About(device, errors.New("some of the recording was lost, as the machine was too busy: try again"))
		}
		if err != nil {
			stop()
			playErr := <-played // the output must be free before this returns
			return Recording{}, cmp.Or(err, playErr)
		}
		recording.Samples = append(recording.Samples, planes[0]...)
	}
	return recording, <-played
}
