// Package capture records from an ALSA card for the jobs.
package capture

import (
	"slices"

	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/pipelines/internal/fileerr"
)

const (
	preferredRate = 48000
	// A short period keeps live sound prompt. The long buffer adds no delay, and bridges a pause of the reader.
	periodsPerSecond, periods = 200, 100
)

// Recorder takes some of a card's channels. Its errors name the device.
type Recorder struct {
	Rate int

	device string
	card   *alsa.Card
	stream *alsa.Stream
	planes [][]float32
}

// Open readies some channels, counted from 0, at 48 kHz or else at the card's nearest rate. The result must be closed.
func Open(device string, channels []int) (*Recorder, error) {
	card, err := alsa.Open(device, alsa.Capture)
	if err != nil {
		return nil, fileerr.About(device, err)
	}
	r := &Recorder{device: device, card: card}
	if err := r.start(channels); err != nil {
		card.Close()
		return nil, fileerr.About(device, err)
	}
	return r, nil
}

func (r *Recorder) start(channels []int) error {
	rates, err := r.card.Rates()
	if err != nil {
		return err
	}
	distance := func(rate int) int { return max(rate-preferredRate, preferredRate-rate) }
	r.Rate = slices.MinFunc(rates, func(a, b int) int { return distance(a) - distance(b) })
	r.stream, err = r.card.Start(alsa.Config{Rate: r.Rate, Channels: channels, Period: r.Rate / periodsPerSecond, Periods: periods})
	if err != nil {
		return err
	}
	for range channels {
		r.planes = append(r.planes, make([]float32, r.stream.Period))
	}
	return nil
}

// Read waits for a period, and returns a plane for each channel. They are valid until the next call.
func (r *Recorder) Read() ([][]float32, error) {
	return r.planes, fileerr.About(r.device, r.stream.Read(r.planes))
}

// Gaps counts the times that sound was lost, as it was not read in time.
func (r *Recorder) Gaps() int { return r.stream.Gaps() }

// Close frees the card.
func (r *Recorder) Close() {
	r.stream.Close()
	r.card.Close()
}
