package broadcast

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
)

// reportBacklog is the number of lines that may wait for their reader.
const reportBacklog = 1024

// Report writes events on a goroutine of its own, so that a reader that stalls cannot take a stream off the air. It must be closed.
type Report struct {
	events   chan relay.Event
	done     chan struct{}
	live     bool
	dropping bool
	warn     func(error)
}

// StartReport starts one. That of a live stream drops lines rather than wait, and any other waits until the context ends.
func StartReport(ctx context.Context, to io.Writer, live bool, warn func(error)) *Report {
	r := &Report{events: make(chan relay.Event, reportBacklog), done: make(chan struct{}), live: live, warn: warn}
	go r.write(link.InterruptibleWriter(ctx, to))
	return r
}

func (r *Report) write(to io.Writer) {
	defer close(r.done)
	failing := false
	for event := range r.events {
		err := json.NewEncoder(to).Encode(event) // a new one, as a full disk may get room again
		if errors.Is(err, context.Canceled) {
			err = errUnread
		}
		if err != nil && !failing {
			r.warn(err)
		}
		failing = err != nil
	}
}

var errUnread = errors.New("lines are being lost, as nobody reads them")

// Add takes the next line.
func (r *Report) Add(event relay.Event) {
	full := r.live && len(r.events) == cap(r.events)
	switch {
	case !full:
		r.events <- event
	case !r.dropping:
		r.warn(errUnread)
	}
	r.dropping = full
}

// Close waits for the last lines to be written.
func (r *Report) Close() {
	close(r.events)
	var timeout <-chan time.Time
	if r.live {
		timeout = time.After(link.Delay)
	}
	select {
	case <-r.done:
	case <-timeout:
	}
}
