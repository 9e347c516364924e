package alsa

// #include "library.h"
import "C"

import (
	"errors"
	"sync"
	"syscall"
	"time"
)

// stallTimeout is how long, beyond a period, a card may move nothing. Waking from a suspend takes a second or two.
const stallTimeout = 5 * time.Second

var errStalled = errors.New("the card has stopped: it may have lost its clock")

// Stream plays or records on a card. One goroutine calls Write or Read, and any may call Delay and Drop.
// None of these allocates.
type Stream struct {
	// Period and Periods are those that the card chose.
	Period, Periods int

	card     *Card
	rate     int
	channels []int
	buffer   periodBuffer
	planes   [][]float32 // one for each of the card's channels
	unused   []float32   // the plane of those that the stream does not use
	due      time.Time   // when a device without a clock will have moved all that it was given

	// lock guards the card and what follows. It is never held while waiting.
	lock  sync.Mutex
	delay C.long
	gaps  int
}

// Start sets the card up for a stream. The sound begins with the first Write or Read.
func (c *Card) Start(cfg Config) (*Stream, error) {
	setup, err := c.configure(cfg)
	if err != nil {
		return nil, err
	}
	return &Stream{
		Period: setup.period, Periods: setup.periods,
		card: c, rate: cfg.Rate, channels: cfg.Channels,
		buffer: newPeriodBuffer(setup),
		planes: make([][]float32, setup.channels),
		unused: make([]float32, setup.period),
	}, nil
}

// Close ends the stream at once. The card can then start another.
func (s *Stream) Close() {
	s.Drop()
	s.buffer.free()
}

// Write plays a plane for each of the stream's channels, of at most a period. The card's other channels get silence.
// It returns when the card has taken all.
func (s *Stream) Write(planes [][]float32) error {
	s.route(planes)
	s.buffer.encode(s.planes)
	frames := len(planes[0])
	if err := s.transfer(frames); err != nil {
		return err
	}
	// A card holds what it has just been given. A device that does not, such as a file, has no clock.
	if s.Delay() == 0 {
		s.pace(frames)
	}
	return nil
}

// Read fills a plane for each of the stream's channels, of at most a period.
func (s *Stream) Read(planes [][]float32) error {
	if err := s.transfer(len(planes[0])); err != nil {
		return err
	}
	s.route(planes)
	s.buffer.decode(s.planes)
	return nil
}

func (s *Stream) route(planes [][]float32) {
	for channel := range s.planes {
		s.planes[channel] = s.unused[:len(planes[0])]
	}
	for i, channel := range s.channels {
		s.planes[channel] = planes[i]
	}
}

// pace lets the time of some frames pass. Without it, a sink would fill a file with silence faster than the sound comes.
func (s *Stream) pace(frames int) {
	now := time.Now()
	if s.due.Before(now) {
		s.due = now
	}
	time.Sleep(s.due.Sub(now))
	s.due = s.due.Add(s.duration(frames))
}

func (s *Stream) duration(frames int) time.Duration {
	return time.Duration(frames) * time.Second / time.Duration(s.rate)
}

// transfer moves the first frames of the buffer, through any underrun, overrun or suspend.
func (s *Stream) transfer(frames int) error {
	period := s.duration(s.Period)
	lastProgress := time.Now()
	for done := 0; done < frames; {
		moved, err := s.tryTransfer(done, frames)
		if err != nil {
			return err
		}
		if moved > 0 {
			done += moved
			lastProgress = time.Now()
			continue
		}
		if time.Since(lastProgress) > period+stallTimeout {
			return errStalled
		}
		if C.alsa_pcm_wait(s.card.pcm, C.int(period.Milliseconds()+1)) < 0 {
			time.Sleep(period) // a card that is suspended cannot be waited for
		}
	}
	return nil
}

// tryTransfer does not wait. It returns no frames and no error if it should be called again.
func (s *Stream) tryTransfer(first, end int) (frames int, err error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	result := s.buffer.transfer(s.card, first, end)
	if result >= 0 {
		return int(result), nil
	}
	switch syscall.Errno(-result) {
	case syscall.EAGAIN, syscall.EINTR:
		return 0, nil
	case syscall.EPIPE: // an underrun or an overrun
		return 0, s.restart()
	case syscall.ESTRPIPE:
		return 0, s.resume()
	default:
		return 0, failure(C.int(result))
	}
}

func (s *Stream) restart() error {
	s.gaps++
	if code := C.alsa_pcm_prepare(s.card.pcm); code < 0 {
		return failure(code)
	}
	return nil
}

// resume wakes a suspended card. One that cannot go on where it stopped starts afresh.
func (s *Stream) resume() error {
	code := C.alsa_pcm_resume(s.card.pcm)
	if code == 0 || syscall.Errno(-code) == syscall.EAGAIN {
		return nil
	}
	return s.restart()
}

// Gaps counts the underruns, overruns and suspends that have interrupted the sound.
func (s *Stream) Gaps() int {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.gaps
}

// Delay is the number of frames that have been written and are not yet heard, or are recorded and not yet read.
func (s *Stream) Delay() int {
	s.lock.Lock()
	defer s.lock.Unlock()
	if C.alsa_pcm_delay(s.card.pcm, &s.delay) < 0 {
		return 0 // it has run dry, or failed, which the next transfer finds
	}
	return max(int(s.delay), 0)
}

// Drop discards the sound that the card holds, and leaves it ready for more.
func (s *Stream) Drop() {
	s.lock.Lock()
	defer s.lock.Unlock()
	C.alsa_pcm_drop(s.card.pcm)
	C.alsa_pcm_prepare(s.card.pcm) // the next transfer finds a failure
}
