package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/mpegts"
	"github.com/gst-soundstage/soundstage/pipelines/internal/recode"
)

// Relay says what Broadcast does.
type Relay struct {
	// Input and Output are each a file, "-" for the standard one, or udp://HOST:PORT.
	Input, Output string
	// Cancel and Widen are the settings of widencancel and widen.
	Cancel, Widen Settings
	// Bitrate is that of AAC in kbit/s; 0 keeps the first frame's, and at least 192.
	Bitrate int
	// Force replaces an output that exists.
	Force bool
	Observer
}

// Broadcast runs widencancel and widen on each stereo track of an MPEG transport
// stream, and copies all else. A live run ends without an error when it is cancelled.
func Broadcast(ctx context.Context, r Relay) error {
	effects := []graph.Part{Settings{"post-messages": "false"}.over(r.Cancel).part("widencancel"), r.Widen.part("widen")}
	if err := cmp.Or(effects[0].Check(), effects[1].Check(), checkBitrate(r.Bitrate)); err != nil {
		return err
	}
	in, err := openInlet(r.Input)
	if err != nil {
		return about(r.inputName(), err)
	}
	defer in.close()
	out, err := openOutlet(ctx, r.Output, r.Input, r.Force)
	if err != nil {
		return about(r.outputName(), err)
	}
	defer out.discard()

	var tracks []*recode.Track
	defer func() {
		for _, t := range tracks {
			t.Close()
		}
	}()
	warn, damaged := r.warnAbout(r.inputName()), 0
	var writeErr error
	splicer := &mpegts.Splicer{
		Warn: warn,
		NewRecoder: func() mpegts.Recoder {
			tracks = append(tracks, &recode.Track{Effects: effects, Bitrate: r.Bitrate, OnDamage: func() { damaged++ }})
			return tracks[len(tracks)-1]
		},
		Write: func(p *mpegts.Packet, at time.Duration) error {
			writeErr = out.write(p, at)
			return writeErr
		},
	}
	err = r.pump(ctx, in, out, splicer)
	if errors.Is(err, context.Canceled) && (in.live || out.isLive()) {
		err = nil
	}
	if err == nil {
		err = splicer.Finish()
	}
	if damaged > 0 {
		warn(fmt.Errorf("%d damaged audio frames were replaced by silence", damaged))
	}
	switch {
	case writeErr != nil && in.live: // what has been recorded cannot be had again
		out.salvage()
		fallthrough
	case writeErr != nil:
		return about(r.outputName(), writeErr)
	case err != nil:
		return about(r.inputName(), err)
	}
	if err = out.finish(); err == nil && !in.live {
		r.progress(1)
	}
	return about(r.outputName(), err)
}

func (r Relay) inputName() string {
	return cmp.Or(map[string]string{"-": "standard input"}[r.Input], r.Input)
}
func (r Relay) outputName() string {
	return cmp.Or(map[string]string{"-": "standard output"}[r.Output], r.Output)
}

// pump moves the input through the splicer until it ends.
func (r Relay) pump(ctx context.Context, in *inlet, out outlet, splicer *mpegts.Splicer) error {
	const beat, silence, noStream = 20 * time.Millisecond, 5 * time.Second, 4 << 20
	var framer mpegts.Framer
	var clock mpegts.Clock
	var arrived time.Duration
	var read, packets int64
	add := func(p *mpegts.Packet) error {
		if packets++; in.timed {
			return splicer.Add(p, arrived)
		}
		return splicer.Add(p, clock.Time(p))
	}
	ticker, warn, warned := time.NewTicker(beat), r.warnAbout(r.inputName()), false
	defer ticker.Stop()
	for done := ctx.Done(); ; {
		var err error
		select {
		case <-done:
			if !in.timed {
				return ctx.Err()
			}
			done = nil
			in.stop() // and what has arrived is still carried
		case <-ticker.C:
			if now := time.Since(in.opened); in.timed && len(in.arrivals) == 0 {
				if now-arrived > silence && !warned {
					warned = true
					warn(fmt.Errorf("nothing has arrived for %v; still listening", silence))
				}
				err = splicer.Advance(now)
			}
			out.flush()
		case a, open := <-in.arrivals:
			if !open {
				whole, err := framer.Finish(add)
				switch {
				case read == 0 && err == nil:
					err = errors.New(map[bool]string{false: "it is empty", true: "nothing arrived"}[in.timed])
				case packets > 0 && !whole && !in.timed:
					warn(errors.New("it is cut short"))
				case packets > 0 && framer.Skipped > mpegts.PacketSize:
					warn(fmt.Errorf("%d bytes were part of no packet, and are left out", framer.Skipped))
				}
				return cmp.Or(in.err, err)
			}
			arrived, warned, read = a.at, false, read+int64(len(a.data))
			if err = framer.Feed(a.data, add); packets == 0 && read > noStream {
				return nil // the splicer will say that it has found nothing
			} else if in.size > 0 {
				r.progress(min(0.999, float64(read)/float64(in.size)))
			}
		}
		if err != nil {
			return err
		}
	}
}
