package source

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// reading is a pipeline that takes a file apart on threads of its own, and hands items over.
type reading[T any] struct {
	*graph.Pipeline
	file          *File
	items         chan T
	ended, closed chan struct{}
	offset, reads atomic.Int64
	ticker        *time.Ticker
	failedTicks   int
}

// A pipeline that reads nothing and gives nothing for stallTicks has stalled. Ticks are
// counted, not time, so that a process that was suspended does not take that for a stall.
const (
	tick       = 20 * time.Millisecond
	stallTicks = 1000
	graceTicks = 10 // for what is on its way when an error is posted
)

// start calls link with the pad of each of the file's streams, as the splitter gives them.
// All that the file begins with come before any data.
func (r *reading[T]) start(f *File, splitter string, link func(*gst.Pad) error) (err error) {
	if r.Pipeline, err = graph.New(); err != nil {
		return err
	}
	r.file, r.items, r.ended, r.closed, r.ticker = f, make(chan T, 4), make(chan struct{}, 1), make(chan struct{}), time.NewTicker(tick)
	row, err := r.Add(graph.Of("filesrc", "location", f.Path, "blocksize", "65536"), graph.Of(splitter))
	if err == nil {
		r.Probe(row[0].GetStaticPad("src"), gst.PadProbeTypeBuffer, r.onRead)
		if only := row[1].GetStaticPad("src"); only != nil {
			err = link(only)
		} else {
			err = r.OnPad(row[1], link)
		}
	}
	if err == nil {
		err = r.Start()
	}
	if err != nil {
		r.Close()
	}
	return err
}

func (r *reading[T]) onRead(info *gst.PadProbeInfo) gst.PadProbeReturn {
	buffer := info.GetBuffer()
	if buffer == nil {
		return gst.PadProbeOK
	}
	start, size := buffer.Offset(), buffer.GetSize()
	r.offset.Store(start)
	r.reads.Add(1)
	for _, patch := range r.file.Patches {
		if from, to := max(start, patch.At), min(start+size, patch.At+int64(len(patch.Data))); from < to {
			mapped := buffer.Map(gst.MapWrite)
			copy(unsafe.Slice((*byte)(mapped.Data()), size)[from-start:to-start], patch.Data[from-patch.At:])
			buffer.Unmap()
		}
	}
	return gst.PadProbeOK
}

// send waits for the taker.
func (r *reading[T]) send(item T) {
	select {
	case r.items <- item:
	case <-r.closed:
	}
}

// end says that nothing more will be sent.
func (r *reading[T]) end() {
	select {
	case r.ended <- struct{}{}:
	default:
	}
}

// next returns io.EOF after the last item. Items come before any error that followed them.
func (r *reading[T]) next(ctx context.Context) (item T, err error) {
	for idle, reads := 0, r.reads.Load(); ctx.Err() == nil; {
		select {
		case item = <-r.items:
			return item, nil
		case <-r.ended:
			r.end()
			err = cmp.Or(r.Poll(), io.EOF)
		case <-r.ticker.C:
			if idle++; reads != r.reads.Load() {
				idle, reads = 0, r.reads.Load()
			}
			if err = r.Poll(); err != nil && r.failedTicks < graceTicks {
				r.failedTicks++
				continue
			} else if err == nil && r.Ended() {
				err = io.EOF
			} else if err == nil && idle > stallTicks {
				err = errors.New("GStreamer stalled on it")
			}
		}
		if err != nil && len(r.items) == 0 {
			return item, err
		}
	}
	return item, ctx.Err()
}

// Progress is the share of the file that has been read.
func (r *reading[T]) Progress() float64 { return float64(r.offset.Load()) / float64(r.file.size) }

// Close stops the reading.
func (r *reading[T]) Close() {
	close(r.closed)
	r.ticker.Stop()
	r.Pipeline.Close()
}
