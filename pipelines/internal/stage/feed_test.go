package stage

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

// recorder is a stage that keeps mono sound in floating point.
type recorder struct{ data []byte }

func (r *recorder) SetFormat(pcm.Format) error   { return nil }
func (r *recorder) Finish(context.Context) error { return nil }
func (r *recorder) Close()                       {}

func (r *recorder) Push(data []byte) error {
	r.data = append(r.data, data...)
	return nil
}

func monoChunk(x signal.Audio, rate int) av.Chunk {
	return av.Chunk{Format: pcm.Format{Sample: pcm.F32, Rate: rate, Layout: core.Mono}, Data: x.Raw()}
}

func TestAFeedFillsGapsAndDropsOverlapsButIgnoresJitter(t *testing.T) {
	const tenth = signal.Rate / 10
	a, b := signal.Noise(1, 2*tenth, 1), signal.Noise(1, 2*tenth, 2)
	for due, want := range map[time.Duration]signal.Audio{
		0:                      a,
		100 * time.Millisecond: a.Then(b.From(tenth)),
		190 * time.Millisecond: a.Then(b),
		210 * time.Millisecond: a.Then(b),
		300 * time.Millisecond: a.Then(signal.Silence(1, tenth)).Then(b),
	} {
		var got recorder
		feed := NewFeed(&got, signal.Rate)
		expect.NoError(t, feed.SendAt(t.Context(), monoChunk(a, signal.Rate), 0))
		expect.NoError(t, feed.SendAt(t.Context(), monoChunk(b, signal.Rate), due))
		expect.Equal(t, fmt.Sprint("the samples for a chunk at ", due), string(got.data) == string(want.Raw()), true)
	}
}

func TestAFeedKeepsTheLengthAcrossRates(t *testing.T) {
	var got recorder
	feed := NewFeed(&got, signal.Rate)
	defer feed.Close()
	for i, rate := range []int{44100, 44100, signal.Rate, 8000} {
		expect.NoError(t, feed.Send(monoChunk(signal.Noise(1, rate/10, 1), rate)))
		expect.Equal(t, "frames so far", feed.Frames(), int64((i+1)*signal.Rate/10))
	}
	expect.NoError(t, feed.Finish(t.Context()))
	expect.Equal(t, "frames pushed", len(got.data)/pcm.F32.Bytes(), 4*signal.Rate/10)
}
