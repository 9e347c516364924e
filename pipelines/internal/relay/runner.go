package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/link"
)

const (
	// pollInterval is how often the line moves on while nothing comes.
	pollInterval = 5 * time.Millisecond
	// leastWait is how long a missing datagram is waited for in any case.
	leastWait = 250 * time.Millisecond
	// inputTimeout is how long a network may give nothing without a warning.
	inputTimeout = 5 * time.Second
	// A live input that has given this many bytes without a packet is refused after link.Delay.
	leastRefused = 4096
)

// Runner moves an input through a Relay, by the clock.
type Runner struct {
	*Relay
	In *link.Input
	// Paced says that someone waits for the output, so that it must go on when a pipe stalls.
	Paced bool
	// Flush is called whenever all that is due has been written.
	Flush    func()
	Progress func(done float64)

	sorter      link.Sorter
	first, last time.Duration // of the arrivals
	advanced    time.Duration // when the last Advance returned
	arrived     bool
	warned      bool
}

// Run returns when the input ends, or with the context's error. What a network has delivered by then is still carried.
func (r *Runner) Run(ctx context.Context) error {
	var ticks <-chan time.Time
	if r.In.Kind != link.File {
		ticker := time.NewTicker(pollInterval)
		defer ticker.Stop()
		ticks = ticker.C
	}
	var err error
	r.sorter.RTP = r.In.RTP
	r.sorter.Out = func(a link.Arrival) { err = cmp.Or(err, r.FeedAt(a.Data, a.At)) }
	for done := ctx.Done(); err == nil; {
		var a link.Arrival
		open, since := true, time.Now()
		select {
		case <-done:
			if r.In.Kind != link.Network {
				return ctx.Err()
			}
			done = nil
			r.In.Stop()
		case <-ticks:
		case a, open = <-r.In.Arrivals:
		}
		if !open {
			r.sorter.Flush()
			r.lostDatagrams = r.sorter.Lost
			return cmp.Or(r.In.Err, err, r.checkArrived())
		}
		stepErr := r.step(a, time.Since(since))
		err = cmp.Or(err, stepErr)
	}
	return err
}

func (r *Runner) checkArrived() error {
	switch {
	case r.arrived:
		return nil
	case r.In.Kind == link.Network:
		return errors.New("nothing arrived")
	}
	return errors.New("it is empty")
}

// step takes an arrival, or none, and how long it was waited for.
func (r *Runner) step(a link.Arrival, waited time.Duration) (err error) {
	now := time.Since(r.In.Opened)
	if a.Data != nil {
		if !r.arrived {
			r.first = a.At
		}
		r.arrived, r.last, r.warned = true, a.At, false
	}
	if r.In.Kind == link.Network {
		err = r.stepNetwork(a, now)
	} else {
		if r.In.Kind == link.Pipe && r.Paced {
			err = r.Wait(waited)
		}
		if a.Data != nil {
			err = r.Feed(a.Data)
		}
	}
	if r.In.Kind == link.File {
		r.Progress(min(0.999, float64(r.read)/float64(max(1, r.In.Size))))
		return err
	}
	if !r.framer.Found && r.read >= leastRefused && now-r.first > link.Delay {
		return errNoStream
	}
	r.Flush()
	return err
}

func (r *Runner) stepNetwork(a link.Arrival, now time.Duration) error {
	if a.Data != nil {
		r.sorter.Add(a)
	}
	known := now // up to then, all arrivals have been seen
	if len(r.In.Arrivals) > 0 {
		known = r.last
	} else if now-r.last > inputTimeout && !r.warned {
		r.warned = true
		r.Warn(fmt.Errorf("nothing has arrived for %v; still listening", inputTimeout))
	}
	r.waitForGaps(&r.sorter, known)
	if len(r.In.Arrivals) > 0 && now-r.advanced < pollInterval { // a backlog makes one batch, which the cores can share
		return nil
	}
	err := r.Advance(now)
	r.advanced = time.Since(r.In.Opened)
	return err
}

// waitForGaps waits for a missing datagram until those after it are due, or a frame that needs them.
func (r *Relay) waitForGaps(sorter *link.Sorter, now time.Duration) {
	sorter.Advance(now)
	since, open := sorter.Gap()
	for ; open; since, open = sorter.Gap() {
		limit := since + r.Hold
		if deadline, waiting := r.deadline(); waiting {
			limit = max(since+leastWait, min(limit, deadline-4*pollInterval))
		}
		if now < limit {
			break
		}
		sorter.Skip()
	}
	r.lostDatagrams = sorter.Lost
	if now-r.now > r.Hold { // the input has stopped, and the reports go on
		r.setTime(now - r.Hold)
	}
}
