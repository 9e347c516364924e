package broadcast

import (
	"errors"
	"fmt"
	"sync/atomic"
)

// Steering carries changed settings to the tracks of a running relay. Each takes them up with its next sound.
type Steering struct {
	latest  atomic.Pointer[Effects]
	recodes bool
	warn    func(error)
}

// NewSteering takes the effects that the relay starts with.
func NewSteering(first Effects, warn func(error)) *Steering {
	return &Steering{recodes: first.Recodes(), warn: warn}
}

// Set may be called on any goroutine.
func (s *Steering) Set(e Effects) error {
	if e.Recodes() != s.recodes {
		return errors.New("mode: it cannot change while the stream runs; use bypass")
	}
	s.latest.Store(&e)
	return nil
}

// current is the last change, or nil if there has been none. A nil Steering has none.
func (s *Steering) current() *Effects {
	if s == nil {
		return nil
	}
	return s.latest.Load()
}

func (t *trackEffect) followSteering() {
	latest := t.steering.current()
	if latest == t.followed {
		return
	}
	t.followed = latest
	if err := t.reconfigure(latest); err != nil {
		t.steering.warn(fmt.Errorf("a track at %d Hz cannot take the new settings: %w", t.rate, err))
	}
}

func (t *trackEffect) reconfigure(e *Effects) error {
	if t.canceller == nil {
		_, err := t.detector.Reconfigure(e.Cancel.CancelConfig, t.rate)
		return err
	}
	if _, err := t.canceller.Reconfigure(e.Cancel.CancelConfig, t.rate); err != nil {
		return err
	}
	return t.connect(e)
}
