package relay

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"time"
)

// Packets are read on one goroutine, which only queues what each track has to do. In a batch, the tracks then do that on all
// cores. Meanwhile the line stands still, and each track writes to its own packets alone, so nothing needs a lock.

const (
	// A batch is run after this much of the stream at the latest, or after this many packets where the clock stands still.
	batchTime    = 100 * time.Millisecond
	batchPackets = maxSlots / 16
	// recodingTime is the last part of the Hold, which is left for recoding: a batch's wait, its work, and a busy host's delays.
	recodingTime = 250 * time.Millisecond
)

// task is a step of a track, with the stream's time when it was queued.
type task struct {
	at  time.Duration
	run func()
}

// runBatch does the tracks' tasks, recodes the frames that are due at a time, and passes on what the tracks have to say.
func (r *Relay) runBatch(now time.Duration) {
	due := r.dueBefore(now)
	var busy []*track
	for _, t := range r.tracks {
		if len(t.tasks) > 0 || t.recoder.hasDue(due) {
			busy = append(busy, t)
		}
	}
	slices.SortFunc(busy, byPID)
	inParallel(busy, func(t *track) { t.runTasks(due) })

	var messages []message
	for _, t := range busy {
		messages = append(messages, t.log.outbox...)
		t.log.outbox = nil
	}
	slices.SortStableFunc(messages, func(a, b message) int { return cmp.Compare(a.at, b.at) })
	for _, m := range messages {
		if m.warning != nil {
			r.Warn(m.warning)
		} else {
			r.report(m.event, m.at)
		}
	}
}

// dueBefore returns the first slot whose frames may still wait for the analysis of later sound.
func (r *Relay) dueBefore(now time.Duration) int64 {
	const mostSlots = maxSlots - 2*batchPackets // in a line that is full, they leave before their time
	lookAhead := min(r.LookAhead, r.Hold-recodingTime)
	return max(r.line.firstAfter(now-lookAhead), r.line.end-mostSlots)
}

func inParallel(tracks []*track, work func(*track)) {
	if len(tracks) == 0 {
		return
	}
	queue := make(chan *track, len(tracks))
	for _, t := range tracks {
		queue <- t
	}
	close(queue)
	drain := func() {
		for t := range queue {
			work(t)
		}
	}
	var others sync.WaitGroup
	for range min(len(tracks), runtime.GOMAXPROCS(0)) - 1 {
		others.Add(1)
		go func() {
			defer others.Done()
			drain()
		}()
	}
	drain()
	others.Wait()
}
